//! Keeps dense columns from filling the normal equations.
//!
//! A variable with a dense column is replaced by k copies, each with a piece of the column and
//! 1/k of its diagonal entry in W. New rows say that neighbouring copies are equal. The step is
//! the same and the matrix stays positive definite, but it has k small dense blocks for one large.

use karush_core::newton::Blocks;
use karush_core::operator::columns;

/// A column with this many times the mean number of entries is dense.
const DENSE_PER_MEAN: f64 = 10.0;
/// The limits on that threshold.
const NEVER_DENSE: f64 = 100.0;
const ALWAYS_DENSE: f64 = 1000.0;
/// The entries of A in one piece.
const PIECE: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Splitting {
    is_split: Vec<bool>,
    pieces: Vec<Piece>,
    added_rows: usize,
}

#[derive(Clone, Debug)]
struct Piece {
    variable: usize,
    copies: f64,
    /// Where its entries start among the values of A, and how many there are.
    source: (usize, usize),
    /// Those entries, and then its ±1 in the new rows.
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Splitting {
    /// Splits the dense columns for which `may_split` holds. An operator has none.
    pub fn new(blocks: &Blocks, may_split: impl Fn(usize) -> bool) -> Self {
        let mut splitting = Self { is_split: vec![false; blocks.sizes().x], ..Self::default() };
        let Some(jacobian) = blocks.jacobian.entries() else { return splitting };
        let mean = jacobian.nnz() as f64 / jacobian.cols().max(1) as f64;
        let dense = (DENSE_PER_MEAN * mean).clamp(NEVER_DENSE, ALWAYS_DENSE) as usize;
        for (variable, (rows, _)) in columns(jacobian).enumerate() {
            if rows.len() > dense && may_split(variable) {
                splitting.split(variable, rows, jacobian.indptr().index(variable), jacobian.rows());
            }
        }
        splitting
    }

    fn split(&mut self, variable: usize, rows: &[usize], start: usize, first_added_row: usize) {
        let copies = rows.len().div_ceil(PIECE);
        for (copy, rows) in rows.chunks(PIECE).enumerate() {
            let link = first_added_row + self.added_rows + copy;
            let before = (copy > 0).then(|| (link - 1, -1.0));
            let after = (copy + 1 < copies).then_some((link, 1.0));
            let source = (start + copy * PIECE, rows.len());
            let (rows, values) =
                rows.iter().map(|&row| (row, 0.0)).chain(before).chain(after).unzip();
            self.pieces.push(Piece { variable, copies: copies as f64, source, rows, values });
        }
        self.is_split[variable] = true;
        self.added_rows += copies - 1;
    }

    pub fn update(&mut self, blocks: &Blocks) {
        let Some(jacobian) = blocks.jacobian.entries() else { return };
        for Piece { source: (start, length), values, .. } in &mut self.pieces {
            values[..*length].copy_from_slice(&jacobian.data()[*start..][..*length]);
        }
    }

    pub fn is_split(&self, variable: usize) -> bool {
        self.is_split[variable]
    }

    pub fn added_rows(&self) -> usize {
        self.added_rows
    }

    /// Each copy's entry of W⁻¹, given those of the variables, and its column.
    pub fn pieces(&self, inverse: &[f64]) -> impl Iterator<Item = (f64, (&[usize], &[f64]))> {
        self.pieces.iter().map(|p| (p.copies * inverse[p.variable], (&p.rows[..], &p.values[..])))
    }
}
