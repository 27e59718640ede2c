//! Methods for nonlinear programs.
//!
//! A [`Method`] is a short loop over [`parts`]. It sees the problem as a [`Program`], and reports
//! each iterate to a [`Run`], which has the checker judge it and keeps the best. The [`Driver`]
//! puts the three together.

mod complementarity;
mod driver;
mod interior;
mod method;
pub mod parts;
mod program;
mod run;
mod smooth;

pub use driver::{Driver, Goal, Outcome};
pub use interior::Interior;
pub use method::{Class, Ending, Method};
pub use program::Program;
pub use run::{Flow, Progress, Run};
pub use smooth::{Sample, Slopes, Smooth};
