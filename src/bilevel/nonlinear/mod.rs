//! Bilevel problems with smooth nonlinear functions, solved to a local optimum.
//!
//! `docs/bilevel-nonlinear.md` says what is covered, and what an answer means.
//!
//! ```
//! use karush::bilevel::nonlinear::{self, BilevelProblem, Follower, Model, Objective};
//! use karush::{Settings, Status};
//!
//! // The leader sets a price and earns on what is bought. The buyer values y at 4√y.
//! let mut model = Model::new();
//! let price = model.variable(0.5..=10.0, 1.0);
//! let bought = model.variable(0.01.., 1.0);
//! model.maximize((price - 1.0) * bought);
//! let buyer = Follower::new([bought], [], [Objective::maximize(4.0 * bought.sqrt() - price * bought)]);
//!
//! let problem = BilevelProblem::new(model, [buyer])?;
//! let solution = nonlinear::solve(&problem, &Settings::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x.unwrap()[price.index()] - 2.0).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io;
use std::path::Path;

pub use karush_algorithms::bilevel::nonlinear::Step;
use karush_algorithms::bilevel::nonlinear::{self as methods, OwnSolver, Run, Subsolvers};
pub use karush_core::bilevel::nonlinear::{BilevelProblem, Follower, Objective};
pub use karush_core::expression::{Expression, Model, Variable};
use karush_core::integer::Progress;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearProblem;
use karush_core::point::Point;
pub use karush_core::settings::bipa::BipaSettings;
pub use karush_core::settings::pareto::{Merit, ParetoSettings};
use karush_core::settings::{Algorithm, Family, Settings};

use super::{Solution, Solver, Unsupported};
use crate::{Error, builtin_registry, extend_registry, files};

/// Solves one problem, by the [method](algorithm) that suits it.
pub fn solve(problem: &BilevelProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_nonlinear(problem)
}

/// The method that the settings name. If they name none it is `bilevel-global` for a linear
/// problem, `inexact-restoration` for a follower with several objectives, and otherwise `bipa`.
pub fn algorithm(problem: &BilevelProblem, settings: &Settings) -> Algorithm {
    let is_semivectorial = problem.followers().iter().any(|one| one.objectives().len() > 1);
    settings.chosen_algorithm().unwrap_or(match (problem.is_linear(), is_semivectorial) {
        (true, _) => Algorithm::BilevelGlobal,
        (false, true) => Algorithm::InexactRestoration,
        (false, false) => Algorithm::Bipa,
    })
}

impl Solver {
    /// Solves a bilevel problem that is given by formulas. See [`nonlinear`](self).
    pub fn solve_nonlinear(&mut self, problem: &BilevelProblem) -> Result<Solution, Error> {
        self.solve_nonlinear_observed(problem, &mut |_| {})
    }

    /// The same, and shows each iteration of a local method to an observer, as well as the monitor.
    pub fn solve_nonlinear_observed(
        &mut self,
        problem: &BilevelProblem,
        observer: &mut dyn FnMut(&Step),
    ) -> Result<Solution, Error> {
        self.settings.validate()?;
        let algorithm = algorithm(problem, &self.settings);
        let refusal = |reason| Error::from(super::Error::Unsupported { algorithm, reason });
        let method = match algorithm {
            Algorithm::Bipa => methods::bipa,
            Algorithm::InexactRestoration => methods::pareto,
            _ if algorithm.family() == Family::Bilevel => {
                let advice =
                    "it needs linear rows and objectives that are at most quadratic; use bipa";
                let unsuited = || refusal(Unsupported::new("these functions", advice));
                return self.solve_as_linear(problem, &problem.to_linear().ok_or_else(unsuited)?);
            }
            _ => return Err(Error::Family { algorithm, problem: "a bilevel problem" }),
        };

        let (settings, mut registry) = (&self.settings, builtin_registry());
        extend_registry(&mut registry, settings)?;
        let (formulation, backend) = (settings.formulation.as_deref(), settings.backend.as_deref());
        registry.candidates(formulation, backend, Curvature::Indefinite)?;
        let programs = OwnSolver::new(&registry, settings);
        let solvers = Subsolvers::new(&*self.engine, &programs);
        let mut observer = |step: &Step| {
            (self.monitor)(Progress::new(step.number, step.best, None));
            observer(step);
        };
        let mut run = Run::new(problem, settings, solvers, self.cancel.clone(), &mut observer)?;
        let ending = method(&mut run).map_err(refusal)?;
        run.finish(algorithm, ending).map_err(refusal)
    }

    /// Gives the followers' objectives their constants back.
    fn solve_as_linear(
        &mut self,
        problem: &BilevelProblem,
        linear: &super::BilevelProblem,
    ) -> Result<Solution, Error> {
        let mut solution = self.solve_bilevel(linear)?;
        if let Some(x) = &solution.x {
            for (index, reaction) in solution.followers.iter_mut().enumerate() {
                reaction.objectives = problem.follower_objectives(index, x);
            }
        }
        Ok(solution)
    }
}

/// Writes a solution as [`bilevel::write_solution`](super::write_solution) does.
pub fn write_solution(
    problem: &BilevelProblem,
    solution: &Solution,
    path: impl AsRef<Path>,
) -> io::Result<()> {
    let point = point(problem, solution);
    let contents = crate::Solution::of_point(solution.status, solution.objective, point);
    files::write_nonlinear_solution(&mut problem.joint().clone(), &contents, path)
}

/// A solution in the order of the joint model. The multipliers are the followers', if all have
/// some, and zero for what is the leader's. What is missing is empty.
pub fn point(problem: &BilevelProblem, solution: &Solution) -> Point {
    let (x, outline) = (solution.x.clone().unwrap_or_default(), problem.joint().outline());
    let mut point = Point::zeros(outline.variable_count(), outline.row_count());
    for (index, follower) in problem.followers().iter().enumerate() {
        let found = solution.followers.get(index).and_then(|one| one.multipliers.as_ref());
        let Some(multipliers) = found else { return Point { x, ..Point::default() } };
        follower.rows().iter().zip(&multipliers.rows).for_each(|(&i, &y)| point.y[i] = y);
        follower.variables().iter().zip(&multipliers.bounds).for_each(|(&j, &z)| point.z[j] = z);
    }
    Point { x, ..point }
}
