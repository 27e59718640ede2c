//! The diagonal preconditioner.

use karush_core::backend::{Analysis, LinearError, SystemMatrix};

use super::{Half, Preconditioner};
use crate::equilibration::{Equilibration, scale};

/// The usual number of passes over the entries that equilibration takes.
const PASSES: f64 = 5.0;

/// The positive diagonal M₁ and M₂ that equilibrate M₁⁻¹KM₂⁻¹.
///
/// For a positive definite matrix this tends to Jacobi's M = diag(K). Unlike that, it makes sense
/// for a saddle-point matrix, much of whose diagonal is mere regularization.
#[derive(Clone, Default)]
pub struct Diagonal(Equilibration);

impl Preconditioner for Diagonal {
    fn name(&self) -> &str {
        "diagonal"
    }

    fn analyse(&mut self, matrix: &SystemMatrix) -> Result<Analysis, LinearError> {
        let n = matrix.order();
        self.0 = Equilibration::new(n);
        Ok(Analysis::new(n, PASSES * matrix.entries()?.nnz() as f64, n as f64))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError> {
        self.0.compute(matrix)
    }

    fn apply(&mut self, vector: &mut [f64]) {
        scale(vector, &self.0.rows);
        scale(vector, &self.0.columns);
    }

    fn apply_half(&mut self, half: Half, vector: &mut [f64]) {
        match half {
            Half::Left | Half::LeftTransposed => scale(vector, &self.0.rows),
            Half::Right | Half::RightTransposed => scale(vector, &self.0.columns),
        }
    }
}
