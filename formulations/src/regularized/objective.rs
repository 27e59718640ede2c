//! The callbacks that state φ.

use karush_core::operator::Operator;
use karush_core::problem::{MatrixInput, Stored};

/// Why a callback could not answer. Any error or string converts to it.
pub type CallbackError = Box<dyn std::error::Error + Send + Sync>;

/// A convex function φ that is twice differentiable between the bounds.
///
/// Each variable of `x` lies strictly between its bounds, unless it is fixed. For a fixed variable,
/// the gradient and a diagonal Hessian need not be finite.
pub trait Objective {
    /// φ(x).
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError>;

    /// Overwrites `gradient` with ∇φ(x).
    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError>;

    /// ∇²φ(x). A change of pattern costs a new analysis.
    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError>;

    /// Whether φ is linear or quadratic. If so its Hessian is asked for once, and `x` may lie
    /// outside the bounds.
    fn is_quadratic(&self) -> bool {
        false
    }
}

/// The second derivatives at one point.
#[non_exhaustive]
pub enum Hessian<'a> {
    /// The diagonal, when φ is separable.
    Diagonal(Vec<f64>),
    /// Triplets, or a sparse or dense matrix.
    Matrix(Stored, MatrixInput),
    /// A symmetric operator. If it has no entries, it needs a matrix-free formulation and backend.
    Operator(Box<dyn Operator + 'a>),
}
