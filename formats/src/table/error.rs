//! Why a table was refused.

use std::fmt;
use std::path::PathBuf;

use crate::error::excerpt;
use crate::{Cause, ReadError};

/// A table that could not be read: where, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct TableError {
    /// The file, unless the input was given as bytes.
    pub path: Option<PathBuf>,
    /// The line, counted from one, unless the fault lies in the file as a whole.
    pub line: Option<usize>,
    /// The column, counted from one, if the fault lies in one cell.
    pub column: Option<usize>,
    /// What is wrong.
    pub fault: Box<Fault>,
    name: Option<String>,
}

/// What is wrong with a table. Text quoted from it is cut short when it is very long.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Fault {
    #[error(transparent)]
    Text(Cause),

    #[error("there are no rows of numbers")]
    NoRows,

    #[error("the value is missing ({found:?}); fill it in, or remove the row or the column")]
    Missing { found: String },

    #[error("expected {expected}, found {found:?}")]
    Syntax { expected: &'static str, found: String },

    #[error(
        "{found:?} could have decimals or thousands; set `decimal` to point or comma, \
         whichever marks the decimals"
    )]
    Decimal { found: String },

    #[error(
        "cannot tell whether this is a header, since {text:?} is not a number and {number:?} is; \
         correct the cell, or set `header` to yes"
    )]
    Header { text: String, number: String },

    #[error("the table has {expected} columns, and this row has {found}")]
    Width { expected: usize, found: usize },

    #[error("a quotation mark is opened here and never closed")]
    Quote,

    #[error("{found:?} is a third class, after {:?} and {:?}; a classifier takes two", known[0], known[1])]
    ThirdClass { found: String, known: [String; 2] },

    #[error("there is no column {name:?}; {}", match (width, &names[..]) {
        (0, _) => "a LIBSVM file has no columns to choose from".into(),
        (_, []) => format!("the table has no header, so give a position from 1 to {width}"),
        _ => format!("give a position from 1 to {width}, or one of {}", excerpt(&names.join(", "))),
    })]
    NoColumn { name: String, width: usize, names: Vec<String> },

    #[error("several columns are named {name:?}; give a position instead")]
    SharedName { name: String },
}

impl Fault {
    pub(super) fn syntax(expected: &'static str, found: &str) -> Self {
        Self::Syntax { expected, found: excerpt(found) }
    }

    pub(super) fn at(self, line: usize) -> TableError {
        TableError { line: Some(line), ..self.into() }
    }
}

impl TableError {
    /// Adds the column, which is counted from zero here.
    pub(super) fn in_column(self, column: usize, names: Option<&[String]>) -> Self {
        let name = names.and_then(|names| names.get(column)).map(|name| excerpt(name));
        Self { column: Some(column + 1), name, ..self }
    }

    pub(super) fn in_file(self, path: Option<PathBuf>) -> Self {
        Self { path, ..self }
    }
}

impl From<Fault> for TableError {
    fn from(fault: Fault) -> Self {
        Self { path: None, line: None, column: None, fault: Box::new(fault), name: None }
    }
}

impl From<ReadError> for TableError {
    fn from(ReadError { path, line, cause }: ReadError) -> Self {
        Self { path, line, ..Fault::Text(cause).into() }
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_ref().map_or(String::new(), |name| format!(" ({name:?})"));
        let place = [
            self.path.as_ref().map(|path| path.display().to_string()),
            self.line.map(|line| format!("line {line}")),
            self.column.map(|column| format!("column {column}{name}")),
        ];
        let place: Vec<_> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            write!(formatter, "{}: ", place.join(", "))?;
        }
        self.fault.fmt(formatter)
    }
}

impl std::error::Error for TableError {}
