//! The parameters of `byrd-omojokun`.

use serde::{Deserialize, Serialize};

use super::parameters::{ABOVE_ONE, FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `byrd-omojokun`.
    ByrdOmojokunSettings in "byrd_omojokun" {
        /// How the vertical step is found, and with it the multipliers and the correction.
        vertical: VerticalStep = VerticalStep::Dogleg;
        /// How the horizontal step is kept tangent to the rows.
        null_space: NullSpaceForm = NullSpaceForm::Projector;
        /// When the columns of a basis are chosen anew.
        new_basis: BasisChange = BasisChange::Heuristic;
        /// Whether, with a basis, the cheaper unscaled iteration is tried once the radius rests.
        unscaled: bool = true;
        /// Whether Heuristic II adjusts the penalty.
        penalty_heuristic: bool = true;
        /// Whether a rejected step that is nearly tangent gets a second-order correction.
        correction: bool = true;
        /// Whether a quasi-Newton pair takes the new multipliers at both ends of the step, and not
        /// each end's own.
        same_multipliers: bool = false;
        /// Δ₀, the first radius.
        first_radius: f64 = 1.0, POSITIVE;
        /// μ₀, the first and the least penalty.
        first_penalty: f64 = 1.0, POSITIVE;
        /// η, the least ratio of actual to predicted reduction that is accepted.
        acceptance: f64 = 0.1, FRACTION;
        /// ζ, the share of the radius that the vertical step may use.
        vertical_share: f64 = 0.8, FRACTION;
        /// After a very good step, the radius is at least this many times its length.
        growth: f64 = 10.0, ABOVE_ONE;
        /// εₕ, the factor by which the horizontal iteration cuts its residual.
        horizontal_tolerance: f64 = 0.01, FRACTION;
    }
}

/// How the step towards the linearized rows is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VerticalStep {
    /// A dogleg, with one factorization at each point.
    Dogleg,
    /// A dogleg, with conjugate gradients on JJᵀ.
    DoglegCg,
    /// Steihaug's iteration on JᵀJ, with conjugate gradients on JJᵀ for the rest.
    Steihaug,
}

/// How the null space of the Jacobian is represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NullSpaceForm {
    /// By I − Jᵀ(JJᵀ)⁻¹J, with the solver of the vertical step.
    Projector,
    /// By Z = [−B⁻¹N; I], with the LU factors of some columns B of the Jacobian.
    Basis,
}

/// When the columns of a basis are chosen anew. A singular basis is always replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BasisChange {
    /// When the solves show it to be ill conditioned: Heuristic I.
    Heuristic,
    /// At every point.
    Always,
    /// Never.
    Never,
}
