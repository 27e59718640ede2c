//! What the four methods have in common.

use karush_core::backend::{Allowance, LinearError, MatrixClass};
use karush_core::operator::Operator;
use karush_core::vector::norm;

use crate::preconditioner::Preconditioner;

/// When a cycle ends: once the residual is cut by this factor, or after this many iterations, or
/// when the time is up.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub reduction: f64,
    pub iterations: usize,
    pub allowance: &'a Allowance,
}

impl Goal<'_> {
    /// Whether another iteration may follow this many.
    pub fn allows(&self, done: usize) -> bool {
        done < self.iterations && self.allowance.require_time().is_ok()
    }
}

/// One Krylov method, with the vectors that it works in.
pub trait Recurrence: Clone + Default + Send + 'static {
    const NAME: &str;
    const SUMMARY: &str;
    const ACCEPTS: MatrixClass;
    /// The products with the matrix in one iteration.
    const PRODUCTS: f64 = 1.0;

    /// The length of a cycle, if the method has that option.
    fn restart(&mut self) -> Option<&mut usize> {
        None
    }

    fn resize(&mut self, order: usize) -> Result<(), LinearError>;

    /// Runs one cycle from zero. `x` holds the right-hand side, which is not zero, and then the
    /// last iterate. Returns the number of iterations.
    fn run(
        &mut self,
        matrix: &dyn Operator,
        preconditioner: &mut dyn Preconditioner,
        x: &mut [f64],
        goal: Goal,
    ) -> usize;
}

pub fn rescale(vector: &mut [f64], factor: f64) {
    vector.iter_mut().for_each(|entry| *entry *= factor);
}

/// Scales a vector to unit length unless it is zero, and returns the length that it had.
pub fn normalize(vector: &mut [f64]) -> f64 {
    let length = norm(vector);
    if length > 0.0 {
        rescale(vector, length.recip());
    }
    length
}
