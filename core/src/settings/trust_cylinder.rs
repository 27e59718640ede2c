//! The parameters of `trust-cylinder`.

use serde::{Deserialize, Serialize};

use super::parameters::{ABOVE_ONE, FRACTION, POSITIVE, Range, parameters};

const POSITIVE_IF_GIVEN: Range<Option<f64>> =
    Range(|value| value.is_none_or(POSITIVE.0), POSITIVE.1);

parameters! {
    /// The parameters of `trust-cylinder`.
    TrustCylinderSettings in "trust_cylinder" {
        /// How the systems in JJᵀ are solved.
        systems: Systems = Systems::Factored;
        /// The diagonals on each side of the main one in the preconditioner of `banded-cg`.
        bandwidth: usize = 5, Range(|width| width <= 1000, "at most 1000");
        /// The first ρ_max, the widest that a cylinder may be. By default it follows from the start.
        first_cylinder: Option<f64> = None, POSITIVE_IF_GIVEN;
        /// The first radius of both steps. By default it is 10‖x‖, and at least 10⁵.
        first_radius: Option<f64> = None, POSITIVE_IF_GIVEN;
        /// Δ_min, the least radius with which an iteration begins.
        least_radius: f64 = 1e-5, POSITIVE;
        /// η₁, the least ratio of actual to predicted reduction that is accepted.
        acceptance: f64 = 1e-3, FRACTION;
        /// η₂, the ratio above which the radius grows.
        success: f64 = 0.7, FRACTION;
        /// α_R, the factor on the radius after a rejection.
        shrinkage: f64 = 0.25, Range(|value| value > 0.0 && value <= 0.9, "more than 0 and at most 0.9");
        /// α_I, the factor on the radius after a success.
        growth: f64 = 2.5, ABOVE_ONE;
        /// The most restoration steps in a row that keep the Jacobian of an earlier point.
        jacobian_reuses: usize = 4;
        /// Whether a horizontal step that strays from the rows gets a second-order correction.
        correction: bool = true;
    }
}

/// How the systems in JJᵀ are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Systems {
    /// By the formulation and the backend, with one factorization for each Jacobian.
    Factored,
    /// By conjugate gradients, preconditioned by a band of JJᵀ.
    BandedCg,
}
