//! feral's multifrontal LDLᵀ, through its low-level calls, which keep no state between matrices.

use std::sync::Arc;

use faer::Par;
use feral::numeric::factorize::{
    FactorWorkspace, SparseFactors, factorize_multifrontal_parallel_with_workspace,
    factorize_multifrontal_with_workspace,
};
use feral::scaling::ScalingStrategy;
use feral::symbolic::{
    OrderingMethod, OrderingPreprocess, SupernodeParams, SymbolicFactorization,
    symbolic_factorize_with_method,
};
use feral::{CscMatrix, FeralError, NumericParams, solve_sparse_into};
use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, MatrixClass, SystemMatrix,
};

use crate::equilibration::{Equilibration, scale};
use crate::guards::{not_analysed, require_finite};
use crate::rearranged::Rearranged;
use crate::threads::Threads;
use crate::{cost, inertia, pivot_order};

/// The least ratio of a pivot to the rest of its column: the customary one, which bounds growth.
const THRESHOLD: f64 = 0.01;
/// A quasi-definite matrix has factors in any order, so only a dire pivot is worth the fill of a
/// delay.
const QUASI_DEFINITE_THRESHOLD: f64 = 1e-8;
/// Above this, a matrix may have no acceptable pivot.
const GREATEST_THRESHOLD: f64 = 0.5;
/// A bounded factorization lets a front take this many delayed pivots more than the longest column.
const SPARE_DELAYS: usize = 100;
/// feral's work on small frontal matrices, against that of [`cost::sparse_factors`].
const OVERHEAD: f64 = 3.0;

/// The backend `pivoting-ldl`: sparse LDLᵀ with 1 × 1, 2 × 2 and delayed pivots, and true inertia.
///
/// A singular matrix is still factored, and its inertia counts the pivots at rounding level as zero.
///
/// The option `threshold`, up to 0.5, is the least ratio of a pivot to the rest of its column.
#[derive(Clone, Debug, Default)]
pub struct PivotingLdl {
    threshold: Option<f64>,
    /// Whether a factorization that delays many pivots breaks down, and does not take cubic time.
    is_bounded: bool,
    symbolic: Option<Arc<SymbolicFactorization>>,
    /// Never changed, only replaced, so clones may share them.
    factors: Option<Arc<SparseFactors>>,
    lower: Rearranged,
    scales: Equilibration,
    scaled: Vec<f64>,
    workspace: Workspace,
    threads: Threads,
}

#[derive(Debug, Default)]
struct Workspace(FactorWorkspace);

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PivotingLdl {
    /// One with this threshold, which gives up where delayed pivots pile up.
    pub(crate) fn bounded(threshold: f64) -> Self {
        Self { threshold: Some(threshold), is_bounded: true, ..Self::default() }
    }

    fn tuning(&self, matrix: &SystemMatrix) -> NumericParams {
        let mut tuning = NumericParams {
            scaling: ScalingStrategy::Identity,
            cascade_break_ratio: None,
            ..Default::default()
        };
        let is_safe = matrix.class <= MatrixClass::QuasiDefinite;
        let usual = if is_safe { QUASI_DEFINITE_THRESHOLD } else { THRESHOLD };
        tuning.bk.pivot_threshold = self.threshold.unwrap_or(usual);
        tuning
    }
}

/// Lends a matrix's arrays to feral, whose own type must own them.
fn lend<T>(lower: &mut Rearranged, call: impl FnOnce(&CscMatrix) -> T) -> T {
    let matrix = CscMatrix {
        n: lower.starts.len() - 1,
        col_ptr: std::mem::take(&mut lower.starts),
        row_idx: std::mem::take(&mut lower.rows),
        values: std::mem::take(&mut lower.values),
    };
    let outcome = call(&matrix);
    (lower.starts, lower.rows, lower.values) = (matrix.col_ptr, matrix.row_idx, matrix.values);
    outcome
}

fn translate(error: FeralError) -> LinearError {
    match error {
        FeralError::NumericallyRankDeficient | FeralError::DelayBudgetExceeded { .. } => {
            LinearError::Breakdown
        }
        other => LinearError::Other(format!("feral: {other}")),
    }
}

