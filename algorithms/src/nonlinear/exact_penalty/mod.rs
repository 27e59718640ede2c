//! The exact ℓ2-penalty method of Diouane, Gollier and Orban, Cahier du GERAD G-2024-65 (2024).
//!
//! It solves min f(x) subject to c(x) = 0 by minimizing f + τ‖c‖₂, unsmoothed, with a solver from
//! [`proximal`](crate::nonlinear::proximal). It uses no second derivatives, and J may lose rank.

mod penalized;

use std::ops::ControlFlow::{self, Break, Continue};

use karush_core::interior::PrimalDual;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::exact_penalty::{InnerSolver, StopRule};
use karush_core::vector::largest;

use super::ending::DIVERGED;
use super::parts::Update;
use super::{Class, Ending, Flow, Method, Observer, Program, Progress, Run};
use crate::nonlinear::proximal::{ProximalSolver, R2, R2n, Trial};
use penalized::Penalized;

/// The paper's tolerance. With √θ below it, a stationary violation is not worth a larger τ.
const HOPELESS: f64 = 1e-3;
/// Nor is it worth an inner tolerance below this, which rounding may put out of reach.
const SETTLED: f64 = 5e-6;

/// The method `exact-penalty`, which takes equations in free variables.
#[derive(Default)]
pub struct ExactPenalty<'a> {
    observer: Observer<'a, Record>,
}

/// The state of the method, in the units of the scaled program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The iterate.
    pub x: Vec<f64>,
    /// τ.
    pub penalty: f64,
    /// f + τ‖c‖.
    pub value: f64,
    /// The tolerance εₖ of the inner solve.
    pub tolerance: f64,
    /// The feasibility measure θ, if the inner solve has just ended.
    pub feasibility: Option<f64>,
}

impl Method for ExactPenalty<'_> {
    fn name(&self) -> &str {
        "exact-penalty"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::Convex)
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let (settings, problem) = (run.settings(), &mut Penalized::new(program, run)?);
        let r2n = |update| R2n::new(update, problem.sample.x.len(), settings.quasi_newton_pairs);
        let ending = match settings.exact_penalty.inner_solver {
            InnerSolver::R2 => self.outer_loop(&mut R2::default(), problem, run),
            InnerSolver::R2nSr1 => self.outer_loop(&mut r2n(Update::Sr1), problem, run),
            _ => self.outer_loop(&mut r2n(Update::Bfgs), problem, run),
        };
        run.account(problem.term.take_work());
        ending
    }
}

impl<'a> ExactPenalty<'a> {
    /// Shows the start, each accepted step and each inner solve's end to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }

    /// Algorithm 1.
    fn outer_loop<'p, 'q>(
        &mut self,
        solver: &mut dyn ProximalSolver<Penalized<'p, 'q>>,
        problem: &mut Penalized<'p, 'q>,
        run: &mut Run,
    ) -> Result<Ending, NonlinearError> {
        let settings = &run.settings().exact_penalty;
        let mut tolerance = settings.first_tolerance;
        self.show(problem, tolerance, None);
        if let Break(ending) = report(problem, run, tolerance, 0.0)? {
            return Ok(ending);
        }
        while tolerance >= f64::EPSILON {
            solver.restart(settings.sigma_per_penalty * problem.term.weight, settings.least_sigma);
            if let Break(ending) = self.inner_loop(solver, problem, run, tolerance)? {
                return Ok(ending);
            }
            let theta = problem.term.feasibility_measure()?;
            self.show(problem, tolerance, Some(theta));

            let is_within_tolerance = theta.sqrt().max(tolerance) <= run.tolerances().absolute;
            if settings.stop == StopRule::Measures && is_within_tolerance {
                return Ok(infeasible_or(problem, Ending::Finished));
            }
            let is_hopeless = if theta.sqrt() > tolerance {
                problem.term.weight += settings.penalty_increment;
                theta.sqrt() <= HOPELESS
            } else {
                tolerance *= settings.tolerance_factor;
                tolerance < SETTLED
            };
            if is_hopeless && problem.is_stuck() {
                break;
            }
        }
        Ok(infeasible_or(problem, Ending::stalled("the penalty function is stationary")))
    }

    /// Line 4: minimizes f + τ‖c‖ until the stationarity measure is within `tolerance`.
    fn inner_loop<'p, 'q>(
        &mut self,
        solver: &mut dyn ProximalSolver<Penalized<'p, 'q>>,
        problem: &mut Penalized<'p, 'q>,
        run: &mut Run,
        tolerance: f64,
    ) -> Result<ControlFlow<Ending>, NonlinearError> {
        let mut has_moved = false;
        loop {
            if solver.measure(problem)? <= tolerance {
                // A solve without a step counts as an iteration too, so that the limit ends any run.
                return if has_moved {
                    Ok(Continue(()))
                } else {
                    report(problem, run, tolerance, 0.0)
                };
            }
            match solver.advance(problem)? {
                Trial::Accepted => {
                    has_moved = true;
                    self.show(problem, tolerance, None);
                    if let Break(ending) = report(problem, run, tolerance, 1.0)? {
                        return Ok(Break(ending));
                    }
                }
                Trial::Rejected if run.is_interrupted() => return Ok(Break(Ending::Finished)),
                Trial::Rejected => {}
                Trial::Stalled => {
                    let ending = Ending::stalled("no step reduces the penalty function");
                    return Ok(Break(infeasible_or(problem, ending)));
                }
            }
        }
    }

    fn show(&mut self, problem: &Penalized, tolerance: f64, feasibility: Option<f64>) {
        self.observer.show(|| {
            let (x, penalty) = (problem.sample.x.clone(), problem.term.weight);
            Record { x, penalty, value: problem.value(), tolerance, feasibility }
        });
    }
}

/// Reports the iterate with its least-squares multipliers, and says whether the run ends there.
fn report(
    problem: &mut Penalized,
    run: &mut Run,
    tolerance: f64,
    length: f64,
) -> Result<ControlFlow<Ending>, NonlinearError> {
    let y = problem.multipliers()?;
    run.account(problem.term.take_work());
    let step = PrimalDual::both(length);
    let progress = Progress { mu: tolerance, step, ..Progress::default() };
    let flow = run.observe(problem.program, &problem.sample.x, &y, progress);
    let is_solved = match run.settings().exact_penalty.stop {
        StopRule::Residuals => problem.residual(&y) <= run.tolerances().absolute,
        StopRule::Measures => false,
        _ => flow == Flow::Optimal,
    };
    Ok(if is_solved || flow == Flow::Stop {
        Break(Ending::Finished)
    } else if largest(&problem.sample.x) > DIVERGED {
        let reason = "the iterates diverge: the problem is unbounded, or first_penalty too small";
        Break(Ending::stalled(reason))
    } else {
        Continue(())
    })
}

/// Local infeasibility, if the violation is stationary, and otherwise this ending.
fn infeasible_or(problem: &Penalized, ending: Ending) -> Ending {
    if problem.is_stuck() { Ending::infeasible_at(&problem.sample) } else { ending }
}
