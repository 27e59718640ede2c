//! A matrix that Karush lends, as an [`Operator`].

use karush_core::operator::Operator;
use sprs::CsMat;

use crate::abi::{self, slice};

/// The plugin's copy of a matrix's entries, if it has any. A `CsMat` must own its arrays, so the
/// pattern is copied once per analysis, and the values once per iterate.
#[derive(Clone, Default)]
pub struct Mirror(Option<CsMat<f64>>);

impl Mirror {
    /// # Safety
    /// The matrix must be as the header describes it.
    pub unsafe fn of(matrix: &abi::Matrix) -> Self {
        Self((!matrix.starts.is_null()).then(|| {
            // SAFETY: the last start is the number of entries.
            let (starts, rows, values) = unsafe {
                let starts = slice(matrix.starts, matrix.column_count + 1);
                let count = starts[matrix.column_count];
                (starts, slice(matrix.rows, count), slice(matrix.values, count))
            };
            let shape = (matrix.row_count, matrix.column_count);
            CsMat::new_csc(shape, starts.into(), rows.into(), values.into())
        }))
    }

    /// # Safety
    /// The matrix must have the pattern that was copied.
    pub unsafe fn refresh(&mut self, matrix: &abi::Matrix) {
        if let Some(values) = self.0.as_mut().map(CsMat::data_mut) {
            // SAFETY: the same pattern has as many values.
            values.copy_from_slice(unsafe { slice(matrix.values, values.len()) });
        }
    }

    /// # Safety
    /// The matrix must be as the header describes it.
    pub unsafe fn operator<'a>(&'a self, matrix: &'a abi::Matrix) -> Borrowed<'a> {
        Borrowed { matrix, entries: self.0.as_ref() }
    }
}

/// Takes its products from Karush, and its entries from a [`Mirror`].
pub struct Borrowed<'a> {
    matrix: &'a abi::Matrix,
    entries: Option<&'a CsMat<f64>>,
}

impl Operator for Borrowed<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.matrix.row_count, self.matrix.column_count)
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        assert_eq!((sum.len(), x.len()), self.shape(), "the vectors do not fit the matrix");
        let abi::Matrix { multiply_add, context, .. } = *self.matrix;
        // SAFETY: the lengths are right, and the borrows cannot overlap.
        unsafe { multiply_add(context, factor, x.as_ptr(), sum.as_mut_ptr()) }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        assert_eq!((x.len(), sum.len()), self.shape(), "the vectors do not fit the matrix");
        let abi::Matrix { transpose_multiply_add, context, .. } = *self.matrix;
        // SAFETY: the lengths are right, and the borrows cannot overlap.
        unsafe { transpose_multiply_add(context, factor, x.as_ptr(), sum.as_mut_ptr()) }
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        self.entries
    }
}
