//! An order of diagonal pivots for a matrix of any class.

use karush_core::backend::{LinearError, SystemMatrix};
use sprs::TriMat;

use crate::ordering::{self, Elimination};

/// A fill-reducing elimination of the pattern of K + Kᵀ.
pub fn symmetrized(matrix: &SystemMatrix) -> Result<Elimination, LinearError> {
    let entries = matrix.entries()?;
    if matrix.class.is_symmetric() {
        return ordering::fill_reducing(entries, matrix.signs, matrix.allowance);
    }
    let mut upper = TriMat::with_capacity(entries.shape(), entries.nnz());
    entries.iter().for_each(|(_, (i, j))| upper.add_triplet(i.min(j), i.max(j), 1.0));
    ordering::fill_reducing(&upper.to_csc(), matrix.signs, matrix.allowance)
}
