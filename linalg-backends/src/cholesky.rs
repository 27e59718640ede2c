//! faer's sparse LLᵀ.

use std::sync::Arc;

use faer::linalg::cholesky::llt::factor::LltRegularization;
use faer::sparse::linalg::cholesky::simplicial::factorize_simplicial_numeric_llt;
use faer::sparse::linalg::cholesky::supernodal::factorize_supernodal_numeric_llt;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};
use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};

use crate::guards::{not_analysed, require_finite};
use crate::rearranged::{Rearranged, positions};
use crate::storage::{Scratch, filled};
use crate::threads::Threads;
use crate::{cost, ordering};

/// On a unit diagonal, a pivot no larger than this is all rounding error.
const LOST: f64 = 1e-15;
/// Its replacement: large enough to keep the noise in its column from growing, and small enough
/// for refinement to make up for it.
const REPLACEMENT: f64 = 1e-8;

/// The backend `faer-cholesky`: faer's sparse LLᵀ, simplicial or supernodal as faer sees fit.
///
/// Near a solution the normal equations lose pivots to rounding. Those are replaced and counted.
/// faer's test for them is absolute, so the matrix is first scaled to a unit diagonal.
#[derive(Clone, Debug, Default)]
pub struct FaerCholesky {
    symbolic: Option<Arc<SymbolicCholesky<usize>>>,
    /// The original index of each pivot.
    order: Vec<u32>,
    /// The triangle that faer reads, reordered once so that faer need not do it every time.
    triangle: Rearranged,
    scales: Vec<f64>,
    factor: Vec<f64>,
    is_factored: bool,
    reordered: Vec<f64>,
    scratch: Scratch,
    threads: Threads,
}

impl Backend for FaerCholesky {
    fn name(&self) -> &str {
        "faer-cholesky"
    }

    fn summary(&self) -> &str {
        "sparse Cholesky factorization"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::PositiveDefinite)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        *self = Self::default();
        let (upper, n) = (matrix.entries()?, matrix.order());
        let elimination = ordering::fill_reducing(upper, matrix.signs, matrix.allowance)?;
        let analysis = cost::sparse_factors(elimination.counts.iter().map(|&c| c as usize), 1);
        matrix.allowance.require_memory(analysis.factor_entries, size_of::<f64>())?;

        let position = positions(&elimination.order);
        let sorted =
            |i: usize, j: usize| (position[i].min(position[j]), position[i].max(position[j]));
        self.triangle = Rearranged::new(upper, |i, j| [sorted(i, j)])?;
        let (pattern, as_given) = (self.triangle.view().symbolic(), SymmetricOrdering::Identity);
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, as_given, <_>::default())
            .map_err(|_| LinearError::too_large(analysis.factor_entries))?;
        if matches!(symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_)) {
            self.triangle = Rearranged::new(upper, |i, j| [sorted(i, j)].map(|(i, j)| (j, i)))?;
        }
        self.factor = filled(symbolic.len_val(), 0.0)?;
        (self.scales, self.reordered) = (vec![1.0; n], vec![0.0; n]);
        self.threads = Threads::new(threads, analysis.factor_work)?;
        (self.order, self.symbolic) = (elimination.order, Some(Arc::new(symbolic)));
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.is_factored = false;
        let symbolic = self.symbolic.as_deref().ok_or_else(not_analysed)?;
        self.triangle.load(matrix)?;
        let upper = matrix.entries()?;
        for (scale, &index) in self.scales.iter_mut().zip(&self.order) {
            let diagonal = upper.get(index as usize, index as usize).unwrap_or(&0.0);
            *scale = diagonal.sqrt().recip();
        }
        require_finite(&self.scales)?;
        self.triangle.scale(&self.scales, &self.scales);

        let rule = LltRegularization {
            dynamic_regularization_epsilon: LOST,
            dynamic_regularization_delta: REPLACEMENT,
        };
        let (factor, triangle, scratch) =
            (&mut self.factor, self.triangle.view(), &mut self.scratch);
        let report = self.threads.run(|par| {
            let tuning = Default::default();
            let stack =
                scratch.stack(symbolic.factorize_numeric_llt_scratch::<f64>(par, tuning))?;
            // Only these two calls, and not the one that wraps them, count the replaced pivots.
            let outcome = match symbolic.raw() {
                SymbolicCholeskyRaw::Simplicial(raw) => {
                    factorize_simplicial_numeric_llt(factor, triangle, rule, raw, stack)
                }
                SymbolicCholeskyRaw::Supernodal(raw) => factorize_supernodal_numeric_llt(
                    factor, triangle, rule, raw, par, stack, tuning,
                ),
            };
            outcome.map_err(|_| LinearError::Breakdown)
        })?;
        require_finite(&self.factor)?;
        self.is_factored = true;
        Ok(Factorization::new(None, report.dynamic_regularization_count))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        let factored = self.symbolic.as_deref().filter(|_| self.is_factored);
        let (symbolic, n) = (factored.ok_or(LinearError::Breakdown)?, self.order.len());
        (0..n).for_each(|k| self.reordered[k] = self.scales[k] * vector[self.order[k] as usize]);
        let stack = self.scratch.stack(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))?;
        let column = MatMut::from_column_major_slice_mut(&mut self.reordered, n, 1);
        LltRef::new(symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        (0..n).for_each(|k| vector[self.order[k] as usize] = self.scales[k] * self.reordered[k]);
        require_finite(vector).map(|()| 0)
    }
}
