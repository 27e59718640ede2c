//! Why a problem, or an update to one, was refused.

use std::fmt;

/// A part of a problem, for naming the place of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The matrix Q.
    Quadratic,
    /// The vector c.
    Linear,
    /// The constant term of the objective.
    Constant,
    /// The matrix A.
    Constraints,
    /// The lower limits on Ax.
    RowLower,
    /// The upper limits on Ax.
    RowUpper,
    /// The lower limits on x.
    Lower,
    /// The upper limits on x.
    Upper,
    /// The kinds of the variables.
    Kinds,
    /// The names of the variables.
    VariableNames,
    /// The names of the rows.
    RowNames,
    /// The variables x of a start.
    StartVariables,
    /// The row multipliers y of a start.
    StartMultipliers,
    /// The variables' multipliers z of a start.
    StartBoundMultipliers,
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Quadratic => "the quadratic objective Q",
            Self::Linear => "the linear objective c",
            Self::Constant => "the objective's constant",
            Self::Constraints => "the constraint matrix A",
            Self::RowLower => "the rows' lower bounds",
            Self::RowUpper => "the rows' upper bounds",
            Self::Lower => "the variables' lower bounds",
            Self::Upper => "the variables' upper bounds",
            Self::Kinds => "the variables' kinds",
            Self::VariableNames => "the variables' names",
            Self::RowNames => "the rows' names",
            Self::StartVariables => "the start's x",
            Self::StartMultipliers => "the start's y",
            Self::StartBoundMultipliers => "the start's z",
        })
    }
}

/// What is wrong with a problem's data. Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum ProblemError {
    #[error("{field}: expected {expected} entries, found {found}")]
    #[non_exhaustive]
    Length { field: Field, expected: usize, found: usize },

    #[error("{field}: expected a {} × {} matrix, found {} × {}", expected.0, expected.1, found.0, found.1)]
    Shape { field: Field, expected: (usize, usize), found: (usize, usize) },

    #[error("{field}: entry {index} is {value}, but must be finite")]
    #[non_exhaustive]
    NotFinite { field: Field, index: usize, value: f64 },

    #[error(
        "{field}: entry {index} is {value:e}, but a bound must be a number, \
         and can be infinite (1e20 or more) only on its own side"
    )]
    #[non_exhaustive]
    Bound { field: Field, index: usize, value: f64 },

    #[error("{field}: entry ({row}, {column}) is {value}, but must be finite")]
    #[non_exhaustive]
    EntryNotFinite { field: Field, row: usize, column: usize, value: f64 },

    #[error("{field}: entry ({row}, {column}) lies outside the {} × {} matrix", shape.0, shape.1)]
    #[non_exhaustive]
    EntryOutside { field: Field, row: usize, column: usize, shape: (usize, usize) },

    #[error("{field}: the compressed columns are malformed: {reason}")]
    #[non_exhaustive]
    Compressed { field: Field, reason: String },

    #[error("Q was given as one triangle, but entry ({row}, {column}) lies in the other")]
    #[non_exhaustive]
    WrongTriangle { row: usize, column: usize },

    #[error(
        "Q was given in full but is not symmetric: \
         entry ({row}, {column}) is {value} and entry ({column}, {row}) is {mirror}"
    )]
    Asymmetric { row: usize, column: usize, value: f64, mirror: f64 },

    #[error(
        "{field}: entry ({row}, {column}) was not in the matrix that the problem was built with; \
         an update changes values only, so build with an explicit zero there"
    )]
    #[non_exhaustive]
    OutsidePattern { field: Field, row: usize, column: usize },
}
