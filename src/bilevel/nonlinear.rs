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
//! assert!((solution.x[price.index()] - 2.0).abs() < 1e-4);
//! # Ok::<(), karush::Error>(())
//! ```

pub use karush_algorithms::bilevel::nonlinear::Step;
pub use karush_core::bilevel::nonlinear::{BilevelProblem, Follower, Objective};

#[doc(no_inline)]
pub use crate::nonlinear::{Expression, Model, Variable};

use karush_algorithms::bilevel::nonlinear::{self as methods, OwnSolver, Run, Subsolvers};

use super::Unsupported;
use crate::integer::Progress;
use crate::nonlinear::NonlinearProblem;
use crate::seams::Curvature;
use crate::search::Search;
use crate::solution::refusal_warning;
use crate::{Algorithm, Error, Family, Settings, Solution, Solver};

/// Solves one problem, as [`Solver::solve_nonlinear_bilevel`] does.
pub fn solve(problem: &BilevelProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_nonlinear_bilevel(problem)
}

pub(crate) fn algorithm(problem: &BilevelProblem, settings: &Settings) -> Algorithm {
    let is_semivectorial = problem.followers().iter().any(|one| one.objectives().len() > 1);
    settings.chosen_algorithm().unwrap_or(match (problem.is_linear(), is_semivectorial) {
        (true, _) => Algorithm::BilevelGlobal,
        (false, true) => Algorithm::InexactRestoration,
        (false, false) => Algorithm::Bipa,
    })
}

impl Solver {
    /// Solves a bilevel problem that is given by formulas. Unless the settings name a method, it is
    /// `bilevel-global` for a linear problem, `inexact-restoration` for a follower with several
    /// objectives, and otherwise `bipa`.
    pub fn solve_nonlinear_bilevel(&mut self, problem: &BilevelProblem) -> Result<Solution, Error> {
        self.solve_nonlinear_bilevel_observed(problem, &mut |_| {})
    }

    /// The same, and shows each iteration of a local method to an observer, as well as the monitor.
    pub fn solve_nonlinear_bilevel_observed(
        &mut self,
        problem: &BilevelProblem,
        observer: &mut dyn FnMut(&Step),
    ) -> Result<Solution, Error> {
        self.prepare()?;
        let algorithm = algorithm(problem, &self.settings);
        let refusal = |reason| Error::Unsupported { algorithm, reason };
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

        let found = self.search(|Search { settings, registry, engine, cancel, watch }| {
            let (formulation, backend) = (&settings.formulation, &settings.backend);
            registry.candidates(
                formulation.as_deref(),
                backend.as_deref(),
                Curvature::Indefinite,
            )?;
            let programs = OwnSolver::new(registry, settings);
            let mut observer = |step: &Step| {
                watch(Progress::new(step.number, step.best, None));
                observer(step);
            };
            let solvers = Subsolvers::new(engine, &programs);
            let mut run = Run::new(problem, settings, solvers, cancel, &mut observer)?;
            let ending = method(&mut run).map_err(refusal)?;
            let mut found = run.finish(algorithm, ending).map_err(refusal)?;
            found.notes.extend(refusal_warning(found.status, programs.refusal.take()));
            Ok::<_, Error>(found)
        })?;
        let shares = problem.followers().iter().map(|one| (one.variables(), one.rows()));
        Ok(super::solution(found, problem.joint().outline(), shares))
    }

    /// Gives the followers' objectives their constants back.
    fn solve_as_linear(
        &mut self,
        problem: &BilevelProblem,
        linear: &super::BilevelProblem,
    ) -> Result<Solution, Error> {
        let mut solution = self.solve_bilevel(linear)?;
        for (index, reaction) in solution.followers.iter_mut().enumerate() {
            reaction.objectives = problem.follower_objectives(index, &solution.x);
        }
        Ok(solution)
    }
}
