//! Methods for nonlinear programs.
//!
//! A [`Method`] is a short loop over [`parts`]. It sees the problem as a [`Program`], and reports
//! each iterate to a [`Run`], which has the checker judge it and keeps the best. The [`Driver`]
//! puts the three together.

pub mod byrd_omojokun;
mod complementarity;
mod driver;
pub mod exact_penalty;
pub mod feasible_interior;
pub mod inexact_restoration;
mod interior;
pub mod merit_filter_sqp;
pub mod merit_restoration;
mod method;
pub mod negative_curvature;
pub mod parts;
pub mod primal_dual_tr;
mod program;
pub mod regularized_sqp;
pub mod ripm;
mod run;
mod smooth;
pub mod trust_cylinder;

pub use driver::{Driver, Goal, Outcome};
pub use interior::Interior;
pub use method::{Class, Ending, Method};
pub use program::Program;
pub use run::{Flow, Progress, Run};
pub use smooth::{Sample, Slopes, Smooth};

/// An iterate beyond this has run away.
const DIVERGED: f64 = 1e20;
