//! The sharp Lagrangian, which is the merit function of inexact restoration.

use karush_core::vector::{dot, norm};

use crate::nonlinear::Sample;
use crate::nonlinear::parts::Merit;

/// The Lagrangian f − yᵀc and the violation ‖c‖, of a problem whose rows are equations.
pub fn lagrangian(sample: &Sample, y: &[f64]) -> Merit {
    Merit { objective: sample.objective - dot(y, &sample.rows), violation: norm(&sample.rows) }
}

/// Φ = θL + (1 − θ)φ, of a Lagrangian or objective L and a violation φ that is not squared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SharpLagrangian {
    /// θ, between 0 and 1.
    pub weight: f64,
}

impl SharpLagrangian {
    /// Φ.
    pub fn value(self, at: Merit) -> f64 {
        self.weight * at.objective + (1.0 - self.weight) * at.violation
    }

    /// Whether Φ falls by `decrease`, give or take the `noise` in its two terms. NaN never does.
    pub fn falls(self, from: Merit, to: Merit, decrease: f64, noise: Merit) -> bool {
        self.value(to) <= self.value(from) - decrease + self.value(noise)
    }

    /// The function with the greatest θ, up to this one's, that [`falls`](Self::falls) so. There is
    /// none if the violation alone falls by too little.
    pub fn lowered(self, from: Merit, to: Merit, decrease: f64, noise: Merit) -> Option<Self> {
        if self.falls(from, to, decrease, noise) {
            return Some(self);
        }
        let gain = from.violation - to.violation;
        let weight = (gain - decrease) / (to.objective - from.objective + gain);
        (gain > decrease && weight > 0.0).then_some(Self { weight: weight.min(self.weight) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXACT: Merit = Merit { violation: 0.0, objective: 0.0 };

    #[test]
    fn a_lowered_weight_gives_exactly_the_decrease_asked_for() {
        let (mut random, mut lowered) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..200 {
            let merit = SharpLagrangian { weight: random.f64() };
            let from = Merit { violation: 1.0, objective: random.f64() };
            let to = Merit { violation: 0.5 * random.f64(), objective: 3.0 * random.f64() };
            let new = merit.lowered(from, to, 0.25, EXACT).unwrap();
            let decrease = new.value(from) - new.value(to);
            assert!(new.weight <= merit.weight && decrease > 0.25 - 1e-14);
            assert!(new == merit || decrease < 0.25 + 1e-14);
            lowered += usize::from(new != merit);
        }
        assert!((20..180).contains(&lowered));
    }

    #[test]
    fn no_weight_helps_if_the_violation_stays_or_is_nan() {
        let (merit, from) = (SharpLagrangian { weight: 0.9 }, Merit { violation: 1.0, ..EXACT });
        assert_eq!(merit.lowered(from, Merit { objective: 1.0, ..from }, 0.0, EXACT), None);
        assert_eq!(merit.lowered(from, Merit { objective: f64::NAN, ..EXACT }, 0.1, EXACT), None);
    }
}
