//! Sparse LDLᵀ without pivoting, for quasi-definite and positive definite matrices.
//!
//! The factor of a Newton system is usually thin near the leaves of its elimination tree and dense
//! near the root, and neither a simplicial nor a supernodal code suits both ends. So L is kept in
//! two parts: *thin* columns, which come first and are handled entry by entry, and then dense
//! *panels*, which go to faer's matrix products.

mod branches;
mod factor;
mod kernels;
mod panel;
mod pivots;
mod solve;
mod structure;
mod supernodes;
mod thin;

use std::sync::Arc;

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};

use crate::guards::not_analysed;
use crate::ordering;
use crate::threads::Threads;
use factor::Factors;
use solve::Substitution;
use structure::Structure;

/// The measured work per iteration of each row and entry, with a share of the analysis.
const ROW_WORK: f64 = 50.0;
const ENTRY_WORK: f64 = 17.0;

/// The backend `faer-ldl`: sparse LDLᵀ in a fixed order, on faer's ordering and dense kernels.
///
/// A pivot that has cancelled to rounding error, or has the wrong sign, is replaced and counted.
/// So the factorization always ends, and its signs say nothing of the true inertia.
#[derive(Clone, Debug, Default)]
pub struct FaerLdl {
    structure: Arc<Structure>,
    factors: Factors,
    substitution: Substitution,
    threads: Threads,
    multiply_adds: f64,
}

impl FaerLdl {
    /// The multiply-adds that one factorization of the analysed pattern needs, padding apart.
    pub fn multiply_adds(&self) -> f64 {
        self.multiply_adds
    }

    /// Factors a matrix whose pivots may have either sign, as `hybrid-ldl` describes. From then on,
    /// until the next analysis, every matrix is treated so.
    pub(crate) fn factor_indefinite(
        &mut self,
        matrix: &SystemMatrix,
    ) -> Result<Factorization, LinearError> {
        let values = self.values(matrix)?;
        self.factors.measure_rows(&self.structure, values);
        let tally = self.factors.compute(&self.structure, values, &self.threads)?;
        Ok(Factorization::new(Some(tally.inertia(&self.factors.pivots)), tally.replaced))
    }

    fn values<'a>(&self, matrix: &SystemMatrix<'a>) -> Result<&'a [f64], LinearError> {
        let values = matrix.entries()?.data();
        if !self.structure.is_for(matrix.order(), values.len()) {
            return Err(not_analysed());
        }
        Ok(values)
    }
}

impl Backend for FaerLdl {
    fn name(&self) -> &str {
        "faer-ldl"
    }

    fn summary(&self) -> &str {
        "sparse LDLᵀ in a fixed order, supernodal where that pays"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::QuasiDefinite)
    }

    fn predict(&self, order: usize, entries: usize) -> Option<f64> {
        Some(ROW_WORK * order as f64 + ENTRY_WORK * entries as f64)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        *self = Self::default();
        let elimination =
            ordering::fill_reducing(matrix.entries()?, matrix.signs, matrix.allowance)?;
        let layout = supernodes::lay_out(&elimination, threads);
        let structure = Structure::new(&elimination, &layout, matrix)?;
        self.multiply_adds = elimination.multiply_adds();
        drop(elimination);
        self.factors = Factors::new(&structure)?;
        self.substitution = Substitution::new(&structure);
        self.threads = Threads::new(threads, layout.cost.factor)?;
        let analysis =
            Analysis::new(structure.entry_count(), layout.cost.factor, layout.cost.solve);
        self.structure = Arc::new(structure);
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let tally = self.factors.compute(&self.structure, self.values(matrix)?, &self.threads)?;
        Ok(Factorization::new(None, tally.replaced))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        if self.structure.thin.starts.is_empty() {
            return Err(not_analysed());
        }
        self.substitution.solve(&self.structure, &self.factors, vector, &self.threads);
        Ok(0)
    }
}
