//! What can be wrong with a smooth problem or its callbacks.

use karush_core::problem::ProblemError;
use karush_core::settings::Algorithm;

/// What is wrong with a [`SmoothProblem`](super::SmoothProblem). Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum SmoothError {
    #[error(transparent)]
    Data(#[from] ProblemError),

    #[error("{name}: expected {expected} entries, found {found}")]
    #[non_exhaustive]
    Length { name: &'static str, expected: usize, found: usize },

    #[error("{name}: entry {index} is {value:?}, but must be positive, from 1e-50 to 1e50")]
    #[non_exhaustive]
    Diagonal { name: &'static str, index: usize, value: f64 },

    #[error("only pdco takes a smooth objective, but the settings name {algorithm}")]
    Algorithm { algorithm: Algorithm },

    #[error("a smooth problem has its own D1 and D2, so the settings must leave the deltas out")]
    Deltas,

    #[error("the objective's {callback} failed: {message}")]
    #[non_exhaustive]
    Callback { callback: &'static str, message: String },

    #[error("the objective's value is {value}, but must be finite")]
    #[non_exhaustive]
    Value { value: f64 },

    #[error("the objective's gradient is {value} for variable {variable}, but must be finite")]
    #[non_exhaustive]
    Gradient { variable: usize, value: f64 },

    #[error("the objective's Hessian is malformed: {0}")]
    Hessian(ProblemError),

    #[error("the objective is not convex: it curves downwards along variable {variable}")]
    #[non_exhaustive]
    Nonconvex { variable: usize },
}

impl SmoothError {
    pub(super) fn from_callback(callback: &'static str) -> impl Fn(super::CallbackError) -> Self {
        move |error| Self::Callback { callback, message: error.to_string() }
    }
}
