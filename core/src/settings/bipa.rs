//! The parameters of `bipa`.

use super::parameters::{ABOVE_ONE, AT_LEAST_ONE, FRACTION, POSITIVE, Range, SHARE, parameters};

const NONE_OR_POSITIVE: Range<Option<f64>> =
    Range(|value| value.is_none_or(POSITIVE.0), "positive and finite");

parameters! {
    /// The parameters of `bipa`.
    BipaSettings in "bipa" {
        /// Δ₀, the first half-width of the box around the leader's variables.
        first_radius: f64 = 10.0, POSITIVE;
        /// Δ_min. A smaller box ends the run.
        least_radius: f64 = 1e-6, POSITIVE;
        /// η₁. A step is taken if it gains this share of what the model predicts.
        acceptance: f64 = 0.01, FRACTION;
        /// η₂. The box grows if the step gains more than this share.
        success: f64 = 0.9, FRACTION;
        /// γ₁, the factor on the radius after a rejection.
        shrinkage: f64 = 0.6, FRACTION;
        /// γ₂, the factor on the radius after a success.
        growth: f64 = 1.4, ABOVE_ONE;
        /// ε. A shorter step ends the run.
        least_step: f64 = 1e-6, POSITIVE;
        /// A smaller predicted decrease ends the run, as does one that rounding would hide.
        least_decrease: f64 = 0.0, SHARE;
        /// This many rejections in a row end the run.
        max_rejections: usize = 40, AT_LEAST_ONE;
        /// Whether the model has the curvature of the follower's rows, besides its objective's.
        row_curvature: bool = true;
        /// M. With it each model is solved as a MILP, whose multipliers and slacks are at most M.
        big_m: Option<f64> = None, NONE_OR_POSITIVE;
        /// The relative error in the leader's gradient for which a point counts as stationary.
        stationarity: f64 = 1e-4, FRACTION;
        /// At such a point each leader's variable x is tried this share of 1 + |x| to either side.
        probe: f64 = 0.01, SHARE;
    }
}

impl BipaSettings {
    /// The choices of Colson (2002), which also stops after 50 iterations.
    pub fn published() -> Self {
        Self {
            least_decrease: 1e-6,
            max_rejections: 5,
            row_curvature: false,
            big_m: Some(100.0),
            probe: 0.0,
            ..Self::default()
        }
    }
}
