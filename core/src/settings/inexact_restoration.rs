//! The parameters of `inexact-restoration`.

use serde::{Deserialize, Serialize};

use super::parameters::{FRACTION, Range, parameters};

const ZERO_OR_MORE: Range<f64> =
    Range(|value| value >= 0.0 && value.is_finite(), "zero or more, and finite");

parameters! {
    /// The parameters of `inexact-restoration`.
    InexactRestorationSettings in "inexact_restoration" {
        /// The set in which the optimization step is sought.
        tangent: TangentSet = TangentSet::Relaxed;
        /// How feasibility is restored.
        restoration: RestorationRule = RestorationRule::GaussNewton;
        /// r, the share of the violation that a restoration may leave.
        reduction: f64 = 0.2, FRACTION;
        /// θ₋₁, the first weight of the Lagrangian in the merit function.
        first_weight: f64 = 0.9999, FRACTION;
        /// The limit on each multiplier. At zero the objective takes the Lagrangian's place.
        largest_multiplier: f64 = 1e20, ZERO_OR_MORE;
        /// Whether the identity takes the Hessian's place.
        identity_hessian: bool = false;
        /// ε_opt. If it is positive, a step this short from a feasible point also ends the run.
        step_tolerance: f64 = 0.0, ZERO_OR_MORE;
    }
}

/// The set in which `inexact-restoration` seeks its optimization step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TangentSet {
    /// Each linearized row may move in proportion to its violation, at a price.
    Relaxed,
    /// No linearized row may get worse.
    Classical,
}

/// How `inexact-restoration` restores feasibility.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RestorationRule {
    /// Projected gradient steps of Barzilai and Borwein's kind, which need no factorization.
    Spectral,
    /// Regularized Gauss-Newton steps.
    GaussNewton,
}
