//! LU in COLAMD's order of the columns, which limits the fill whatever rows become pivots.

use std::sync::Arc;

use faer::dyn_stack::StackReq;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::linalg::{LuError, qr};
use faer::{Conj, MatMut, Par};
use karush_core::backend::{Analysis, LinearError};

use crate::cost;
use crate::rearranged::Rearranged;
use crate::storage::Scratch;

#[derive(Clone, Debug)]
pub struct ByColumns {
    symbolic: Arc<SymbolicLu<usize>>,
    numeric: NumericLu<usize, f64>,
    scratch: Scratch,
}

impl ByColumns {
    /// The prediction is a bound: L and U each fit in the Cholesky factor of KᵀK.
    pub fn analyse(whole: &Rearranged) -> Result<(Self, Analysis), LinearError> {
        let too_large = |_| LinearError::too_large(whole.rows.len());
        let pattern = whole.view().symbolic();
        let symbolic = factorize_symbolic_lu(pattern, Default::default()).map_err(too_large)?;
        let transposed = pattern.transpose().to_col_major().map_err(too_large)?;

        let (n, order, mut scratch) =
            (pattern.ncols(), Some(symbolic.col_perm()), Scratch::default());
        let stack = scratch.stack(StackReq::any_of(&[
            qr::col_etree_scratch::<usize>(n, n),
            qr::postorder_scratch::<usize>(n),
            qr::column_counts_aat_scratch::<usize>(n, n),
        ]))?;
        let [mut parents, mut postorder, mut counts, mut first] = [(); 4].map(|()| vec![0; n]);
        let tree = qr::col_etree(pattern, order, &mut parents, stack);
        qr::postorder(&mut postorder, tree, stack);
        let transposed = transposed.as_ref();
        qr::column_counts_ata(&mut counts, &mut first, transposed, order, tree, &postorder, stack);
        let below = counts.into_iter().map(|count| count.saturating_sub(1));
        let plan = Self { symbolic: Arc::new(symbolic), numeric: NumericLu::new(), scratch };
        Ok((plan, cost::sparse_factors(below, 2)))
    }

    pub fn factor(
        &mut self,
        whole: &Rearranged,
        par: Par,
    ) -> Result<Result<(), LuError>, LinearError> {
        let Self { symbolic, numeric, scratch } = self;
        let tuning = Default::default();
        let stack = scratch.stack(symbolic.factorize_numeric_lu_scratch::<f64>(par, tuning))?;
        Ok(symbolic.factorize_numeric_lu(numeric, whole.view(), par, stack, tuning).map(drop))
    }

    pub fn solve(&mut self, column: MatMut<f64>) -> Result<(), LinearError> {
        let stack = self.scratch.stack(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))?;
        let factors = LuRef::new_unchecked(&self.symbolic, &self.numeric);
        factors.solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
        Ok(())
    }
}
