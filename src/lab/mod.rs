//! The experiment lab. `docs/experiments.md` says how each figure is computed.
//!
//! [`probe`] shows each [`NewtonSystem`] of any interior method, formulation and backend to a
//! function of yours. A solver without one does none of this work. [`write_report`] turns the
//! tables of `karush compare` into a page and figures.

mod bounds;
mod estimate;
mod measure;
mod probe;
mod report;
mod system;

pub use bounds::Extremes;
pub use measure::{Condition, ConditionKind, Measurements, Request};
pub use probe::probe;
pub use report::{ReportError, write_report};
pub use system::NewtonSystem;
