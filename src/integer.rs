//! Linear programs with integer or semi-continuous variables, solved by an [`Engine`].
//!
//! ```
//! use karush::integer::Model;
//! use karush::{Sense, Settings, Status};
//!
//! let mut model = Model::new(Sense::Maximize);
//! let [chairs, tables] = ["chairs", "tables"].map(|name| model.integer(name, 0.0..));
//! model.row("wood", [(chairs, 2.0), (tables, 5.0)], ..=13.0);
//! model.add_costs([(chairs, 3.0), (tables, 8.0)]);
//! let solution = karush::solve(&model.build()?, &Settings::default())?;
//! assert_eq!((solution.status, solution.objective), (Status::Optimal, 20.0));
//! # Ok::<(), karush::Error>(())
//! ```

pub use karush_core::integer::{Engine, Model, Outcome, Progress, Request, Watch};
#[cfg(feature = "highs")]
pub use karush_engines::Highs;
pub use karush_engines::{DefaultEngine, Microlp};

use std::time::Instant;

use karush_core::integer;

use crate::bilevel::Unsupported;
use crate::search::Search;
use crate::{Algorithm, Error, Guarantee, QuadraticProgram, Solution, Solver, Status};

impl Solver {
    /// Solves a linear problem whose variables are of any kind.
    pub(crate) fn solve_integer(
        &mut self,
        problem: &QuadraticProgram,
        start: Option<&[f64]>,
    ) -> Result<Solution, Error> {
        let (algorithm, started) = (Algorithm::BranchAndBound, Instant::now());
        self.require_no_pair(algorithm)?;
        Unsupported::unless_linear("quadratic objectives", problem)
            .map_err(|reason| Error::Unsupported { algorithm, reason })?;
        let outcome = self.search(|Search { settings, engine, cancel, watch, .. }| {
            let mut request = Request::new(settings, cancel);
            (request.max_nodes, request.gap) = (settings.node_limit(), settings.gap);
            let is_feasible = |x: &&[f64]| integer::is_feasible(problem, x, request.tolerances);
            request.start = start.filter(is_feasible).map(Into::into);
            integer::solve(engine, problem, &request, watch)
        });

        let mut solution = Solution::empty(outcome.status, problem.sense(), algorithm);
        if let Some(objective) = outcome.objective {
            let is_proved = outcome.status == Status::Optimal;
            solution.guarantee =
                Some(if is_proved { Guarantee::Global } else { Guarantee::Heuristic });
            solution.objective = objective;
        }
        solution.statistics.total_time = started.elapsed();
        Ok(Solution {
            bound: outcome.bound,
            x: outcome.x.unwrap_or_default(),
            warnings: outcome.note.into_iter().collect(),
            iterations: outcome.nodes,
            backend: self.engine.name().into(),
            ..solution
        })
    }
}
