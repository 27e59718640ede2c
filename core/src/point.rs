//! A primal-dual point of a user's problem.

use crate::problem::{Field, ProblemError, QuadraticProgram};

/// Variables and multipliers, such that ∇f − Aᵀy − z = 0 at an optimum.
///
/// When minimizing, a multiplier is ≥ 0 at a lower bound and ≤ 0 at an upper one. When maximizing,
/// the reverse. Either way it is the rate at which the optimum changes with that bound.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    /// The variables.
    pub x: Vec<f64>,
    /// One multiplier per row.
    pub y: Vec<f64>,
    /// One multiplier per variable.
    pub z: Vec<f64>,
}

impl Point {
    /// The origin, with this many variables and rows.
    pub fn zeros(variables: usize, rows: usize) -> Self {
        Self { x: vec![0.0; variables], y: vec![0.0; rows], z: vec![0.0; variables] }
    }
}

impl QuadraticProgram {
    /// Checks that `x` and `y` are finite and of this problem's sizes.
    #[doc(hidden)]
    pub fn check_start(&self, x: &[f64], y: &[f64]) -> Result<(), ProblemError> {
        Field::StartVariables.check_finite(x, self.variable_count())?;
        Field::StartMultipliers.check_finite(y, self.row_count())
    }
}
