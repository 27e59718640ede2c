//! The parameters of `regularized-sqp`.

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `regularized-sqp`. Its factorization-free variant runs when
    /// `exact_hessian` is off, or the problem lacks the entries of its Jacobian or its Hessian.
    RegularizedSqpSettings in "regularized_sqp" {
        /// The floor under the outer iterations' δ. A tighter tolerance takes its place.
        least_delta: f64 = 1e-8, FRACTION;
        /// How far a full step may raise the error and still be kept, as a multiple of δ.
        slack: f64 = 10.0, POSITIVE;
        /// Whether to add safeguards that the paper lacks: against a penalty that is too stiff or
        /// too weak, a lax LSMR solve, and a run of quasi-Newton pairs with negative curvature.
        safeguards: bool = true;
    }
}
