//! Eigenvalues and singular values of dense matrices, for experiments.
//!
//! Each function returns its values in ascending order, or nothing if an entry is not finite or the
//! iteration does not converge. All run on one thread, so that their results repeat.

mod double_double;
mod extended;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{MatRef, Par};
use nalgebra::DMatrix;

/// The arithmetic of a computation. Its error is about the unit roundoff times the matrix's norm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// About 16 digits.
    Double,
    /// About 31 digits, from pairs of doubles.
    Extended,
}

/// The eigenvalues of a symmetric matrix, given in full.
pub fn symmetric_eigenvalues(matrix: &DMatrix<f64>, precision: Precision) -> Option<Vec<f64>> {
    ascending(matrix, |view, values| {
        if precision == Precision::Extended {
            return extended::eigenvalues(matrix);
        }
        let (none, tuning) = (ComputeEigenvectors::No, Default::default());
        let need = evd::self_adjoint_evd_scratch::<f64>(view.nrows(), none, Par::Seq, tuning);
        let mut memory = MemBuffer::try_new(need).ok()?;
        let stack = MemStack::new(&mut memory);
        evd::self_adjoint_evd(view, values.as_mut(), None, Par::Seq, stack, tuning).ok()?;
        Some(listed(values))
    })
}

/// The singular values of a matrix, as many as its shorter side.
pub fn singular_values(matrix: &DMatrix<f64>, precision: Precision) -> Option<Vec<f64>> {
    ascending(matrix, |view, values| {
        if precision == Precision::Extended {
            return extended::singular_values(matrix);
        }
        let ((rows, columns), none, tuning) =
            (view.shape(), ComputeSvdVectors::No, Default::default());
        let need = svd::svd_scratch::<f64>(rows, columns, none, none, Par::Seq, tuning);
        let mut memory = MemBuffer::try_new(need).ok()?;
        let stack = MemStack::new(&mut memory);
        svd::svd(view, values.as_mut(), None, None, Par::Seq, stack, tuning).ok()?;
        Some(listed(values))
    })
}

/// The real parts of the eigenvalues of any square matrix, in double precision.
pub fn real_parts(matrix: &DMatrix<f64>) -> Option<Vec<f64>> {
    ascending(matrix, |view, values| {
        let (none, tuning) = (ComputeEigenvectors::No, Default::default());
        let need = evd::evd_scratch::<f64>(view.nrows(), none, none, Par::Seq, tuning);
        let (mut memory, mut imaginary) = (MemBuffer::try_new(need).ok()?, values.clone());
        let (real, stack) = (values.as_mut(), MemStack::new(&mut memory));
        evd::evd_real(view, real, imaginary.as_mut(), None, None, Par::Seq, stack, tuning).ok()?;
        Some(listed(values))
    })
}

/// Lends faer's view of a matrix and room for its values, and sorts what comes back.
fn ascending(
    matrix: &DMatrix<f64>,
    compute: impl FnOnce(MatRef<f64>, &mut Diag<f64>) -> Option<Vec<f64>>,
) -> Option<Vec<f64>> {
    let is_finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
    if matrix.is_empty() || !is_finite(matrix.as_slice()) {
        return matrix.is_empty().then(Vec::new);
    }
    let (rows, columns) = matrix.shape();
    let view = MatRef::from_column_major_slice(matrix.as_slice(), rows, columns);
    let mut values = compute(view, &mut Diag::zeros(rows.min(columns)))?;
    values.sort_by(f64::total_cmp);
    is_finite(&values).then_some(values)
}

fn listed(values: &Diag<f64>) -> Vec<f64> {
    values.column_vector().iter().copied().collect()
}
