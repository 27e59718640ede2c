//! The general sparse structure, which holds any convex [`QuadraticProgram`].
//!
//! The [`structured`](crate::structured) problems share its standard form, regularization and
//! refinement.
//!
//! [`QuadraticProgram`]: karush_core::problem::QuadraticProgram

mod convert;
mod data;
pub(crate) mod magnitudes;
pub(crate) mod matrices;
mod regularization;
mod scaling;
mod system;
mod warm_start;

pub use data::{GeneralProblem, StandardForm};
pub use system::GeneralSystem;
pub use warm_start::WarmStart;
