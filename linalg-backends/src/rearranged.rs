//! A copy of a matrix in the layout that a library wants, which is cheap to refill.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use karush_core::backend::{LinearError, SystemMatrix};
use karush_core::operator::columns;
use sprs::CsMat;

use crate::guards::{not_analysed, require_finite};
use crate::ordering::{Entry, Lists};

/// A square matrix by columns with sorted rows, each entry of which is one of another matrix.
#[derive(Clone, Debug, Default)]
pub struct Rearranged {
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
    pub values: Vec<f64>,
    /// The place of each value in the original.
    sources: Vec<u32>,
    /// The order and the number of entries of the original.
    original_size: (usize, usize),
}

impl Rearranged {
    /// Sends the entry in row i and column j to each of `places(i, j)`.
    pub fn new<P: IntoIterator<Item = (usize, usize)>>(
        original: &CsMat<f64>,
        places: impl Fn(usize, usize) -> P,
    ) -> Result<Self, LinearError> {
        let (n, places) = (original.cols(), &places);
        if original.nnz() > u32::MAX as usize / 2 {
            return Err(LinearError::too_large(original.nnz()));
        }
        let by_rows = Lists::group(n, || {
            let entries = columns(original).enumerate();
            let entries = entries.flat_map(|(j, (rows, _))| rows.iter().map(move |&i| (i, j)));
            entries.zip(0..).flat_map(|((i, j), source)| {
                places(i, j).into_iter().map(move |(i, j)| (i, Entry { index: j as u32, source }))
            })
        });
        let Lists { starts, items } = Lists::group(n, || {
            by_rows.pairs().map(|(i, entry)| (entry.index as usize, (i as u32, entry.source)))
        });
        Ok(Self {
            starts: starts.into_iter().map(|start| start as usize).collect(),
            rows: items.iter().map(|&(row, _)| row as usize).collect(),
            values: vec![1.0; items.len()],
            sources: items.iter().map(|&(_, source)| source).collect(),
            original_size: (n, original.nnz()),
        })
    }

    /// Every entry of a matrix, the mirror image of a stored triangle included.
    pub fn whole(matrix: &SystemMatrix) -> Result<Self, LinearError> {
        let is_mirrored = |i, j| matrix.class.is_symmetric() && i != j;
        Self::new(matrix.entries()?, |i, j| {
            [(i, j), (j, i)].into_iter().take(1 + usize::from(is_mirrored(i, j)))
        })
    }

    /// Takes the original's present values, which must be finite.
    pub fn load(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError> {
        let original = matrix.entries()?.data();
        if (matrix.order(), original.len()) != self.original_size || self.starts.is_empty() {
            return Err(not_analysed());
        }
        for (value, &source) in self.values.iter_mut().zip(&self.sources) {
            *value = original[source as usize];
        }
        require_finite(original)
    }

    /// Multiplies the rows and the columns by their factors.
    pub fn scale(&mut self, row_factors: &[f64], column_factors: &[f64]) {
        for (span, column_factor) in self.starts.windows(2).zip(column_factors) {
            for place in span[0]..span[1] {
                self.values[place] *= row_factors[self.rows[place]] * column_factor;
            }
        }
    }

    /// The rows and values of one column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[column]..self.starts[column + 1];
        self.rows[span.clone()].iter().copied().zip(self.values[span].iter().copied())
    }

    pub fn view(&self) -> SparseColMatRef<'_, usize, f64> {
        let n = self.original_size.0;
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &self.starts, None, &self.rows);
        SparseColMatRef::new(pattern, &self.values)
    }
}

/// The position of each index in an order.
pub fn positions(order: &[u32]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &index)| positions[index as usize] = position);
    positions
}
