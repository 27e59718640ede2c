//! The parameters of `interior`.

use serde::{Deserialize, Serialize};

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `interior`.
    InteriorSettings in "interior" {
        /// How the barrier parameter μ moves.
        barrier: BarrierUpdate = BarrierUpdate::Adaptive;
        /// The first μ of a cold start.
        first_mu: f64 = 0.1, POSITIVE;
        /// How far a cold start is moved inside its bounds, as a share of their size.
        bound_push: f64 = 0.01, FRACTION;
        /// The most second-order corrections of a rejected step.
        corrections: usize = 4;
    }
}

/// How the barrier parameter μ moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BarrierUpdate {
    /// Anew at each iterate, from a predictor step, for as long as that makes progress.
    Adaptive,
    /// Downwards, each time the barrier problem has been solved.
    Monotone,
}
