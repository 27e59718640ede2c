//! Bilevel problems: a leader chooses, and followers answer with their own optima.
//!
//! Whatever the status, a point that is returned has been verified: it meets every row and bound,
//! and each follower, solved again at the leader's choice, can do no better. The one exception is
//! labelled [`Guarantee::Estimate`](crate::Guarantee::Estimate).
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
//! assert_eq!((solution.status, solution.x), (Status::Optimal, vec![4.0, 7.0]));
//! assert_eq!(solution.followers[0].gap, 0.0);
//! # Ok::<(), karush::Error>(())
//! ```

pub mod nonlinear;

pub use karush_algorithms::bilevel::{
    EfficientSet, Multipliers, Reaction, Response, Unsupported, efficient_vertices, respond, verify,
};
pub use karush_core::bilevel::{BilevelError, BilevelProblem, Follower, Objective};

#[doc(no_inline)]
pub use crate::integer::Model;

use karush_algorithms::bilevel::{self as methods, Run};

use crate::nonlinear::Outline;
use crate::search::Search;
use crate::{Algorithm, Error, Point, Settings, Solution, Solver};

/// Solves one problem, as [`Solver::solve_bilevel`] does.
pub fn solve(problem: &BilevelProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_bilevel(problem)
}

impl Solver {
    /// Solves a bilevel problem. Unless the settings name a method, it is `bounding` if an integer
    /// follower pays the leader's prices, and otherwise `bilevel-global`.
    pub fn solve_bilevel(&mut self, problem: &BilevelProblem) -> Result<Solution, Error> {
        self.prepare()?;
        let usual = match methods::needs_bounding(problem) {
            true => Algorithm::Bounding,
            false => Algorithm::BilevelGlobal,
        };
        let algorithm = self.settings.chosen_algorithm().unwrap_or(usual);
        let refusal = |reason| Error::Unsupported { algorithm, reason };
        let method = match algorithm {
            Algorithm::BilevelGlobal => methods::global,
            Algorithm::Bounding => methods::bounding,
            Algorithm::Genetic => methods::genetic,
            Algorithm::Swarm => methods::swarm,
            Algorithm::Bipa => return self.solve_nonlinear_bilevel(&problem.try_into()?),
            _ => return Err(refusal(Unsupported::new("bilevel problems", format!("use {usual}")))),
        };
        self.require_no_pair(algorithm)?;
        let found = self.search(|Search { settings, engine, cancel, watch, .. }| {
            let mut run = Run::new(problem, settings, engine, cancel, watch);
            method(&mut run).map(|ending| run.finish(algorithm, ending))
        });
        let shares = problem.followers().iter().map(|one| (one.variables(), one.rows()));
        Ok(solution(found.map_err(refusal)?, &problem.joint().into(), shares))
    }
}

/// What a method found, as a solution of the joint problem. Each follower's share is its variables
/// and its rows.
fn solution<'a>(
    found: methods::Solution,
    joint: &Outline,
    mut shares: impl Iterator<Item = (&'a [usize], &'a [usize])>,
) -> Solution {
    let (mut point, mut reactions) =
        (Point::zeros(joint.variable_count(), joint.row_count()), found.followers.iter());
    let scattered = shares.try_for_each(|(variables, rows)| {
        let multipliers = reactions.next()?.multipliers.as_ref()?;
        rows.iter().zip(&multipliers.rows).for_each(|(&i, &y)| point.y[i] = y);
        variables.iter().zip(&multipliers.bounds).for_each(|(&j, &z)| point.z[j] = z);
        Some(())
    });
    let Point { y, z, .. } = scattered.map_or_else(Point::default, |()| point);
    let mut empty = Solution::empty(found.status, joint.sense, found.algorithm);
    empty.statistics.total_time = found.time;
    Solution {
        guarantee: found.guarantee,
        objective: found.objective.unwrap_or(empty.objective),
        bound: found.bound,
        x: found.x.unwrap_or_default(),
        y,
        z,
        followers: found.followers,
        alternatives: found.alternatives,
        warnings: found.notes,
        iterations: found.nodes,
        method: Some(found.method).filter(|way| !way.is_empty()),
        backend: found.engine,
        ..empty
    }
}
