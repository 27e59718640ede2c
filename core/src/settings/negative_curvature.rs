//! The parameters of `negative-curvature`.

use super::parameters::{ABOVE_ONE, BELOW_HALF, FRACTION, POSITIVE, Range, SHARE, parameters};

const FACTOR: Range<f64> = Range(|value| value > 0.0 && value <= 1.0, "more than 0 and at most 1");

parameters! {
    /// The parameters of `negative-curvature`, with the symbols of Moguerza and Prieto.
    NegativeCurvatureSettings in "negative_curvature" {
        /// Whether to follow directions of negative curvature. If not, it may end at a saddle.
        use_curvature: bool = true;
        /// The most degrees of freedom at which negative eigenvalues are reflected, at one solve
        /// each. With more, the Hessian is shifted and factored again.
        reflection_limit: usize = 100;
        /// ε: the least eigenvalue after a reflection.
        least_eigenvalue: f64 = 1e-8, POSITIVE;
        /// ε₁: the least negative curvature that is followed.
        least_curvature: f64 = 1e-7, POSITIVE;
        /// ε₂: how far the merit function's curvature may exceed that of the Newton system.
        curvature_mismatch: f64 = 1e-3, POSITIVE;
        /// The least length of a direction of negative curvature.
        least_length: f64 = 0.1, POSITIVE;
        /// β_dn: the most that it may move a variable towards a bound, in distances to that bound.
        reach: f64 = 100.0, ABOVE_ONE;
        /// γ: the share of the predicted decrease that a step must achieve.
        acceptable_ratio: f64 = 1e-4, BELOW_HALF;
        /// What backtracking multiplies α by.
        backtrack: f64 = 0.7, FRACTION;
        /// K: how far the rows' violation may grow.
        violation_growth: f64 = 7.5, ABOVE_ONE;
        /// δ_ρ: a penalty that has to rise becomes this many times the least that would do.
        penalty_growth: f64 = 2.0, ABOVE_ONE;
        /// δ̂_ρ: the descent that the penalties must bring about.
        descent: f64 = 0.0, SHARE;
        /// β_μ: a further factor on each barrier parameter that falls.
        barrier_decrease: f64 = 1.0, FACTOR;
        /// β_y: the part of the barrier parameters that all bounds share.
        barrier_spread: f64 = 0.0, SHARE;
        /// β_m: the weight of z − μ/x in the error that sets the barrier parameters.
        centrality_weight: f64 = 0.0, SHARE;
        /// β_λ: the least step of the multipliers in the Hessian.
        least_multiplier_step: f64 = 0.0, SHARE;
        /// β_z: the least step of the bounds' multipliers, as a share of the longest.
        least_dual_step: f64 = 0.0, SHARE;
    }
}
