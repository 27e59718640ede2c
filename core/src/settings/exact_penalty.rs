//! The parameters of `exact-penalty`.

use serde::{Deserialize, Serialize};

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `exact-penalty`.
    ExactPenaltySettings in "exact_penalty" {
        /// What minimizes the penalty function f + τ‖c‖.
        inner_solver: InnerSolver = InnerSolver::R2nBfgs;
        /// When the method ends. Whichever it is, the checker gives the status.
        stop: StopRule = StopRule::Checker;
        /// τ₀, the first weight of ‖c‖.
        first_penalty: f64 = 500.0, POSITIVE;
        /// β₁, which is added to τ when the penalty function's minimizer is not feasible enough.
        penalty_increment: f64 = 500.0, POSITIVE;
        /// ε₀, the tolerance of the first inner solve.
        first_tolerance: f64 = 1e-2, POSITIVE;
        /// β₂, which multiplies that tolerance when τ stays.
        tolerance_factor: f64 = 0.1, FRACTION;
        /// β₃. Each inner solve starts with the regularization σ = β₃τ.
        sigma_per_penalty: f64 = 1e-2, POSITIVE;
        /// β₄, the least σ.
        least_sigma: f64 = f64::EPSILON, POSITIVE;
    }
}

/// What minimizes the penalty function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InnerSolver {
    /// R2, which takes proximal gradient steps.
    R2,
    /// R2N, with a limited-memory BFGS model of the objective.
    R2nBfgs,
    /// R2N, with a limited-memory SR1 model of the objective.
    R2nSr1,
}

/// When the method ends. The tolerance ε of the paper's two tests is `tol_abs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopRule {
    /// When the checker accepts an iterate.
    Checker,
    /// When ‖∇f − Jᵀy‖₂ and ‖c‖₂ are at most ε, as in the paper's experiments.
    Residuals,
    /// When the inner tolerance and the feasibility measure √θ are at most ε, as in its theory.
    Measures,
}
