//! The general sparse structure, which holds any convex [`QuadraticProgram`].
//!
//! [`QuadraticProgram`]: karush_core::problem::QuadraticProgram

mod convert;
mod data;
mod regularization;
mod scaling;
mod system;
mod warm_start;

pub use data::GeneralProblem;
pub use system::GeneralSystem;
pub use warm_start::WarmStart;
