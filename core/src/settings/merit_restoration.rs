//! The parameters of `merit-restoration`.

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `merit-restoration`.
    MeritRestorationSettings in "merit_restoration" {
        /// K, the accelerated steps tried in each iteration. Zero gives plain inexact restoration.
        accelerations: usize = 1;
        /// r, the share of the violation that a restoration may leave.
        reduction: f64 = 0.3, FRACTION;
        /// θ₀, the first weight of the Lagrangian in the merit function.
        first_weight: f64 = 0.9, FRACTION;
        /// σ_min, the regularization after a first trial has failed.
        least_regularization: f64 = 1e-2, POSITIVE;
        /// α̃. An accelerated step may raise the Lagrangian by this many times the violation.
        allowed_rise: f64 = 1e8, POSITIVE;
    }
}
