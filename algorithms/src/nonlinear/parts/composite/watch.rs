//! Telling when more steps are of no use.

use karush_core::problem::Intervals;
use karush_core::vector::dot;
use sprs::CsMat;

use super::steepest_descent;
use crate::nonlinear::{Ending, Run, Sample};

/// This many idle steps in a row end a run. As many rejections leave nothing of any radius.
const MOST_IDLE: usize = 60;
/// An idle step still counts as progress if it cuts the checker's least error to this share.
const PROGRESS: f64 = 0.9;
/// The violation is stationary if a move as large as x would gain this share of it.
const STATIONARY: f64 = 1e-6;
/// The same, once no step can be found.
const NEARLY_STATIONARY: f64 = 1e-3;
/// The objective may yet lead away from a stationary violation, so it is given this many steps.
const MOST_STATIONARY: usize = 10;

/// Whether no move within the bounds lowers ‖c‖, which is not zero, to first order.
pub fn is_violation_stationary(sample: &Sample, jacobian: &CsMat<f64>, bounds: Intervals) -> bool {
    relative_gain(sample, jacobian, bounds) < STATIONARY
}

/// How a run ends that can find no step from this point: as infeasible if the violation is
/// stationary, and otherwise for the reason given.
pub fn dead_end(sample: &Sample, jacobian: &CsMat<f64>, bounds: Intervals, reason: &str) -> Ending {
    match relative_gain(sample, jacobian, bounds) < NEARLY_STATIONARY {
        true => Ending::infeasible_at(sample),
        false => Ending::stalled(reason),
    }
}

fn relative_gain(Sample { x, rows, .. }: &Sample, jacobian: &CsMat<f64>, bounds: Intervals) -> f64 {
    let gain = |(j, descent): (usize, f64)| {
        descent.abs() * (x[j] - bounds.side(j, -descent)).abs().min(x[j].abs().max(1.0))
    };
    steepest_descent(jacobian, rows).into_iter().enumerate().map(gain).sum::<f64>()
        / dot(rows, rows)
}

/// Watches the iterates for divergence, for a stationary violation and for steps that do nothing.
#[derive(Clone, Debug)]
pub struct Watch {
    least_error: f64,
    idle: usize,
    stationary: usize,
}

impl Default for Watch {
    fn default() -> Self {
        Self { least_error: f64::INFINITY, idle: 0, stationary: 0 }
    }
}

impl Watch {
    /// Looks at the iterate last reported to `run`, and says how the run ends if it should. The
    /// step to it `was_idle` if it was rejected, or too small to be judged.
    pub fn review(
        &mut self,
        run: &Run,
        (sample, jacobian, bounds): (&Sample, &CsMat<f64>, Intervals),
        was_idle: bool,
    ) -> Option<Ending> {
        if let Some(ending) = Ending::if_diverged(&sample.x) {
            return Some(ending);
        }
        let accuracy = run.accuracy();
        self.idle += 1;
        if !was_idle || accuracy.excess() < PROGRESS * self.least_error {
            (self.least_error, self.idle) = (accuracy.excess(), 0);
        }
        let is_stuck =
            !accuracy.primal.is_tolerable() && is_violation_stationary(sample, jacobian, bounds);
        self.stationary = if is_stuck { self.stationary + usize::from(!was_idle) } else { 0 };
        (self.idle >= MOST_IDLE || self.stationary >= MOST_STATIONARY).then(|| {
            dead_end(sample, jacobian, bounds, "no step within the trust region makes progress")
        })
    }
}
