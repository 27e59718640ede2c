//! Mehrotra's heuristics for how much to centre and how far to go.

use karush_core::interior::{Aim, PrimalDual, Variables};

/// The power τ in σ = (μ_aff / μ)^τ.
const CENTRING_POWER: i32 = 3;
/// γ: a step goes at least this share of the way to the boundary.
const LEAST_SHARE: f64 = 0.99;
/// Keeps the blocking entry positive in spite of rounding.
const SAFETY: f64 = 1.0 - 1e-8;

/// The least σ of a cautious step, and the share of the way to the boundary that it goes.
const CAUTIOUS_CENTRING: f64 = 0.1;
const CAUTIOUS_SHARE: f64 = 0.8;

/// How a method chooses its centring and its step lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepRule {
    /// Mehrotra's heuristics, with one length for the primal and dual sides, as in OOQP.
    Common,
    /// The same with a length for each side. In a quadratic program their difference adds
    /// (α_p − α_d)QΔx to the dual residual, which later steps remove with the rest.
    Separate,
    /// For the rare problem on which the heuristics cycle or drive the multipliers to infinity:
    /// steps stay well inside, and the residuals fall no faster than μ.
    Cautious,
}

impl StepRule {
    /// The corrector's aim, σμ with σ = (μ_aff/μ)³: small if the affine-scaling step did well.
    pub(super) fn aim<V: Variables>(self, point: &V, affine: &V) -> Aim {
        let (mu, reach) = (point.complementarity(), self.longest(point, affine));
        let ratio = if mu > 0.0 { point.complementarity_after(affine, reach) / mu } else { 0.0 };
        let sigma = ratio.clamp(0.0, 1.0).powi(CENTRING_POWER);
        if self != Self::Cautious || mu == 0.0 {
            return Aim::new(sigma * mu, 1.0, 1.0);
        }
        let sigma = sigma.clamp(CAUTIOUS_CENTRING, 1.0 - CAUTIOUS_CENTRING);
        Aim::new(sigma * mu, reach.least().powi(2), 1.0 - sigma)
    }

    /// The lengths that reach the boundary, or 1 if none does.
    pub(super) fn longest<V: Variables>(self, point: &V, step: &V) -> PrimalDual {
        self.admissible(point.longest_step(step))
    }

    /// Mehrotra's rule: stop where the blocking pair's product would be the share 1 − γ of μ.
    pub(super) fn choose<V: Variables>(self, point: &V, step: &V) -> PrimalDual {
        let ((s, z), (step_s, step_z)) = (point.pairs(), step.pairs());
        if s.is_empty() {
            return PrimalDual::both(1.0);
        }
        let (own, [slack, multiplier]) = point.blocked_step(step);
        let longest = self.admissible(own);
        if self == Self::Cautious {
            return longest.map(|length| CAUTIOUS_SHARE * length);
        }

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
        self.admissible(PrimalDual { primal, dual }.map(|length| SAFETY * length))
    }

    fn admissible(self, lengths: PrimalDual) -> PrimalDual {
        if self == Self::Separate { lengths } else { PrimalDual::both(lengths.least()) }
    }
}
