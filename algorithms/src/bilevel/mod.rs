//! Methods for bilevel problems whose rows are linear.
//!
//! A method searches, and offers points to a [`Run`]. The run owns the limits and the best point,
//! and takes a point only after it has been held against each follower's own optimum, as in [`verify`].

mod bounding;
mod class;
mod global;
pub mod nonlinear;
mod population;
mod response;
mod run;
mod simplex;
mod solution;
mod ties;
mod vertices;
mod waiting;

pub use bounding::{bounding, needs_bounding};
pub use class::Unsupported;
pub use population::{genetic, swarm};
pub use response::{Response, respond, verify};
pub use run::{Ending, Run};
pub use solution::{Multipliers, Reaction, Solution};
pub use vertices::{EfficientSet, efficient_vertices};

/// `bilevel-global`: branching for followers with one objective, and otherwise a vertex search.
pub fn global(run: &mut Run) -> Result<Ending, Unsupported> {
    let is_semivectorial = run.problem.followers().iter().any(|one| one.objectives().len() > 1);
    match run.settings.bilevel.vertex_search {
        None if !is_semivectorial => global::branch_and_bound(run),
        search => vertices::search(run, search),
    }
}
