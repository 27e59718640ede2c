//! Methods for nonlinear programs.
//!
//! A [`Method`] is a short loop over [`parts`]. It sees the problem as a [`Program`], and reports
//! each iterate to a [`Run`], which has the checker judge it and keeps the best. The [`Driver`]
//! puts the three together.

// What every method runs in.
mod complementarity;
mod driver;
mod ending;
mod method;
mod observer;
mod program;
mod run;
mod smooth;

// What methods are made of.
pub mod parts;
pub mod proximal;

// The methods.
pub mod byrd_omojokun;
pub mod exact_penalty;
pub mod feasible_interior;
pub mod inexact_restoration;
mod interior;
pub mod merit_filter_sqp;
pub mod merit_restoration;
pub mod negative_curvature;
pub mod primal_dual_tr;
pub mod regularized_sqp;
pub mod ripm;
pub mod trust_cylinder;

pub use driver::{Driver, Goal, Outcome};
pub use ending::Ending;
pub use interior::Interior;
pub use method::{Class, Method};
pub use program::Program;
pub use run::{Flow, Progress, Run};
pub use smooth::{Sample, Slopes, Smooth};

use observer::Observer;
