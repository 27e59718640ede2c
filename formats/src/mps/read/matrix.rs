//! Builds compressed columns straight from the entries of a file.

use karush_core::problem::MatrixInput;

/// An entry that has to be sorted into place, and so must remember where it was written.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    pub line: usize,
}

/// A matrix that arrives column by column, with the rows of each in any order.
#[derive(Default)]
pub struct Matrix {
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
    /// For each row, how many columns had begun at its latest entry.
    stamps: Vec<usize>,
    /// The latest column, which is sorted and stored when the next one begins.
    open: Vec<(usize, f64)>,
}

impl Matrix {
    /// Whether entries of this column can still be pushed.
    pub fn accepts(&self, column: usize) -> bool {
        column + 1 >= self.starts.len()
    }

    /// Adds an entry, unless its place is taken.
    pub fn push(&mut self, row: usize, column: usize, value: f64) -> bool {
        self.begin(column);
        if row >= self.stamps.len() {
            self.stamps.resize(row + 1, 0);
        }
        let is_new = std::mem::replace(&mut self.stamps[row], column + 1) != column + 1;
        if is_new {
            self.open.push((row, value));
        }
        is_new
    }

    /// Completes all the columns before this one.
    fn begin(&mut self, column: usize) {
        if column < self.starts.len() {
            return;
        }
        self.open.sort_unstable_by_key(|&(row, _)| row);
        self.rows.extend(self.open.iter().map(|&(row, _)| row));
        self.values.extend(self.open.drain(..).map(|(_, value)| value));
        self.starts.resize(column + 1, self.rows.len());
    }

    /// Merges entries that came after their column was complete, and reports each whose place is
    /// taken.
    pub fn merged(mut self, mut late: Vec<Entry>, mut repeated: impl FnMut(Entry)) -> Self {
        if late.is_empty() {
            return self;
        }
        let columns = self.starts.len();
        self.begin(columns);
        late.sort_by_key(|entry| entry.column);
        let mut late = late.into_iter().peekable();
        let mut merged = Self::default();
        for column in 0..columns {
            for slot in self.starts[column]..self.starts[column + 1] {
                merged.push(self.rows[slot], column, self.values[slot]);
            }
            while let Some(entry) = late.next_if(|entry| entry.column == column) {
                if !merged.push(entry.row, column, entry.value) {
                    repeated(entry);
                }
            }
        }
        merged
    }

    pub fn into_input(mut self, shape: (usize, usize)) -> MatrixInput {
        self.begin(shape.1);
        self.rows.shrink_to_fit();
        self.values.shrink_to_fit();
        MatrixInput::from_columns(shape, self.starts, self.rows, self.values)
    }
}
