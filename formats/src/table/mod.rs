//! Tables of samples: CSV, TSV and LIBSVM. `docs/fitting.md` says what is accepted.
//!
//! [`read`] finds a file's delimiter, header and decimal mark. You then choose among its columns,
//! and [`select`](File::select) them.
//!
//! ```
//! # mod karush { pub use karush_formats as formats; }
//! use karush::formats::table::{self, Dialect, Selection, Target};
//!
//! let file = table::parse(b"Prices\n\nsize;price\n1,5;30\n2;41,5\n", &Dialect::default())?;
//! let price = file.find("price")?;
//! let table = file.select(&Selection::new(vec![0], Some((price, Target::Number))))?;
//! assert_eq!(table.targets, [30.0, 41.5]);
//! # Ok::<(), karush_formats::ReadError>(())
//! ```

mod classes;
mod delimited;
mod fault;
mod layout;
mod libsvm;
mod number;
mod records;

// For the command, and no part of the public interface.
#[doc(hidden)]
pub use classes::is_same_class;
pub(crate) use fault::Fault;
pub use number::Decimal;

use std::fmt;
use std::path::PathBuf;

use sprs::CsMat;

use crate::error::excerpt;
use crate::text::Text;
use crate::{Input, Limits, ReadError, Warning};
use layout::Layout;

/// What to take for granted about a file. Whatever is left out is found from its content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dialect {
    /// Whether the first row names the columns.
    pub header: Option<bool>,
    /// The lines to pass over before anything else.
    pub skip: usize,
    /// What separates cells. A space stands for any run of spaces.
    pub delimiter: Option<u8>,
    /// The decimal mark. Giving it also allows the other mark between thousands.
    pub decimal: Option<Decimal>,
}

/// What a target column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A number.
    Number,
    /// One of at most two labels.
    Class,
}

/// The columns to read, counted from zero. Of a LIBSVM file, all features and the label are read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The features, in the order wanted.
    pub features: Vec<usize>,
    /// The label or response.
    pub target: Option<(usize, Target)>,
    /// The sample weights.
    pub weights: Option<usize>,
    /// The index of a LIBSVM file's first feature. By default it is 0 if that occurs, and else 1.
    pub first_index: Option<usize>,
}

impl Selection {
    /// These features and this target.
    pub fn new(features: Vec<usize>, target: Option<(usize, Target)>) -> Self {
        Self { features, target, weights: None, first_index: None }
    }
}

/// The features of a table, with a row for each sample.
#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// Row after row.
    Dense(Vec<f64>),
    /// From a LIBSVM file, stored by rows.
    Sparse(CsMat<f64>),
}

/// The columns that were read. Every number is finite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The number of samples, at least 1.
    pub rows: usize,
    /// The features.
    pub features: Cells,
    /// A LIBSVM file's index for the first feature.
    pub first_index: Option<usize>,
    /// Each sample's response, or the index of its class. Empty if there is no target.
    pub targets: Vec<f64>,
    /// The labels: by value if they are numbers, and otherwise in the order of their characters.
    pub classes: Vec<String>,
    /// Each sample's weight, at least 0. Empty if none were asked for.
    pub weights: Vec<f64>,
    /// What was passed over or guessed.
    pub warnings: Vec<Warning>,
}

/// A file whose form is known, and whose rows have not been read.
pub struct File {
    limits: Limits,
    text: Text,
    path: Option<PathBuf>,
    /// Where the text starts, after the lines to skip.
    start: usize,
    /// Absent for a LIBSVM file.
    layout: Option<Layout>,
}

impl fmt::Debug for File {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("File");
        fields.field("width", &self.width()).field("names", &self.names()).finish_non_exhaustive()
    }
}

/// Reads a file, gzipped or not, as far as its form.
pub fn read<'a>(input: impl Into<Input<'a>>, dialect: &Dialect) -> Result<File, ReadError> {
    input.into().read_by(|input| File::new(input, dialect))
}

/// Reads the bytes of a file, as [`read`] does.
pub fn parse(bytes: &[u8], dialect: &Dialect) -> Result<File, ReadError> {
    read(Input::bytes(bytes), dialect)
}

impl File {
    fn new(input: &Input, dialect: &Dialect) -> Result<Self, ReadError> {
        let (mut text, limits) = (Text::read(input)?, input.limits);
        if let Some((line, last)) = text.unfinished_line() {
            let message = "has no line end; check that the file was not cut short";
            text.warnings.note(line, &excerpt(last), message);
        }
        let start = text.content.split_inclusive('\n').take(dialect.skip).map(str::len).sum();
        let is_libsvm = dialect.delimiter.is_none() && libsvm::is_likely(&text.content[start..]);
        let layout =
            (!is_libsvm).then(|| Layout::find(&text.content, start, dialect, &mut text.warnings));
        let layout = layout.transpose()?;
        limits.check_dimension(layout.as_ref().map_or(0, |layout| layout.width), "columns")?;
        Ok(Self { limits, text, path: input.path().map(Into::into), start, layout })
    }

    /// The number of columns, unless this is a LIBSVM file.
    pub fn width(&self) -> Option<usize> {
        self.layout.as_ref().map(|layout| layout.width)
    }

    /// The names of the columns, if there is a header.
    pub fn names(&self) -> Option<&[String]> {
        self.layout.as_ref()?.names.as_deref()
    }

    /// The column with this name, or else at this position counted from one. Letter case matters
    /// only where it tells two names apart.
    pub fn find(&self, column: &str) -> Result<usize, ReadError> {
        let (names, wanted) = (self.names().unwrap_or_default(), column.trim());
        let matching =
            |same: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&j| same(&names[j])).collect();
        let mut found: Vec<_> = matching(&|name| name == wanted);
        if found.is_empty() {
            found = matching(&|name| name.to_lowercase() == wanted.to_lowercase());
        }
        let width = self.width().unwrap_or(0);
        let position = wanted.parse().ok().filter(|position| (1..=width).contains(position));
        let fault = match (&found[..], position) {
            (&[column], _) => return Ok(column),
            ([], Some(position)) => return Ok(position - 1),
            ([], None) => Fault::NoColumn { name: excerpt(wanted), width, names: names.to_vec() },
            _ => Fault::SharedName { name: excerpt(wanted) },
        };
        Err(ReadError::from(fault).in_file(self.path.as_deref()))
    }

    /// Reads the rows. Columns that are not selected may hold anything.
    pub fn select(self, selection: &Selection) -> Result<Table, ReadError> {
        let Text { content, warnings } = self.text;
        let table = match &self.layout {
            Some(layout) => delimited::read(&content, layout, selection),
            None => libsvm::read(&content, self.start, selection, self.limits),
        };
        let table = table.map_err(|error| error.in_file(self.path.as_deref()))?;
        Ok(Table { warnings: warnings.in_file_order(), ..table })
    }
}
