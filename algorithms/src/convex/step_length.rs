//! How far to go along a step.

use karush_core::interior::{PrimalDual, ProblemData, Variables};
use karush_core::knob;
use karush_core::settings::Settings;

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
        self.admissible(point, step, point.longest_step(step))
    }

    /// Mehrotra's rule: stop where the blocking pair's product would be the share 1 − γ of μ.
    pub fn choose(&self, point: &D::Variables, step: &D::Variables) -> PrimalDual {
        let ((s, z), (step_s, step_z)) = (point.pairs(), step.pairs());
        if s.is_empty() {
            return PrimalDual::both(1.0);
        }
        let gamma = knob("GAMMA", 0.99);
        let (own, blocking) = (point.longest_step(step), point.blocking_pairs(step));
        let longest = self.admissible(point, step, own);
        let product = (1.0 - gamma) * point.complementarity_after(step, longest);
        let length = |longest: f64, value: f64, change: f64, partner: f64| {
            ((product / partner - value) / change).max(gamma * longest).min(longest)
        };
        let primal =
            blocking.0.filter(|_| own.primal == longest.primal).map_or(longest.primal, |k| {
                length(longest.primal, s[k], step_s[k], z[k] + longest.dual * step_z[k])
            });
        let dual = blocking.1.filter(|_| own.dual == longest.dual).map_or(longest.dual, |k| {
            length(longest.dual, z[k], step_z[k], s[k] + longest.primal * step_s[k])
        });
        let lengths = PrimalDual { primal, dual }.map(|length| SAFETY * length);
        if longest == own && self.separate { lengths } else { PrimalDual::both(lengths.least()) }
    }

    fn admissible(
        &self,
        point: &D::Variables,
        step: &D::Variables,
        lengths: PrimalDual,
    ) -> PrimalDual {
        let is_valid = self.separate && self.data.allows_separate_lengths(point, step, lengths);
        if is_valid { lengths } else { PrimalDual::both(lengths.least()) }
    }
}
