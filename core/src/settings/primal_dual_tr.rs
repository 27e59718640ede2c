//! The parameters of `primal-dual-tr`.

use super::parameters::{ABOVE_ONE, BELOW_HALF, FRACTION, POSITIVE, SHARE, parameters};

parameters! {
    /// The parameters of `primal-dual-tr`, with the symbols of Gertz and Gill.
    PrimalDualTrSettings in "primal_dual_tr" {
        /// η₁: the share of the model's decrease that a step must achieve.
        acceptable_ratio: f64 = 0.1, BELOW_HALF;
        /// η₂: the share at which the radius may grow.
        good_ratio: f64 = 0.25, BELOW_HALF;
        /// γ₂: what backtracking multiplies a step by.
        backtrack: f64 = 0.5, FRACTION;
        /// γ₃: the radius after a good step, as a multiple of that step.
        expansion: f64 = 2.0, ABOVE_ONE;
        /// ε: the relative error allowed in the length of a step to the boundary.
        subproblem_tolerance: f64 = 0.1, FRACTION;
        /// ω: the weight of the bracket's lower end in a safeguarded shift.
        safeguard: f64 = 0.99, FRACTION;
        /// τ: μ falls only when no complementarity product is above μ/τ.
        centrality: f64 = 1.0 / 9.0, BELOW_HALF;
        /// What an outer iteration multiplies the barrier parameter by.
        barrier_decrease: f64 = 0.25, FRACTION;
        /// β₀: what the first outer iteration multiplies the penalty parameter by.
        penalty_decrease: f64 = 0.81, FRACTION;
        /// The first penalty parameter μ_E, as a share of the start's error. The paper has 0.01.
        first_penalty: f64 = 1e-4, POSITIVE;
        /// The violation μ_E‖y‖ stays above this share of the barrier parameter. The paper has 0.
        least_penalty: f64 = 0.01, SHARE;
        /// Whether backtracking always resets the equations' multipliers too, as in the paper.
        reset_equations: bool = false;
        /// How far a cold start is moved inside its limits, as a share of their size.
        margin: f64 = 0.1, BELOW_HALF;
        /// The most second-order corrections of a trial point. The paper has none.
        corrections: usize = 4;
    }
}
