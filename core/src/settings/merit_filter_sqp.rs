//! The parameters of `merit-filter-sqp`.

use serde::{Deserialize, Serialize};

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `merit-filter-sqp`.
    MeritFilterSqpSettings in "merit_filter_sqp" {
        /// What decides whether a step is taken.
        acceptance: AcceptanceRule = AcceptanceRule::Envelope;
        /// Δ₀, the first radius of the trust region.
        first_radius: f64 = 1e5, POSITIVE;
        /// Δ_min, the least radius after an accepted step.
        least_radius: f64 = 1e-5, POSITIVE;
        /// β_d, the share of the radius that the normal step may use.
        normal_share: f64 = 0.8, FRACTION;
        /// Δ_rest. Restoration needs a radius below this.
        restoration_radius: f64 = 0.1, POSITIVE;
        /// ε_h. Restoration needs ½‖c‖² to be above this many squared radii.
        restoration_threshold: f64 = 100.0, POSITIVE;
    }
}

/// What decides whether `merit-filter-sqp` takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AcceptanceRule {
    /// A piecewise linear merit function through earlier iterates.
    Envelope,
    /// The ordinary filter.
    Filter,
    /// One augmented Lagrangian, with no restoration.
    SingleMerit,
}
