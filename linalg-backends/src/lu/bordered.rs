//! LU for a matrix with dense rows, which make KᵀK dense and so defeat an order of the columns.
//!
//! The order is that of K + Kᵀ, in which the *border* comes last: the dense rows, and the positive
//! block but for its leaves. Scaling the border down keeps partial pivoting from choosing it
//! sooner, unless nothing else will do. That is threshold pivoting, which faer does not offer.

use faer::perm::{Perm, PermRef};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::{Conj, MatMut, Par};
use karush_core::backend::{Analysis, LinearError, SystemMatrix};

use crate::rearranged::{Rearranged, positions};
use crate::storage::Scratch;
use crate::{cost, pivot_order};

/// A row is dense if it has this many times the mean number of entries.
const DENSE_PER_MEAN: usize = 10;
/// A leaf has its diagonal entry and one other.
const LEAF_LENGTH: usize = 2;
/// The weight of a row of the border, about 10⁻⁸. A power of two adds no rounding.
const BORDER_WEIGHT: f64 = 1.0 / (1 << 27) as f64;
/// Pivots off the diagonal add fill, and cost about this many times the work without them.
const PIVOTING_COST: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Bordered {
    border: Vec<usize>,
    columns: Perm<usize>,
    /// The order of the rows, and its inverse.
    rows: [Vec<usize>; 2],
    factors: SimplicialLu<usize, f64>,
    scratch: Scratch,
}

impl Bordered {
    /// Takes the number of entries in each row, and returns nothing if no row is dense.
    pub fn analyse(
        matrix: &SystemMatrix,
        lengths: &[usize],
    ) -> Result<Option<(Self, Analysis)>, LinearError> {
        let (n, entries) = (lengths.len(), lengths.iter().sum::<usize>());
        let is_dense = |&row: &usize| lengths[row] > DENSE_PER_MEAN * entries / n;
        if !(0..n).any(|row| is_dense(&row)) {
            return Ok(None);
        }
        let is_late = |&row: &usize| matrix.signs[row] > 0 && lengths[row] > LEAF_LENGTH;
        let elimination = pivot_order::symmetrized(matrix)?;
        let mut analysis = cost::sparse_factors(elimination.counts.iter().map(|&c| c as usize), 2);
        analysis.factor_work += PIVOTING_COST * 2.0 * elimination.multiply_adds();
        let order = elimination.order.iter().map(|&index| index as usize).collect();
        let plan = Self {
            border: (0..n).filter(|row| is_dense(row) || is_late(row)).collect(),
            columns: Perm::new_checked(order, positions(&elimination.order).into(), n),
            rows: [vec![0; n], vec![0; n]],
            factors: SimplicialLu::new(),
            scratch: Scratch::default(),
        };
        Ok(Some((plan, analysis)))
    }

    pub fn discourage_border(&self, row_factors: &mut [f64]) {
        self.border.iter().for_each(|&row| row_factors[row] *= BORDER_WEIGHT);
    }

    pub fn factor(&mut self, whole: &Rearranged) -> Result<Result<(), LuError>, LinearError> {
        let Self { columns, rows: [rows, inverse], factors, scratch, .. } = self;
        let (n, whole, columns) = (rows.len(), whole.view(), columns.as_ref());
        let need = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(n, n);
        let stack = scratch.stack(need)?;
        Ok(simplicial::factorize_simplicial_numeric_lu(
            rows, inverse, factors, whole, columns, stack,
        ))
    }

    pub fn solve(&mut self, column: MatMut<f64>) -> Result<(), LinearError> {
        let n = column.nrows();
        let stack =
            self.scratch.stack(simplicial::solve_in_place_scratch::<usize, f64>(n, 1, Par::Seq))?;
        let (rows, columns) =
            (PermRef::new_checked(&self.rows[0], &self.rows[1], n), self.columns.as_ref());
        self.factors.solve_in_place_with_conj(rows, columns, Conj::No, column, Par::Seq, stack);
        Ok(())
    }
}
