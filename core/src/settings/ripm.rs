//! The parameters of `ripm` and `ripmdh`.

use serde::{Deserialize, Serialize};

use super::parameters::{AT_LEAST_ONE, FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `ripm` and `ripmdh`.
    RipmSettings in "ripm" {
        /// The paper's method, or one of its baselines.
        outer: Outer = Outer::Barrier;
        /// Whether `ripm` approximates the Hessian by L-SR1, and not by L-BFGS.
        sr1: bool = false;
        /// μ₀.
        first_mu: f64 = 1.0, POSITIVE;
        /// A barrier problem may be left at this share of the measure with which it was entered.
        inner_share: f64 = 0.1, POSITIVE;
        /// The most iterations on one barrier problem, and of R2 on one model.
        inner_iterations: usize = 200, AT_LEAST_ONE;
        /// δ. No step takes the least distance to a bound below this share of itself.
        boundary_share: f64 = 0.01, FRACTION;
        /// The absolute part of the paper's stop test (81).
        stop_abs: f64 = 1e-4, POSITIVE;
        /// Its part relative to the first measure.
        stop_rel: f64 = 1e-4, POSITIVE;
        /// Whether to go on from there, without the barrier, until the checker's tolerances hold.
        finish: bool = true;
    }
}

/// How the bounds are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Outer {
    /// By a barrier: RIPM or RIPMDH.
    Barrier,
    /// Inside the proximal operator: the baseline TR or TRDH.
    TrustRegion,
    /// The same, with no model of the Hessian: the baseline R2.
    R2,
}
