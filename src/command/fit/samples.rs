//! Reads the samples that a command is given.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use karush::formats::Input;
use karush::formats::table::{self, Cells, Decimal, Dialect, File, Selection, Target};
use karush::nalgebra::DMatrix;
use karush::sprs::CsMat;
use karush::structured::Features;

use crate::command::input::LimitFlags;
use crate::command::shortage::while_reading;
use crate::command::{Failure, console};

pub const TABLE: &str = "Table";

/// The flags that settle what a file leaves in doubt.
#[derive(clap::Args)]
pub struct DialectFlags {
    /// Whether the first row names the columns [default: detected]
    #[arg(long, value_name = "yes|no", hide_possible_values = true, help_heading = TABLE)]
    #[arg(value_parser = PossibleValuesParser::new(["yes", "no"]).map(|word| word == "yes"))]
    header: Option<bool>,

    /// Pass over this many lines first
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = TABLE)]
    skip: usize,

    /// What separates cells: one character, tab or space [default: detected]
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter, help_heading = TABLE)]
    delimiter: Option<u8>,

    /// The decimal mark [default: detected]
    #[arg(long, value_name = "point|comma", value_parser = decimal, help_heading = TABLE)]
    decimal: Option<Decimal>,

    #[command(flatten)]
    pub limits: LimitFlags,
}

impl DialectFlags {
    pub fn open(&self, path: &Path) -> Result<File, Failure> {
        let mut dialect = Dialect::default();
        (dialect.header, dialect.skip) = (self.header, self.skip);
        (dialect.delimiter, dialect.decimal) = (self.delimiter, self.decimal);
        let input = Input::file(path).with_limits(self.limits.limits());
        Ok(while_reading(path, || table::read(input, &dialect))?)
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[character] if !b"\"\n\r".contains(&character) => Ok(character),
        _ => Err("expected one ASCII character other than a quotation mark, or tab, or space"),
    }
}

fn decimal(text: &str) -> Result<Decimal, &'static str> {
    match text {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err("expected point or comma"),
    }
}

/// What a table held besides its features.
pub struct Outcomes {
    pub targets: Vec<f64>,
    pub classes: Vec<String>,
    pub weights: Vec<f64>,
    /// Present for a LIBSVM file.
    pub first_index: Option<usize>,
    pub warnings: Vec<String>,
}

/// Reads the rows, and prints any warnings. A LIBSVM file is cut or padded to `width` features.
pub fn read(
    (path, source): (&Path, File),
    selection: &Selection,
    width: Option<usize>,
) -> Result<(Features, Outcomes), Failure> {
    let mut warnings = Vec::new();
    let is_used = selection.features.contains(&0) || selection.target.is_some_and(|(j, _)| j == 0);
    if has_row_names(&source) && !is_used {
        warnings
            .push("column 1 has no name, so it is taken for the rows' names and left out".into());
    }
    let table = while_reading(path, || source.select(selection))?;
    warnings.extend(table.warnings.iter().map(ToString::to_string));
    let first_index = table.first_index;
    let features = while_reading(path, || match table.features {
        Cells::Dense(cells) => {
            DMatrix::from_row_slice(table.rows, selection.features.len(), &cells).into()
        }
        Cells::Sparse(matrix) => {
            let width = width.unwrap_or(matrix.cols());
            if matrix.cols() > width {
                let last = width + first_index.unwrap_or(1) - 1;
                warnings.push(format!(
                    "the model has no feature after index {last}, so those count for nothing"
                ));
            }
            with_width(matrix, width).into()
        }
    });
    let warnings: Vec<_> =
        warnings.iter().map(|text| format!("{}, {text}", path.display())).collect();
    warnings.iter().for_each(console::warning);
    let (targets, classes, weights) = (table.targets, table.classes, table.weights);
    Ok((features, Outcomes { targets, classes, weights, first_index, warnings }))
}

fn with_width(matrix: CsMat<f64>, width: usize) -> CsMat<f64> {
    let rows = matrix.rows();
    let (mut starts, mut indices, mut values) = matrix.into_csc().into_raw_storage();
    starts.resize(width + 1, indices.len());
    indices.truncate(starts[width]);
    values.truncate(starts[width]);
    CsMat::new_csc((rows, width), starts, indices, values)
}

/// Pandas and R write the rows' names or numbers first, in a column that has no name.
pub fn has_row_names(source: &File) -> bool {
    source.names().is_some_and(|names| names.len() > 1 && names[0].is_empty())
}

/// The columns of a training table. Those that have no other part are the features.
pub fn select(
    source: &File,
    (label, target): (Option<&str>, Target),
    weights: Option<&str>,
    ignored: &[String],
) -> Result<Selection, Failure> {
    let find = |column: Option<&str>| column.map(|column| source.find(column)).transpose();
    let width = source.width().unwrap_or(1);
    let (label, weights) = (find(label)?.unwrap_or(width - 1), find(weights)?);
    let ignored =
        ignored.iter().map(|column| source.find(column)).collect::<Result<Vec<_>, _>>()?;
    let rivals = [("--sample-weights", weights.as_slice()), ("--ignore", &ignored)];
    if let Some((flag, _)) = rivals.iter().find(|(_, columns)| columns.contains(&label)) {
        let cause = format!("{flag} names column {}, which is the label", label + 1);
        return Err(format!("{cause}; name another label with --label").into());
    }
    let is_feature = |j: &usize| *j != label && Some(*j) != weights && !ignored.contains(j);
    let features = (usize::from(has_row_names(source))..width).filter(is_feature).collect();
    let mut selection = Selection::new(features, Some((label, target)));
    selection.weights = weights;
    Ok(selection)
}
