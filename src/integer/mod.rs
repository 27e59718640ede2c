//! Linear programs with integer or semi-continuous variables, solved by an [`Engine`].
//!
//! ```
//! use karush::integer::{self, Model};
//! use karush::{Sense, Settings, Status};
//!
//! let mut model = Model::new(Sense::Maximize);
//! let [chairs, tables] = ["chairs", "tables"].map(|name| model.integer(name, 0.0..));
//! model.row("wood", [(chairs, 2.0), (tables, 5.0)], ..=13.0);
//! model.add_costs([(chairs, 3.0), (tables, 8.0)]);
//! let outcome = integer::solve(&model.build()?, &Settings::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(20.0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod file;
mod solver;

pub use error::Error;
pub(crate) use file::write_point;
pub use file::write_solution;
pub use karush_core::integer::{Engine, Model, Outcome, Progress, Request, Watch};
pub use karush_engines::*;
pub use solver::Solver;

use karush_core::problem::QuadraticProgram;
use karush_core::settings::Settings;

/// Solves one problem by `branch-and-bound`, with the default engine.
pub fn solve(problem: &QuadraticProgram, settings: &Settings) -> Result<Outcome, Error> {
    Solver::new(settings.clone()).solve_integer(problem)
}
