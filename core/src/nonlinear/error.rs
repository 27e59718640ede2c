//! Why a nonlinear program was refused.

use crate::backend::LinearError;
use crate::problem::ProblemError;
use crate::registry::RegistryError;

use super::EvaluationError;

/// What is wrong with a nonlinear program, or with the method chosen for it. Indices count from
/// zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum NonlinearError {
    #[error(transparent)]
    Outline(#[from] ProblemError),

    #[error("place {index} of the {matrix} is ({row}, {column}), outside its {} × {} shape", shape.0, shape.1)]
    PlaceOutside {
        matrix: &'static str,
        index: usize,
        row: usize,
        column: usize,
        shape: (usize, usize),
    },

    #[error(
        "place {index} of the Hessian is ({row}, {column}), below the diagonal; \
         give the upper triangle only"
    )]
    BelowDiagonal { index: usize, row: usize, column: usize },

    #[error("the problem has rows, so its structure must offer a Jacobian or its products")]
    NoJacobian,

    #[error("the structure marks {found} rows as linear or not, but there are {expected}")]
    #[non_exhaustive]
    LinearRows { expected: usize, found: usize },

    #[error("complementarity pair {index} (row {row}, variable {variable}) {reason}")]
    #[non_exhaustive]
    Complementarity { index: usize, row: usize, variable: usize, reason: &'static str },

    #[error("{method} cannot take this problem, which has {feature}. {advice}")]
    Class { method: String, feature: String, advice: String },

    #[error("the model has a leader and a follower, so it must be solved as a bilevel problem")]
    Levels,

    #[error("the regularizer does not suit this problem: {0}")]
    Regularizer(String),

    #[error(transparent)]
    Evaluation(#[from] EvaluationError),

    #[error(transparent)]
    Registry(#[from] RegistryError),

    #[error("cannot set up the linear system: {0}")]
    Linear(#[from] LinearError),
}
