//! The seam for least-squares problems.

use karush_core::nonlinear::{EvaluationError, NonlinearError};

use super::Real;

/// The problem of minimizing ½‖F(x)‖² subject to c(x) = 0, with its functions in the type `T`.
///
/// Write the methods that the [`Shape`] promises. Each overwrites its output. An error, or a result
/// that is not finite, makes the solver try a shorter step.
#[allow(unused_variables, reason = "the defaults name their arguments for the documentation")]
pub trait LeastSquaresProblem<T: Real = f64> {
    /// The sizes, the start and the places of the derivatives' entries.
    fn shape(&self) -> Shape;

    /// F(x).
    fn residuals(&self, x: &[T], values: &mut [T]) -> Result<(), EvaluationError>;

    /// The entries of the Jacobian of F.
    fn residual_jacobian(&self, x: &[T], entries: &mut [T]) -> Result<(), EvaluationError>;

    /// The entries of `Σ weights[i] · ∇²Fᵢ`. The weights are in general not F(x).
    fn residual_hessian(
        &self,
        x: &[T],
        weights: &[T],
        entries: &mut [T],
    ) -> Result<(), EvaluationError> {
        not_written()
    }

    /// c(x).
    fn constraints(&self, x: &[T], values: &mut [T]) -> Result<(), EvaluationError> {
        not_written()
    }

    /// The entries of the Jacobian of c.
    fn constraint_jacobian(&self, x: &[T], entries: &mut [T]) -> Result<(), EvaluationError> {
        not_written()
    }

    /// The entries of `Σ weights[i] · ∇²cᵢ`.
    fn constraint_hessian(
        &self,
        x: &[T],
        weights: &[T],
        entries: &mut [T],
    ) -> Result<(), EvaluationError> {
        not_written()
    }
}

fn not_written() -> Result<(), EvaluationError> {
    Err(EvaluationError::new("the problem's shape promises this function, but it was not written"))
}

/// What is known of a least-squares problem apart from its functions.
///
/// A matrix is given by the `(row, column)` places of its entries, and entries in one place are
/// summed. Of a Hessian, give the upper triangle only. One with no places is taken to be zero.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// Where to start.
    pub start: Vec<f64>,
    /// The length of F.
    pub residual_count: usize,
    /// The length of c.
    pub row_count: usize,
    /// The places of the Jacobian of F.
    pub residual_jacobian: Vec<(usize, usize)>,
    /// The places of the Hessians of F. With none, the method is Gauss and Newton's.
    pub residual_hessian: Vec<(usize, usize)>,
    /// The places of the Jacobian of c.
    pub constraint_jacobian: Vec<(usize, usize)>,
    /// The places of the Hessians of c.
    pub constraint_hessian: Vec<(usize, usize)>,
}

impl Shape {
    /// This many residuals, whose Jacobian has these places, and no constraints.
    pub fn new(start: impl Into<Vec<f64>>, count: usize, jacobian: &[(usize, usize)]) -> Self {
        let (start, residual_jacobian) = (start.into(), jacobian.to_vec());
        Self { start, residual_count: count, residual_jacobian, ..Self::default() }
    }

    /// Adds this many constraints, whose Jacobian has these places.
    #[must_use]
    pub fn with_constraints(self, count: usize, jacobian: &[(usize, usize)]) -> Self {
        Self { row_count: count, constraint_jacobian: jacobian.to_vec(), ..self }
    }

    /// Adds the places of the second derivatives.
    #[must_use]
    pub fn with_hessians(self, residual: &[(usize, usize)], constraint: &[(usize, usize)]) -> Self {
        Self {
            residual_hessian: residual.to_vec(),
            constraint_hessian: constraint.to_vec(),
            ..self
        }
    }

    /// The places of A above B.
    pub(super) fn jacobian_places(&self) -> impl Iterator<Item = (usize, usize)> {
        let below = self.constraint_jacobian.iter().map(|&(i, j)| (self.residual_count + i, j));
        self.residual_jacobian.iter().copied().chain(below)
    }

    /// The places of the terms of H.
    pub(super) fn hessian_places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.residual_hessian.iter().chain(&self.constraint_hessian).copied()
    }

    pub(super) fn validate(&self) -> Result<(), NonlinearError> {
        let n = self.start.len();
        for (matrix, places, rows) in [
            ("residuals' Jacobian", &self.residual_jacobian, self.residual_count),
            ("constraints' Jacobian", &self.constraint_jacobian, self.row_count),
            ("residuals' Hessian", &self.residual_hessian, n),
            ("constraints' Hessian", &self.constraint_hessian, n),
        ] {
            if let Some(index) = places.iter().position(|&(i, j)| i >= rows || j >= n) {
                let ((row, column), shape) = (places[index], (rows, n));
                return Err(NonlinearError::PlaceOutside { matrix, index, row, column, shape });
            }
        }
        for places in [&self.residual_hessian, &self.constraint_hessian] {
            if let Some(index) = places.iter().position(|(row, column)| row > column) {
                let (row, column) = places[index];
                return Err(NonlinearError::BelowDiagonal { index, row, column });
            }
        }
        Ok(())
    }
}
