//! faer's sparse LU.

use std::sync::Arc;

use faer::dyn_stack::StackReq;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::linalg::{LuError, qr};
use faer::{Conj, MatMut, Par};
use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};

use crate::cost;
use crate::equilibration::{Equilibration, scale};
use crate::guards::{not_analysed, require_finite};
use crate::rearranged::Rearranged;
use crate::storage::Scratch;
use crate::threads::Threads;

/// The backend `faer-lu`: faer's sparse LU with partial pivoting, of the equilibrated matrix.
///
/// The columns are ordered by COLAMD, which limits the fill whatever rows become pivots. An order
/// for K + Kᵀ does not survive partial pivoting, even when the pattern is symmetric.
#[derive(Clone, Debug, Default)]
pub struct FaerLu {
    symbolic: Option<Arc<SymbolicLu<usize>>>,
    numeric: NumericLu<usize, f64>,
    is_factored: bool,
    predicted_entries: usize,
    whole: Rearranged,
    scales: Equilibration,
    probe: Vec<f64>,
    scratch: Scratch,
    threads: Threads,
}

impl FaerLu {
    /// Whatever rows are chosen as pivots, L and U fit in the Cholesky factor of KᵀK.
    fn predict(&mut self, symbolic: &SymbolicLu<usize>) -> Result<Analysis, LinearError> {
        let (pattern, order) = (self.whole.view().symbolic(), Some(symbolic.col_perm()));
        let n = pattern.ncols();
        let transposed = pattern.transpose().to_col_major();
        let transposed = transposed.map_err(|_| LinearError::too_large(self.whole.rows.len()))?;
        let stack = self.scratch.stack(StackReq::any_of(&[
            qr::col_etree_scratch::<usize>(n, n),
            qr::postorder_scratch::<usize>(n),
            qr::column_counts_aat_scratch::<usize>(n, n),
        ]))?;
        let [mut parents, mut postorder, mut counts, mut first] = [(); 4].map(|()| vec![0; n]);
        let tree = qr::col_etree(pattern, order, &mut parents, stack);
        qr::postorder(&mut postorder, tree, stack);
        let transposed = transposed.as_ref();
        qr::column_counts_ata(&mut counts, &mut first, transposed, order, tree, &postorder, stack);
        Ok(cost::sparse_factors(counts.into_iter().map(|count| count.saturating_sub(1)), 2))
    }

    fn solve_scaled(&mut self, vector: &mut [f64]) -> Result<(), LinearError> {
        let symbolic = self.symbolic.as_deref().ok_or_else(not_analysed)?;
        let stack = self.scratch.stack(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))?;
        let column = MatMut::from_column_major_slice_mut(vector, symbolic.nrows(), 1);
        let factors = LuRef::new_unchecked(symbolic, &self.numeric);
        factors.solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
        require_finite(vector)
    }
}

impl Backend for FaerLu {
    fn name(&self) -> &str {
        "faer-lu"
    }

    fn summary(&self) -> &str {
        "sparse LU with partial pivoting, for any matrix"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::General)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        let (whole, n) = (Rearranged::whole(matrix)?, matrix.order());
        *self =
            Self { whole, scales: Equilibration::new(n), probe: vec![0.0; n], ..Self::default() };
        let symbolic = factorize_symbolic_lu(self.whole.view().symbolic(), Default::default())
            .map_err(|_| LinearError::too_large(self.whole.rows.len()))?;
        let analysis = self.predict(&symbolic)?;
        self.threads = Threads::new(threads, analysis.factor_work)?;
        (self.symbolic, self.predicted_entries) =
            (Some(Arc::new(symbolic)), analysis.factor_entries);
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.is_factored = false;
        let symbolic = self.symbolic.as_deref().ok_or_else(not_analysed)?;
        self.whole.load(matrix)?;
        self.scales.compute(matrix)?;
        self.scales.round();
        self.whole.scale(&self.scales.rows, &self.scales.columns);

        let (numeric, whole, scratch) = (&mut self.numeric, self.whole.view(), &mut self.scratch);
        self.threads.run(|par| {
            let tuning = Default::default();
            let stack = scratch.stack(symbolic.factorize_numeric_lu_scratch::<f64>(par, tuning))?;
            match symbolic.factorize_numeric_lu(numeric, whole, par, stack, tuning) {
                Ok(_) => Ok(()),
                Err(LuError::SymbolicSingular { .. }) => Err(LinearError::Breakdown),
                Err(LuError::Generic(_)) => Err(LinearError::too_large(self.predicted_entries)),
            }
        })?;

        // faer neither reports a zero pivot nor shows its pivots, but any solve divides by them.
        let mut probe = std::mem::take(&mut self.probe);
        probe.fill(1.0);
        let outcome = self.solve_scaled(&mut probe);
        (self.probe, self.is_factored) = (probe, outcome.is_ok());
        outcome.map(|()| Factorization::default())
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        if !self.is_factored {
            return Err(LinearError::Breakdown);
        }
        scale(vector, &self.scales.rows);
        self.solve_scaled(vector)?;
        scale(vector, &self.scales.columns);
        Ok(0)
    }
}
