//! Building a sparse matrix column by column.

use sprs::CsMat;

/// A sparse matrix that grows by columns.
pub struct Columns {
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Columns {
    pub fn with_capacity(columns: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(columns + 1);
        starts.push(0);
        Self { starts, rows: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    /// Adds a column, whose rows must be in increasing order.
    pub fn push(&mut self, column: impl IntoIterator<Item = (usize, f64)>) {
        column.into_iter().for_each(|(row, value)| {
            self.rows.push(row);
            self.values.push(value);
        });
        self.starts.push(self.rows.len());
    }

    pub fn finish(self, rows: usize) -> CsMat<f64> {
        CsMat::new_csc((rows, self.starts.len() - 1), self.starts, self.rows, self.values)
    }
}
