//! The ratio test of R2 and R2N, and the regularization σ that it steers.

use karush_core::vector::dot;

use super::{Composite, Trial};

/// η₁ = ε^¼: the share of its predicted decrease that a step must achieve.
const SUCCESSFUL: f64 = 1.0 / 8192.0;
/// η₂: a step that achieves this share lowers σ.
const VERY_SUCCESSFUL: f64 = 0.9;
/// γ: what σ is multiplied or divided by.
const FACTOR: f64 = 3.0;
/// The error in a decrease, per unit of the problem's magnitude.
const ROUNDING: f64 = 10.0 * f64::EPSILON;
/// Beyond this σ, a step is lost in rounding at any sensible scale.
const GREATEST_SIGMA: f64 = 1e32;

#[derive(Clone, Debug)]
pub(super) struct Regulator {
    sigma: f64,
    floor: f64,
    /// The last step, if it was accepted and σ has not changed since.
    previous: Vec<f64>,
}

impl Default for Regulator {
    fn default() -> Self {
        Self::new(1.0, f64::EPSILON)
    }
}

impl Regulator {
    pub fn new(sigma: f64, floor: f64) -> Self {
        let floor = floor.max(f64::MIN_POSITIVE);
        Self { sigma: sigma.max(floor), floor, previous: Vec::new() }
    }

    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    pub fn raise(&mut self) {
        self.sigma *= FACTOR;
        self.previous.clear();
    }

    /// Takes the step if it achieves enough of the `predicted` decrease, and updates σ.
    pub fn judge(&mut self, problem: &mut impl Composite, step: &[f64], predicted: f64) -> Trial {
        let noise = ROUNDING * problem.magnitude().max(1.0);
        let ratio = problem.try_step(step).map(|actual| (actual + noise) / (predicted + noise));
        let Some(ratio) = ratio.filter(|&ratio| ratio >= SUCCESSFUL && problem.accept()) else {
            self.raise();
            return if self.sigma > GREATEST_SIGMA { Trial::Stalled } else { Trial::Rejected };
        };
        match if predicted > noise { Some(ratio) } else { self.ratio_from_steps(step) } {
            Some(ratio) if ratio >= VERY_SUCCESSFUL => {
                self.sigma = (self.sigma / FACTOR).max(self.floor);
                self.previous.clear();
            }
            Some(ratio) if ratio < SUCCESSFUL => self.raise(),
            _ => step.clone_into(&mut self.previous),
        }
        Trial::Accepted
    }

    /// The ratio, where rounding hides the decrease. Along a curvature λ it is 1 − λ/2σ, and each
    /// step is 1 − λ/σ times the one before, so two steps reveal it without any value of f.
    fn ratio_from_steps(&self, step: &[f64]) -> Option<f64> {
        let square = dot(&self.previous, &self.previous);
        (square > 0.0).then(|| (1.0 + dot(step, &self.previous) / square) / 2.0)
    }
}
