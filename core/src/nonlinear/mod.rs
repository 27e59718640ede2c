//! Nonlinear programs: how one is stated, and how its functions are called.

mod derivative_check;
mod error;
mod evaluator;
mod outline;
mod problem;
mod quadratic;

pub use derivative_check::{DerivativeFault, Entry, check_derivatives};
pub use error::NonlinearError;
pub use evaluator::{Evaluations, Evaluator};
pub use outline::{Complementarity, Outline};
pub use problem::{Derivative, EvaluationError, Form, NonlinearProblem, Structure};
pub use quadratic::AsNonlinear;
