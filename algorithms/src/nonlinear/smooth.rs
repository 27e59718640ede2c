//! A smooth problem as the methods see it, and its values at a point.

use karush_core::nonlinear::{EvaluationError, NonlinearError};
use karush_core::operator::{Operator, Sparse};
use karush_core::problem::Intervals;
use sprs::CsMat;

/// The functions of a minimization within bounds, whose Lagrangian is f − yᵀc.
///
/// A [`Program`](super::Program) is one. So is a subproblem that a method builds on it.
pub trait Smooth {
    /// The limits on x, none of them equal.
    fn bounds(&self) -> Intervals<'_>;

    /// The length of c.
    fn row_count(&self) -> usize;

    /// The number of variables before the slacks, which come last and enter only linearly.
    fn decision_count(&self) -> usize;

    /// f(x).
    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError>;

    /// Overwrites `values` with c(x).
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError>;

    /// Overwrites `gradient` with ∇f(x).
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError>;

    /// A matrix by columns for [`jacobian`](Self::jacobian) to fill.
    fn jacobian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError>;

    /// Fills in the Jacobian of c.
    fn jacobian(&mut self, x: &[f64], jacobian: &mut CsMat<f64>) -> Result<(), EvaluationError>;

    /// A matrix by columns for [`hessian`](Self::hessian) to fill.
    fn hessian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError>;

    /// Fills in the upper triangle of `weight · ∇²f − Σ yᵢ∇²cᵢ`. A failure leaves it as it was.
    fn hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        y: &[f64],
        hessian: &mut CsMat<f64>,
    ) -> Result<(), EvaluationError>;

    /// The row of each slack, which it enters with the factor −1.
    fn slack_rows(&self) -> &[usize] {
        &[]
    }

    /// The length of x.
    fn variable_count(&self) -> usize {
        self.bounds().lower.len()
    }
}

/// A point, with the values of the functions there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The point.
    pub x: Vec<f64>,
    /// f(x).
    pub objective: f64,
    /// c(x).
    pub rows: Vec<f64>,
}

impl Sample {
    /// Evaluates at `x`.
    pub fn new(problem: &mut dyn Smooth, x: Vec<f64>) -> Result<Self, EvaluationError> {
        let mut sample = Self { x, objective: 0.0, rows: vec![0.0; problem.row_count()] };
        sample.evaluate(problem).map(|()| sample)
    }

    /// Evaluates again, after `x` has changed.
    pub fn evaluate(&mut self, problem: &mut dyn Smooth) -> Result<(), EvaluationError> {
        problem.constraints(&self.x, &mut self.rows)?;
        self.objective = problem.objective(&self.x)?;
        Ok(())
    }
}

/// The first derivatives at a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slopes {
    /// ∇f.
    pub gradient: Vec<f64>,
    /// J, by columns.
    pub jacobian: CsMat<f64>,
}

impl Slopes {
    /// Evaluates at `x`.
    pub fn new(problem: &mut dyn Smooth, x: &[f64]) -> Result<Self, NonlinearError> {
        let jacobian = problem.jacobian_pattern()?;
        let mut slopes = Self { gradient: vec![0.0; x.len()], jacobian };
        slopes.evaluate(problem, x)?;
        Ok(slopes)
    }

    /// Evaluates at another point.
    pub fn evaluate(&mut self, problem: &mut dyn Smooth, x: &[f64]) -> Result<(), EvaluationError> {
        problem.gradient(x, &mut self.gradient)?;
        problem.jacobian(x, &mut self.jacobian)
    }

    /// Overwrites `gradient` with ∇f − Jᵀy.
    pub fn lagrangian_gradient(&self, y: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.gradient);
        Sparse(&self.jacobian).transpose_multiply_add(-1.0, y, gradient);
    }
}
