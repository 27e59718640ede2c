//! The one judge of every claim.
//!
//! It sees only the user's own data and a candidate answer, so no fault in presolve, scaling or a
//! linear solver can lead to a wrong status.

mod certificate;
mod conflict;
mod gap;
mod local;
mod optimality;
mod sums;

pub use certificate::{farkas_certificate, improving_ray};
pub use conflict::{Conflict, Limit, crossed_intervals, crossed_limits, pruned_certificate};
pub use gap::{GAP_ROUNDING, close_gap};
pub use local::{Values, local_accuracy, local_conflicts, regularized_accuracy};
pub use optimality::{Accuracy, Tolerances, Violation, accuracy};
