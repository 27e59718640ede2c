//! The outer iterations: Algorithm 1 of Arreckx and Orban, and 2.1 of Orban and Siqueira.

use std::ops::ControlFlow;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;

use super::{Iterate, Lagrangian, Real, inner, length};
use crate::nonlinear::ending::DIVERGED;
use crate::nonlinear::{Ending, Progress};

/// θ: each outer iteration cuts the error to this share, plus its slack ε.
pub(super) const THETA: f64 = 0.99;

/// The constants of the inner iterations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rules {
    /// The share of the predicted decrease that a line search asks for.
    pub armijo: f64,
    /// What it multiplies a rejected step by.
    pub backtracking: f64,
    /// The δ from which on a stationary violation of the rows ends the run.
    pub least_delta: f64,
    /// Whether to soften a penalty that cuts the steps short, and to stiffen one that lets the rows
    /// run away.
    pub safeguards: bool,
}

/// Iterates from `at`, which the caller has reported, until the problem says to stop.
pub fn solve<T: Real, L: Lagrangian<T>>(
    problem: &mut L,
    mut at: Iterate<T, L::Slopes>,
    rules: Rules,
) -> Result<Ending, NonlinearError> {
    let mut last_delta = None;
    loop {
        let target = problem.target(&at, last_delta);
        let step = problem.step(&at, &at.values.rows, target.delta, false)?;
        let bound = THETA * at.error() + target.slack;
        let (next, progress) = match at.extrapolated(problem, &step, bound) {
            Some(next) => {
                problem.learn(&at, &next)?;
                let step = PrimalDual::both(1.0);
                (next, Progress { mu: target.delta, step, ..Progress::default() })
            }
            None => match inner::improve(problem, &at, step, target, rules)? {
                ControlFlow::Continue(found) => found,
                ControlFlow::Break(ending) => return Ok(ending),
            },
        };
        (at, last_delta) = (next, Some(progress.mu.min(target.delta)));
        if let Some(ending) = report(problem, &at, progress) {
            return Ok(ending);
        }
    }
}

/// Shows the problem an iterate, and says why the run ends there, if it does.
pub(super) fn report<T: Real, L: Lagrangian<T>>(
    problem: &mut L,
    at: &Iterate<T, L::Slopes>,
    progress: Progress,
) -> Option<Ending> {
    if !problem.continues(at, progress) {
        return Some(Ending::Finished);
    }
    (length(&at.x) > DIVERGED).then(Ending::diverged)
}
