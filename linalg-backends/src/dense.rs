//! nalgebra's dense factorizations.

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, MatrixClass, SystemMatrix,
};
use nalgebra::linalg::{Cholesky, LBLT, LU};
use nalgebra::{DMatrix, DVector, Dyn};

use crate::equilibration::{Equilibration, scale};
use crate::guards::require_finite;
use crate::inertia;
use crate::storage::filled;

/// A multiply-add in nalgebra's unblocked loops, against one in a sparse scalar loop.
const MULTIPLY_ADD_COST: f64 = 0.5;

/// The backend `dense`: Cholesky, Bunch–Kaufman LBLᵀ or LU, by the class of the matrix.
///
/// It ignores sparsity, so it suits small matrices, and serves as a reference. A positive definite
/// matrix on which Cholesky fails goes to LBLᵀ, so that the inertia is always the true one.
#[derive(Clone, Debug, Default)]
pub struct Dense {
    factors: Option<Factors>,
    scales: Equilibration,
    column: DVector<f64>,
}

#[derive(Clone, Debug)]
enum Factors {
    Cholesky(Cholesky<f64, Dyn>),
    BunchKaufman(LBLT<f64, Dyn>),
    Lu(LU<f64, Dyn, Dyn>),
}

impl Dense {
    /// The equilibrated matrix. Of a symmetric one nalgebra reads the lower triangle.
    fn expand(&self, matrix: &SystemMatrix) -> Result<DMatrix<f64>, LinearError> {
        let n = matrix.order();
        let mut dense = DMatrix::from_vec(n, n, filled(n.saturating_mul(n), 0.0)?);
        for (value, (i, j)) in matrix.entries()? {
            let place = if matrix.class.is_symmetric() { (j, i) } else { (i, j) };
            dense[place] = self.scales.rows[i] * value * self.scales.columns[j];
        }
        Ok(dense)
    }

    fn decompose(&self, matrix: &SystemMatrix) -> Result<(Factors, Option<Inertia>), LinearError> {
        let n = matrix.order();
        if !matrix.class.is_symmetric() {
            return Ok((Factors::Lu(self.expand(matrix)?.lu()), None));
        }
        let noise = self.scales.noise();
        if matrix.class == MatrixClass::PositiveDefinite
            && let Some(factors) = self.expand(matrix)?.cholesky()
            && (0..n).all(|k| factors.l_dirty()[(k, k)].powi(2) > noise)
        {
            let inertia = Inertia { positive: n, negative: 0, zero: 0 };
            return Ok((Factors::Cholesky(factors), Some(inertia)));
        }
        let factors = self.expand(matrix)?.lblt();
        let blocks = factors.d();
        let pivots = (0..n).map(|k| (blocks[(k, k)], *blocks.get((k + 1, k)).unwrap_or(&0.0)));
        let inertia = inertia::of_blocks(pivots, noise);
        Ok((Factors::BunchKaufman(factors), Some(inertia)))
    }

    /// Solves for `column` in place. A zero pivot is a breakdown.
    fn solve_column(&mut self) -> Result<(), LinearError> {
        let is_solved = match &self.factors {
            Some(_) if self.column.is_empty() => true,
            Some(Factors::Cholesky(factors)) => {
                factors.solve_mut(&mut self.column);
                true
            }
            Some(Factors::BunchKaufman(factors)) => factors.solve_mut(&mut self.column),
            Some(Factors::Lu(factors)) => factors.solve_mut(&mut self.column),
            None => false,
        };
        if is_solved { require_finite(self.column.as_slice()) } else { Err(LinearError::Breakdown) }
    }
}

impl Backend for Dense {
    fn name(&self) -> &str {
        "dense"
    }

    fn summary(&self) -> &str {
        "dense Cholesky, Bunch–Kaufman or LU, for small problems"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::General).with_true_inertia()
    }

    fn analyse(&mut self, matrix: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        let n = matrix.entries()?.cols();
        *self = Self { factors: None, scales: Equilibration::new(n), column: DVector::zeros(n) };
        // nalgebra hands out the blocks of LBLᵀ as a second square matrix.
        let (squares, share) = if matrix.class.is_symmetric() { (2, 6.0) } else { (1, 3.0) };
        let entries = n.saturating_mul(n);
        matrix.allowance.require_memory(entries, squares * size_of::<f64>())?;
        let pass = MULTIPLY_ADD_COST * entries as f64;
        Ok(Analysis::new(entries, pass * (n as f64 / share + 1.0), pass))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.factors = None;
        self.scales.compute(matrix)?;
        self.scales.round();
        let (factors, inertia) = self.decompose(matrix)?;
        self.factors = Some(factors);
        // A merely symmetric matrix may be singular, and its inertia is then the news.
        let is_reported = matrix.class == MatrixClass::Symmetric
            && inertia.is_some_and(|inertia| inertia.zero > 0);
        if !is_reported {
            self.column.fill(1.0);
            self.solve_column()?;
        }
        Ok(Factorization::new(inertia, 0))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        scale(vector, &self.scales.rows);
        self.column.iter_mut().zip(&*vector).for_each(|(entry, value)| *entry = *value);
        self.solve_column()?;
        vector.copy_from_slice(self.column.as_slice());
        scale(vector, &self.scales.columns);
        Ok(0)
    }
}
