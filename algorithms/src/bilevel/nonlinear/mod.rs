//! Local methods for bilevel problems with smooth nonlinear functions.
//!
//! A method proposes points, and a [`Run`] has the followers answer them. The run owns the limits,
//! the sub-solvers and the best point, and solves each follower once more before it returns that.

mod bipa;
mod convexity;
mod functions;
mod model;
mod pareto;
mod response;
mod run;
mod solver;
mod stationarity;

pub use bipa::bipa;
pub use pareto::pareto;
pub use run::{Ending, Run, Step};
pub use solver::{Approach, OwnSolver, ProgramSolver, Subsolvers};

/// The weights of a follower with one objective.
const ONE_OBJECTIVE: &[f64] = &[1.0];
