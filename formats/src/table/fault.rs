//! What can be wrong with a table alone.

use crate::error::{excerpt, raise};
use crate::{Cause, ReadError};

/// What is wrong with a table. Text quoted from it is cut short when it is very long.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("the index in {found:?} is above the limit of {limit}; {}", raise("max_dimension"))]
    LargeIndex { found: String, limit: usize },

    #[error("there are no rows of numbers")]
    NoRows,

    #[error("the value is missing ({found:?}); fill it in, or remove the row or the column")]
    Missing { found: String },

    #[error("expected {expected}, found {found:?}")]
    Syntax { expected: &'static str, found: String },

    #[error(
        "{found:?} could have decimals or thousands; say which mark the decimals have \
         (in the command, --decimal point or --decimal comma)"
    )]
    Decimal { found: String },

    #[error(
        "cannot tell whether this is a header, since {text:?} is not a number and {number:?} is; \
         correct the cell, or say that it is one (in the command, --header yes)"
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

    pub(super) fn at(self, line: usize) -> ReadError {
        Cause::Table(self).at(line)
    }
}

impl From<Fault> for ReadError {
    fn from(fault: Fault) -> Self {
        Cause::Table(fault).into()
    }
}