impl Backend for PivotingLdl {
    fn name(&self) -> &str {
        "pivoting-ldl"
    }

    fn summary(&self) -> &str {
        "sparse LDLᵀ with pivoting, for indefinite matrices and their inertia"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::Symmetric).with_true_inertia()
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        if option != "threshold" {
            return Err("its one option is threshold".into());
        }
        let accepted = value.parse().ok().filter(|&u| u > 0.0 && u <= GREATEST_THRESHOLD);
        let refusal = || format!("it must be above 0 and at most {GREATEST_THRESHOLD}");
        self.threshold = Some(accepted.ok_or_else(refusal)?);
        Ok(())
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        let (lower, n) = (Rearranged::new(matrix.entries()?, |i, j| [(j, i)])?, matrix.order());
        let (threshold, scales, scaled) = (self.threshold, Equilibration::new(n), vec![0.0; n]);
        *self = Self {
            threshold,
            is_bounded: self.is_bounded,
            lower,
            scales,
            scaled,
            ..Self::default()
        };
        if n == 0 {
            return Ok(Analysis::default());
        }
        let elimination = pivot_order::symmetrized(matrix)?;
        matrix.allowance.require_memory(elimination.entries(), size_of::<f64>())?;
        let order = elimination.order.into_iter().map(|index| index as usize);
        let method = OrderingMethod::External(order.collect());
        // Any preprocessing would read the values, which mean nothing yet.
        let tuning = SupernodeParams { preprocess: OrderingPreprocess::None, ..Default::default() };
        let mut symbolic =
            lend(&mut self.lower, |lower| symbolic_factorize_with_method(lower, &tuning, method))
                .map_err(translate)?;
        let longest = symbolic.col_counts.iter().copied().max().unwrap_or(0);
        let capacity = if self.is_bounded { SPARE_DELAYS + longest } else { usize::MAX };
        symbolic.supernodes.iter_mut().for_each(|node| node.delayed_capacity = capacity);
        matrix.allowance.require_memory(symbolic.work_estimate().peak_bytes, 1)?;
        let counts = symbolic.col_counts.iter().map(|count| count.saturating_sub(1));
        let mut analysis = cost::sparse_factors(counts, 1);
        analysis.factor_work *= OVERHEAD;
        analysis.solve_work *= OVERHEAD;
        self.threads = Threads::new(threads, analysis.factor_work)?;
        self.symbolic = Some(Arc::new(symbolic));
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.factors = None;
        self.lower.load(matrix)?;
        if matrix.order() == 0 {
            return Ok(Factorization::new(Some(Inertia::default()), 0));
        }
        let symbolic = self.symbolic.as_deref().ok_or_else(not_analysed)?;
        self.scales.compute(matrix)?;
        self.scales.round();
        self.lower.scale(&self.scales.rows, &self.scales.columns);

        let tuning = self.tuning(matrix);
        let (lower, workspace) = (&mut self.lower, &mut self.workspace.0);
        let outcome = self.threads.run(|par| {
            let factorize = match par {
                Par::Seq => factorize_multifrontal_with_workspace,
                _ => factorize_multifrontal_parallel_with_workspace,
            };
            lend(lower, |lower| factorize(lower, symbolic, &tuning, workspace))
        });
        let (factors, counted) = outcome.map_err(translate)?;
        // feral counts a pivot of pure rounding error by its sign, so the pivots are counted anew.
        let fronts = factors.node_factors.iter().map(|node| &node.frontal_factors);
        let pivots = fronts.flat_map(|f| (0..f.nelim).map(|k| (f.d_diag[k], f.d_subdiag[k])));
        let inertia = inertia::of_blocks(pivots, self.scales.noise());
        let replaced = counted.zero + factors.n_tiny();
        self.factors = Some(Arc::new(factors));
        Ok(Factorization::new(Some(inertia), replaced))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        if vector.is_empty() {
            return Ok(0);
        }
        let factors = self.factors.as_deref().ok_or(LinearError::Breakdown)?;
        self.scaled.copy_from_slice(vector);
        scale(&mut self.scaled, &self.scales.rows);
        solve_sparse_into(factors, &self.scaled, vector).map_err(translate)?;
        scale(vector, &self.scales.columns);
        require_finite(vector).map(|()| 0)
    }
}
