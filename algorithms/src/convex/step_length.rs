//! How far to go along a step.

use karush_core::interior::{PrimalDual, ProblemData, Variables};
use karush_core::settings::Settings;

/// γ: a step goes at least this share of the way to the boundary.
const LEAST_SHARE: f64 = 0.99;
/// Keeps the blocking entry positive in spite of rounding.
const SAFETY: f64 = 1.0 - 1e-8;

/// Gives the primal and dual sides their own lengths where that is asked for and valid.
pub(super) struct StepRule<'a, D> {
    data: &'a D,
    separate: bool,
}

impl<'a, D: ProblemData> StepRule<'a, D> {
    pub fn new(data: &'a D, settings: &Settings) -> Self {
        Self { data, separate: settings.separate_steps }
    }

    /// The lengths that reach the boundary, or 1 if none does.
    pub fn longest(&self, point: &D::Variables, step: &D::Variables) -> PrimalDual {
        let lengths = point.longest_step(step);
        if self.separate { lengths } else { PrimalDual::both(lengths.least()) }
    }

    /// Mehrotra's rule: stop where the blocking pair's product would be the share 1 − γ of μ.
    pub fn choose(&self, point: &D::Variables, step: &D::Variables) -> PrimalDual {
        let ((s, z), (step_s, step_z)) = (point.pairs(), step.pairs());
        if s.is_empty() {
            return PrimalDual::both(1.0);
        }
        let (own, [slack, multiplier]) = point.blocked_step(step);
        let separate = self.separate && self.data.allows_separate_lengths(point, step, own);
        let longest = if separate { own } else { PrimalDual::both(own.least()) };

        let product = (1.0 - LEAST_SHARE) * point.complementarity_after(step, longest);
        let shortened = |longest: f64, value: f64, change: f64, partner: f64| {
            ((product / partner - value) / change).max(LEAST_SHARE * longest).min(longest)
        };
        let PrimalDual { mut primal, mut dual } = longest;
        if let Some(k) = slack.filter(|_| own.primal == longest.primal) {
            primal = shortened(primal, s[k], step_s[k], z[k] + longest.dual * step_z[k]);
        }
        if let Some(k) = multiplier.filter(|_| own.dual == longest.dual) {
            dual = shortened(dual, z[k], step_z[k], s[k] + longest.primal * step_s[k]);
        }
        let lengths = PrimalDual { primal, dual }.map(|length| SAFETY * length);
        if separate { lengths } else { PrimalDual::both(lengths.least()) }
    }
}
