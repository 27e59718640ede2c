//! Krylov methods: four recurrences, and the one backend that runs any of them.

mod cg;
mod gmres;
mod lsmr;
mod minres;
mod recurrence;

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, SystemMatrix,
};
use karush_core::vector::{add_scaled, largest, norm};

use crate::guards::{not_analysed, require_finite};
use crate::preconditioner::{Choice, Preconditioner};
use recurrence::{Goal, Recurrence, rescale};

/// Without `max-iterations`, a solve may take this many iterations per row of the matrix, within
/// these limits. In exact arithmetic one per row would do.
const ITERATIONS_PER_ROW: usize = 20;
const ITERATION_LIMITS: (usize, usize) = (200, 2000);
/// No residual is cut by more than this, whatever is asked.
const TIGHTEST_TOLERANCE: f64 = 1e-15;
/// Each cycle is asked for at least this cut, since its own norm may flatter it.
const LOOSEST_REDUCTION: f64 = 0.01;
/// A cycle that leaves more than this share of the least residual so far has stalled.
const LEAST_PROGRESS: f64 = 0.9;
/// A solve ends after this many stalled cycles in a row.
const MOST_STALLS: usize = 2;
/// A guess at the iterations of one solve, which the pattern does not tell.
const TYPICAL_ITERATIONS: f64 = 100.0;
/// The work of one iteration on its vectors, per row.
const VECTOR_WORK: f64 = 10.0;

/// The backend `cg`: conjugate gradients, for positive definite matrices.
pub type Cg = Krylov<cg::Cg>;
/// The backend `minres`, for symmetric matrices.
pub type Minres = Krylov<minres::Minres>;
/// The backend `gmres`, for any matrix. The option `restart` is the most vectors in its basis.
pub type Gmres = Krylov<gmres::Gmres>;
/// The backend `lsmr`, for any matrix. It also multiplies by the transpose.
pub type Lsmr = Krylov<lsmr::Lsmr>;

/// A Krylov method with its preconditioner: [`Cg`], [`Minres`], [`Gmres`] or [`Lsmr`].
///
/// A recurrence knows its residual only by an estimate, in a norm of its own. So when it stops the
/// true residual is computed, and if that is too large the recurrence starts again on it. A solve
/// that stalls or runs out of iterations returns the best of those cycles' results.
///
/// The options are `max-iterations`, `preconditioner` (`none`, `diagonal` or `incomplete`), and
/// `fill`, the entries that the incomplete factors may add to each column.
#[derive(Clone)]
pub struct Krylov<R> {
    name: String,
    recurrence: R,
    preconditioner: Choice,
    max_iterations: Option<usize>,
    /// The right-hand side, the iterate and its residual.
    vectors: [Vec<f64>; 3],
}

impl<R: Recurrence> Default for Krylov<R> {
    fn default() -> Self {
        Self {
            name: R::NAME.into(),
            recurrence: R::default(),
            preconditioner: Choice::new(R::ACCEPTS.is_symmetric()),
            max_iterations: None,
            vectors: Default::default(),
        }
    }
}

impl<R: Recurrence> Krylov<R> {
    /// The method with a preconditioner of your own. Its name joins theirs, as in `minres-mine`.
    pub fn new(preconditioner: impl Preconditioner + 'static) -> Self {
        let name = format!("{}-{}", R::NAME, preconditioner.name());
        let mut backend = Self { name, ..Self::default() };
        backend.preconditioner.add(Box::new(preconditioner));
        backend
    }
}

impl<R: Recurrence> Backend for Krylov<R> {
    fn name(&self) -> &str {
        &self.name
    }

    fn summary(&self) -> &str {
        R::SUMMARY
    }

    fn capabilities(&self) -> Capabilities {
        match self.preconditioner.get().needs_entries() {
            true => Capabilities::direct(R::ACCEPTS),
            false => Capabilities::matrix_free(R::ACCEPTS),
        }
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        let count = || match value.parse() {
            Ok(count @ 1..) => Ok(count),
            _ => Err("it must be a whole number, at least 1".to_string()),
        };
        match (option, self.recurrence.restart()) {
            ("max-iterations", _) => self.max_iterations = Some(count()?),
            ("restart", Some(restart)) => *restart = count()?,
            ("preconditioner", _) => self.preconditioner.choose(value)?,
            ("fill", _) => self.preconditioner.set_fill(value)?,
            (_, restart) => {
                let restart = if restart.is_some() { "restart, " } else { "" };
                return Err(format!(
                    "its options are {restart}max-iterations, preconditioner and fill"
                ));
            }
        }
        Ok(())
    }

    fn analyse(&mut self, matrix: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        let n = matrix.order();
        self.vectors = Default::default();
        let basis = self.recurrence.restart().map_or(0, |&mut restart| restart.min(n));
        matrix.allowance.require_memory(basis.saturating_mul(n), size_of::<f64>())?;
        self.recurrence.resize(n)?;
        let mut analysis = self.preconditioner.get_mut().analyse(matrix)?;
        self.vectors.fill(vec![0.0; n]);
        let product = matrix.entries().map_or(n, |entries| 2 * entries.nnz()) as f64;
        let iteration = R::PRODUCTS * (product + analysis.solve_work) + VECTOR_WORK * n as f64;
        analysis.solve_work = TYPICAL_ITERATIONS * iteration;
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let [ones, product, _] = &mut self.vectors;
        if ones.len() != matrix.order() {
            return Err(not_analysed());
        }
        // One product finds any NaN, even in a matrix that has no entries to look at.
        ones.fill(1.0);
        product.fill(0.0);
        matrix.operator.multiply_add(1.0, ones, product);
        require_finite(product)?;
        self.preconditioner.get_mut().factor(matrix).map(|()| Factorization::default())
    }

    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        best: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        let ([right, x, residual], n) = (&mut self.vectors, matrix.order());
        if right.len() != n {
            return Err(not_analysed());
        }
        require_finite(best)?;
        // With a right-hand side of unit size, no inner product overflows or vanishes.
        let unit = largest(best);
        if !unit.is_normal() {
            best.fill(0.0);
            return Ok(0);
        }
        rescale(best, unit.recip());
        let usual = (ITERATIONS_PER_ROW * n).clamp(ITERATION_LIMITS.0, ITERATION_LIMITS.1);
        let limit = self.max_iterations.unwrap_or(usual);
        right.copy_from_slice(best);
        residual.copy_from_slice(best);
        x.fill(0.0);

        let mut size = norm(right);
        let target = tolerance.max(TIGHTEST_TOLERANCE) * size;
        let (mut iterations, mut stalls, mut least) = (0, 0, f64::INFINITY);
        while least > target && size.is_finite() && iterations < limit && stalls < MOST_STALLS {
            let reduction = (target / size).min(LOOSEST_REDUCTION);
            let goal =
                Goal { reduction, iterations: limit - iterations, allowance: matrix.allowance };
            let preconditioner = self.preconditioner.get_mut();
            iterations += self.recurrence.run(matrix.operator, preconditioner, residual, goal);
            matrix.allowance.require_time()?;
            add_scaled(x, 1.0, residual);
            residual.copy_from_slice(right);
            matrix.operator.multiply_add(-1.0, x, residual);
            size = norm(residual);
            stalls = if size < LEAST_PROGRESS * least { 0 } else { stalls + 1 };
            if size < least {
                least = size;
                best.copy_from_slice(x);
            }
        }
        rescale(best, unit);
        require_finite(&[least, largest(best)]).map(|()| iterations)
    }
}
