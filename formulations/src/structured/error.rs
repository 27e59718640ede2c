//! Why a structure's data was refused.

use karush_core::problem::ProblemError;
use nalgebra::DMatrix;

/// What is wrong with the data of a structured problem. Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum DataError {
    #[error(transparent)]
    Problem(#[from] ProblemError),

    #[error("{what}: expected {expected}, found {found}")]
    #[non_exhaustive]
    Count { what: &'static str, expected: usize, found: usize },

    #[error("{what} is {value}, but must be {expected}")]
    #[non_exhaustive]
    Value { what: String, value: f64, expected: &'static str },

    #[error("there are no samples to fit")]
    NoSamples,

    #[error("every sample of positive weight is in one class, and a classifier needs two")]
    OneClass,

    #[error("the operator Q is not {0}")]
    Operator(&'static str),
}

pub fn require_count(what: &'static str, found: usize, expected: usize) -> Result<(), DataError> {
    if found == expected { Ok(()) } else { Err(DataError::Count { what, expected, found }) }
}

pub fn require_positive(what: &str, value: f64) -> Result<(), DataError> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(DataError::Value { what: what.into(), value, expected: "positive and finite" })
}

/// Names the first of `values` that fails the test.
pub fn require_each(
    values: &[f64],
    (test, expected): (impl Fn(f64) -> bool, &'static str),
    name: impl Fn(usize) -> String,
) -> Result<(), DataError> {
    match values.iter().position(|&value| !test(value)) {
        Some(index) => Err(DataError::Value { what: name(index), value: values[index], expected }),
        None => Ok(()),
    }
}

pub fn require_finite(what: &str, matrix: &DMatrix<f64>) -> Result<(), DataError> {
    let rows = matrix.nrows();
    require_each(matrix.as_slice(), (f64::is_finite, "finite"), |index| {
        format!("entry ({}, {}) of {what}", index % rows, index / rows)
    })
}
