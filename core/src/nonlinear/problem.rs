//! The seam for nonlinear programs.

use super::Outline;

/// A smooth program, given by its functions:
///
/// ```text
/// minimize or maximize   f(x)
/// subject to             row_lower ≤ c(x) ≤ row_upper
///                        lower ≤ x ≤ upper
/// ```
///
/// Write the methods that the [`Structure`] promises. Each overwrites its output, and is called
/// only with x inside the limits on x. An error, or a result that is not finite, makes the solver
/// try a shorter step.
#[allow(unused_variables, reason = "the defaults name their arguments for the documentation")]
pub trait NonlinearProblem {
    /// The sizes, limits, names and start.
    fn outline(&self) -> &Outline;

    /// Which derivatives there are. A solve asks once, before any evaluation.
    fn structure(&mut self) -> Structure;

    /// f(x).
    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError>;

    /// ∇f(x).
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError>;

    /// c(x).
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }

    /// The entries of the Jacobian J, in the order of the structure.
    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }

    /// J(x) times `vector`.
    fn jacobian_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }

    /// J(x)ᵀ times `vector`.
    fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }

    /// The entries of `objective_weight · ∇²f + Σ row_weights[i] · ∇²cᵢ`, in the order of the
    /// structure.
    fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        entries: &mut [f64],
    ) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }

    /// That matrix times `vector`.
    fn hessian_product(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        Err(EvaluationError::not_written())
    }
}

/// How a matrix of derivatives is given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derivative {
    /// By its entries at these `(row, column)` places. Entries in one place are summed. Of the
    /// Hessian, give the upper triangle only: row ≤ column.
    Entries(Vec<(usize, usize)>),
    /// By its products with vectors.
    Products,
    /// Not at all. For the Hessian the solver then builds a quasi-Newton approximation.
    Absent,
}

impl Derivative {
    /// Every entry of a matrix of this shape, row by row.
    pub fn dense(rows: usize, columns: usize) -> Self {
        Self::Entries((0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))).collect())
    }

    /// The upper triangle of a matrix of this order, row by row.
    pub fn dense_triangle(order: usize) -> Self {
        Self::Entries((0..order).flat_map(|i| (i..order).map(move |j| (i, j))).collect())
    }

    /// The places of the entries, which are none unless the matrix is given by them.
    pub fn places(&self) -> &[(usize, usize)] {
        if let Self::Entries(places) = self { places } else { &[] }
    }
}

/// How a problem gives a matrix of derivatives: a [`Derivative`] without its places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are those of Derivative")]
#[non_exhaustive]
pub enum Form {
    Entries,
    Products,
    Absent,
}

/// The derivatives that a problem offers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// The Jacobian of the rows.
    pub jacobian: Derivative,
    /// The Hessian of the Lagrangian.
    pub hessian: Derivative,
    /// For each row, whether it is known to be linear. Empty if nothing is known.
    pub linear_rows: Vec<bool>,
    /// Whether the objective is known to be a polynomial of degree two or less.
    pub is_objective_quadratic: bool,
}

impl Structure {
    /// These derivatives, of functions of which nothing more is known.
    pub fn new(jacobian: Derivative, hessian: Derivative) -> Self {
        Self { jacobian, hessian, linear_rows: Vec::new(), is_objective_quadratic: false }
    }
}

/// Why a function could not be evaluated at a point.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct EvaluationError {
    reason: String,
}

impl EvaluationError {
    /// An error with this reason, which the user is shown if the solver has to give up.
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into() }
    }

    fn not_written() -> Self {
        Self::new("the problem's structure promises this function, but it was not written")
    }
}
