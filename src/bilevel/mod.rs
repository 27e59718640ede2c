//! Bilevel problems: a leader chooses, and followers answer with their own optima.
//!
//! `docs/bilevel.md` has the table from problem class to method and guarantee.
//!
//! ```
//! use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
//! use karush::{Sense, Settings, Status};
//!
//! // The leader wants y large. The follower keeps it as small as x lets it.
//! let mut model = Model::new(Sense::Maximize);
//! let x = model.continuous("x", 0.0..=4.0);
//! let y = model.continuous("y", 0.0..=10.0);
//! let need = model.row("need", [(y, 1.0), (x, -2.0)], -1.0..);
//! model.add_costs([(y, 1.0), (x, -1.0)]);
//! let follower = Follower::new([y], [need], [Objective::minimize([(y, 1.0)])]);
//!
//! let problem = BilevelProblem::new(model.build()?, [follower])?;
//! let solution = bilevel::solve(&problem, &Settings::default())?;
//! assert_eq!((solution.status, solution.x), (Status::Optimal, Some(vec![4.0, 7.0])));
//! assert_eq!(solution.followers[0].gap, 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod nonlinear;

use std::io;
use std::path::Path;

use karush_algorithms::bilevel::{self as methods, Run};
pub use karush_algorithms::bilevel::{
    EfficientSet, Guarantee, Multipliers, Reaction, Response, Solution, Unsupported,
    efficient_vertices, respond, verify,
};
pub use karush_core::bilevel::{BilevelError, BilevelProblem, Follower, Objective};
use karush_core::point::Point;
pub use karush_core::settings::bilevel::{
    BilevelSettings, BoundingSettings, PopulationSettings, VertexSearch,
};
use karush_core::settings::{Algorithm, Settings};

use crate::integer::write_point;
pub use crate::integer::{Error, Model, Solver};

/// Solves one problem, with the default engine.
pub fn solve(problem: &BilevelProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_bilevel(problem)
}

impl Solver {
    /// Solves a bilevel problem. Unless the settings name a method, it is `bounding` if an integer
    /// follower pays the leader's prices, and otherwise `bilevel-global`.
    pub fn solve_bilevel(&mut self, problem: &BilevelProblem) -> Result<Solution, Error> {
        let default = match methods::needs_bounding(problem) {
            true => Algorithm::Bounding,
            false => Algorithm::BilevelGlobal,
        };
        let (algorithm, cancel) = (self.algorithm(default)?, self.cancel_flag());
        let mut run = Run::new(problem, &self.settings, &*self.engine, cancel, &mut self.monitor);
        let ending = match algorithm {
            Algorithm::BilevelGlobal => methods::global(&mut run),
            Algorithm::Bounding => methods::bounding(&mut run),
            Algorithm::Genetic => methods::genetic(&mut run),
            Algorithm::Swarm => methods::swarm(&mut run),
            Algorithm::Bipa => Err(Unsupported::new(
                "bilevel problems stated as linear ones",
                format!(
                    "use {default}, or state the problem in a .nl file or for bilevel::nonlinear"
                ),
            )),
            _ => Err(Unsupported::new("bilevel problems", format!("use {default}"))),
        };
        Ok(run
            .finish(algorithm, ending.map_err(|reason| Error::Unsupported { algorithm, reason })?))
    }
}

/// Writes a solution as [`files::write_solution`](crate::files::write_solution) does.
///
/// The multipliers are the followers', if all have some, and zero for what is the leader's.
pub fn write_solution(
    problem: &BilevelProblem,
    solution: &Solution,
    path: impl AsRef<Path>,
) -> io::Result<()> {
    let mut point = multipliers(problem, solution).unwrap_or_default();
    point.x = solution.x.clone().unwrap_or_default();
    write_point(problem.joint(), solution.status, solution.objective, point, path.as_ref())
}

fn multipliers(problem: &BilevelProblem, solution: &Solution) -> Option<Point> {
    let mut point = Point::zeros(problem.joint().variable_count(), problem.joint().row_count());
    for (index, follower) in problem.followers().iter().enumerate() {
        let multipliers = solution.followers.get(index)?.multipliers.as_ref()?;
        follower.rows().iter().zip(&multipliers.rows).for_each(|(&i, &y)| point.y[i] = y);
        follower.variables().iter().zip(&multipliers.bounds).for_each(|(&j, &z)| point.z[j] = z);
    }
    Some(point)
}
