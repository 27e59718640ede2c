//! Nonlinear programs: how one is stated, evaluated and checked.

mod outline;
mod problem;

pub use outline::{Complementarity, Outline};
pub use problem::{Derivative, EvaluationError, NonlinearProblem, Structure};
