//! Sparse matrices that are stored by columns. Of a symmetric one, the upper triangle is stored.

use sprs::CsMat;

use super::{Operator, Sparse};

/// The rows and values of each column of a matrix stored by columns.
pub fn columns(matrix: &CsMat<f64>) -> impl ExactSizeIterator<Item = (&[usize], &[f64])> + Clone {
    debug_assert!(matrix.is_csc());
    let (starts, rows, values) =
        (matrix.indptr().into_raw_storage(), matrix.indices(), matrix.data());
    starts.windows(2).map(|span| (&rows[span[0]..span[1]], &values[span[0]..span[1]]))
}

/// The rows and values of one column.
#[inline]
pub fn column(matrix: &CsMat<f64>, index: usize) -> (&[usize], &[f64]) {
    let span = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[span.clone()], &matrix.data()[span])
}

/// Each diagonal entry of an upper triangle, if it is stored. Unlike sprs, this needs no search.
pub fn diagonal(upper: &CsMat<f64>) -> impl Iterator<Item = Option<f64>> {
    let columns = columns(upper).enumerate();
    columns.map(|(j, (rows, values))| values.last().copied().filter(|_| rows.last() == Some(&j)))
}

/// Mx.
pub fn times(matrix: &CsMat<f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.rows()];
    Sparse(matrix).multiply_add(1.0, vector, &mut product);
    product
}

/// Mᵀx.
pub fn transpose_times(matrix: &CsMat<f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.cols()];
    Sparse(matrix).transpose_multiply_add(1.0, vector, &mut product);
    product
}

/// Adds |M||x| to `sizes`: the size of the terms in each entry of Mx, which its error is judged by.
pub fn add_term_sizes(matrix: &CsMat<f64>, x: &[f64], sizes: &mut [f64]) {
    for ((rows, values), x) in columns(matrix).zip(x) {
        rows.iter().zip(values).for_each(|(&row, value)| sizes[row] += (value * x).abs());
    }
}

/// Adds the squared length of each row to `squares`.
pub fn add_row_squares(matrix: &CsMat<f64>, squares: &mut [f64]) {
    matrix
        .indices()
        .iter()
        .zip(matrix.data())
        .for_each(|(&row, value)| squares[row] += value * value);
}

/// Whether two matrices have one shape, and entries in the same places.
pub fn have_same_pattern(a: &CsMat<f64>, b: &CsMat<f64>) -> bool {
    a.structure_view() == b.structure_view()
}

/// A square matrix with no entries.
pub fn zero(order: usize) -> CsMat<f64> {
    CsMat::new_csc((order, order), vec![0; order + 1], Vec::new(), Vec::new())
}

/// A square matrix, brought up to this order by empty rows and columns.
pub fn padded(matrix: CsMat<f64>, order: usize) -> CsMat<f64> {
    let (mut starts, rows, values) = matrix.into_raw_storage();
    starts.resize(order + 1, rows.len());
    CsMat::new_csc((order, order), starts, rows, values)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ⎡2  3⎤, with nothing stored for its last diagonal entry.
    /// ⎣·  ·⎦
    fn upper() -> CsMat<f64> {
        CsMat::new_csc((2, 2), vec![0, 1, 2], vec![0, 0], vec![2.0, 3.0])
    }

    #[test]
    fn the_end_of_a_column_need_not_be_on_the_diagonal() {
        assert_eq!(diagonal(&padded(upper(), 3)).collect::<Vec<_>>(), [Some(2.0), None, None]);
    }

    #[test]
    fn a_pattern_has_a_shape_and_no_values() {
        assert!(have_same_pattern(&upper(), &upper().map(|value| -value)));
        assert!(!have_same_pattern(&upper(), &zero(2)));
        assert!(!have_same_pattern(&zero(2), &CsMat::zero((3, 2)).into_csc()));
    }
}
