//! Tables of samples: CSV, TSV and LIBSVM. `docs/fitting.md` says what is accepted.
//!
//! Opening a [`Source`] finds its delimiter, header and decimal mark. You then choose among its
//! columns, and read them.
//!
//! ```
//! use karush_formats::table::{Dialect, Selection, Source, Target};
//!
//! let text = "Prices\n\nsize;price\n1,5;30\n2;41,5\n";
//! let source = Source::from_bytes(text.as_bytes(), &Dialect::default())?;
//! let price = source.find("price")?;
//! let table = source.read(&Selection::new(vec![0], Some((price, Target::Number))))?;
//! assert_eq!(table.targets, [30.0, 41.5]);
//! # Ok::<(), karush_formats::table::TableError>(())
//! ```

mod classes;
mod delimited;
mod error;
mod layout;
mod libsvm;
mod number;
mod records;

pub use classes::is_same_class;
pub use error::{Fault, TableError};
pub use number::Decimal;

use std::path::{Path, PathBuf};

use sprs::CsMat;

use crate::Warning;
use crate::error::excerpt;
use crate::input::Text;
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
    /// From a LIBSVM file.
    Sparse {
        /// The entries, by rows.
        matrix: CsMat<f64>,
        /// The file's index for the first column.
        first_index: usize,
    },
}

/// The columns that were read. Every number is finite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The number of samples, at least 1.
    pub rows: usize,
    /// The features.
    pub features: Cells,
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
pub struct Source {
    text: Text,
    path: Option<PathBuf>,
    /// Where the text starts, after the lines to skip.
    start: usize,
    /// Absent for a LIBSVM file.
    layout: Option<Layout>,
}

impl Source {
    /// Opens a file, which may be gzipped and in any encoding of [`read_text`](crate::read_text).
    pub fn open(path: impl AsRef<Path>, dialect: &Dialect) -> Result<Self, TableError> {
        Self::new(Text::open(path.as_ref())?, Some(path.as_ref().to_owned()), dialect)
    }

    /// The same for a file's content.
    pub fn from_bytes(bytes: &[u8], dialect: &Dialect) -> Result<Self, TableError> {
        Self::new(Text::read(bytes)?, None, dialect)
    }

    fn new(mut text: Text, path: Option<PathBuf>, dialect: &Dialect) -> Result<Self, TableError> {
        let start = text.content.split_inclusive('\n').take(dialect.skip).map(str::len).sum();
        let is_libsvm = dialect.delimiter.is_none() && libsvm::is_likely(&text.content[start..]);
        let layout =
            (!is_libsvm).then(|| Layout::find(&text.content, start, dialect, &mut text.warnings));
        let layout = layout.transpose().map_err(|error| error.in_file(path.clone()))?;
        Ok(Self { text, path, start, layout })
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
    pub fn find(&self, column: &str) -> Result<usize, TableError> {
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
        Err(TableError::from(fault).in_file(self.path.clone()))
    }

    /// Reads the rows. Columns that are not selected may hold anything.
    pub fn read(self, selection: &Selection) -> Result<Table, TableError> {
        let Text { content, warnings } = self.text;
        let table = match &self.layout {
            Some(layout) => delimited::read(&content, layout, selection),
            None => libsvm::read(&content, self.start, selection),
        };
        let table = table.map_err(|error| error.in_file(self.path))?;
        Ok(Table { warnings: warnings.in_file_order(), ..table })
    }
}
