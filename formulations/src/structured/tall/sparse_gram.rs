//! AWAᵀ for a sparse A, in memory proportional to A and the result.

use karush_core::backend::{Allowance, LinearError};
use karush_core::operator::columns;
use sprs::CsMat;

use crate::columns::Columns;
use crate::structured::kernels::triangle;

/// What an entry takes here, and again in the matrix that is assembled from this one.
const ENTRY_BYTES: usize = 56;

#[derive(Clone, Debug)]
pub struct SparseGram {
    /// The upper triangle of the result.
    pub upper: CsMat<f64>,
    /// Aᵀ by columns.
    transpose: CsMat<f64>,
    /// The column being summed. All zero between columns.
    sums: Vec<f64>,
}

impl SparseGram {
    /// Finds the pattern, unless it would not fit.
    pub fn new(matrix: &CsMat<f64>, allowance: &Allowance) -> Result<Self, LinearError> {
        // The longest column alone fills a triangle. Beyond that the size shows only as it grows.
        let longest = columns(matrix).map(|(rows, _)| rows.len()).max().unwrap_or(0);
        let (mut entries, mut checked) = (0, triangle(longest));
        allowance.require_memory(checked, ENTRY_BYTES)?;
        let (order, transpose) = (matrix.rows(), matrix.transpose_view().to_csc());
        let mut upper = Columns::with_capacity(order, order);
        let (mut last_seen_in, mut rows) = (vec![usize::MAX; order], Vec::new());
        for (j, (variables, _)) in columns(&transpose).enumerate() {
            for (i, _) in variables.iter().flat_map(|&variable| down_to(matrix, variable, j)) {
                if std::mem::replace(&mut last_seen_in[i], j) != j {
                    rows.push(i);
                }
            }
            entries += rows.len();
            if entries > 2 * checked {
                checked = entries;
                allowance.require_memory(checked, ENTRY_BYTES)?;
            }
            rows.sort_unstable();
            upper.push(rows.drain(..).map(|i| (i, 0.0)));
        }
        Ok(Self { upper: upper.finish(order), transpose, sums: vec![0.0; order] })
    }

    pub fn compute(&mut self, matrix: &CsMat<f64>, weights: &[f64]) {
        let results = self.upper.outer_iterator_mut();
        for (j, ((variables, values), mut result)) in
            columns(&self.transpose).zip(results).enumerate()
        {
            for (&variable, value) in variables.iter().zip(values) {
                let weight = weights[variable] * value;
                down_to(matrix, variable, j).for_each(|(i, other)| self.sums[i] += weight * other);
            }
            result.iter_mut().for_each(|(i, entry)| *entry = std::mem::take(&mut self.sums[i]));
        }
    }
}

/// The entries of a column, as far as the row `last`.
fn down_to(matrix: &CsMat<f64>, column: usize, last: usize) -> impl Iterator<Item = (usize, f64)> {
    let span = matrix.indptr().outer_inds_sz(column);
    let entries = matrix.indices()[span.clone()].iter().zip(&matrix.data()[span]);
    entries.map(|(&row, &value)| (row, value)).take_while(move |&(row, _)| row <= last)
}
