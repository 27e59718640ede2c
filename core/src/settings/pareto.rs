//! The parameters of inexact restoration over a Pareto set.

use serde::{Deserialize, Serialize};

use super::parameters::{BELOW_HALF, FRACTION, POSITIVE, SHARE, parameters};

/// What the tangent step reduces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Merit {
    /// IR_F: the leader's objective.
    Objective,
    /// IR_L: its Lagrangian, with multipliers for the follower's optimality conditions.
    Lagrangian,
}

parameters! {
    /// The parameters of inexact restoration over a Pareto set.
    ParetoSettings in "pareto" {
        /// The function in the merit function and in the tangent step.
        merit: Merit = Merit::Objective;
        /// ξ_max, the first product of a slack and its multiplier. Zero gives the plain method.
        perturbation: f64 = 1e-2, SHARE;
        /// ξ_dec. The perturbation falls at least by this factor in each iteration.
        perturbation_decrease: f64 = 0.8, FRACTION;
        /// The weights to start from, one for each objective. If empty, they are all equal.
        first_weights: Vec<f64> = Vec::new();
        /// ε, the least weight of an objective, where the weights sum to 1.
        least_weight: f64 = 1e-4, BELOW_HALF;
        /// δ, the half-width of the box around each tangent step.
        radius: f64 = 10.0, POSITIVE;
        /// ε_opt. A tangent direction that is no longer than this counts as zero.
        stationarity: f64 = 1e-4, FRACTION;
        /// Whether to take a nonconvex follower, whose answers are then only locally efficient.
        local_efficiency: bool = false;
    }
}
