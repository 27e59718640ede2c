//! faer's sparse LU.

mod bordered;
mod by_columns;

use faer::MatMut;
use faer::sparse::linalg::LuError;
use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};

use crate::cost;
use crate::equilibration::{Equilibration, scale};
use crate::guards::{not_analysed, require_finite};
use crate::rearranged::Rearranged;
use crate::threads::Threads;
use bordered::Bordered;
use by_columns::ByColumns;

/// The backend `faer-lu`: faer's sparse LU with partial pivoting, of the equilibrated matrix.
///
/// The columns are ordered by COLAMD, since an order for K + Kᵀ does not survive pivoting even
/// when the pattern is symmetric. Only dense rows can make that order the better one.
#[derive(Clone, Debug, Default)]
pub struct FaerLu {
    plan: Option<Plan>,
    is_factored: bool,
    predicted_entries: usize,
    whole: Rearranged,
    scales: Equilibration,
    probe: Vec<f64>,
    threads: Threads,
}

#[derive(Clone, Debug)]
enum Plan {
    ByColumns(Box<ByColumns>),
    Bordered(Box<Bordered>),
}

impl Plan {
    fn cheapest(
        matrix: &SystemMatrix,
        whole: &Rearranged,
    ) -> Result<(Self, Analysis), LinearError> {
        let mut lengths = vec![0; matrix.order()];
        whole.rows.iter().for_each(|&row| lengths[row] += 1);
        let by_columns =
            || ByColumns::analyse(whole).map(|(plan, bound)| (Self::ByColumns(plan.into()), bound));
        let Some((plan, cost)) = Bordered::analyse(matrix, &lengths)? else { return by_columns() };

        // The longest row makes a dense block in KᵀK. If that alone decides, COLAMD is not run:
        // on such rows it can take longer than all the factorizations.
        let block = cost::sparse_factors(0..lengths.into_iter().max().unwrap_or(0), 2);
        if block.factor_work < cost.factor_work {
            let rival = by_columns()?;
            if rival.1.factor_work < cost.factor_work {
                return Ok(rival);
            }
        }
        Ok((Self::Bordered(plan.into()), cost))
    }

    /// The simplicial code keeps an index with each entry. Any large factor by columns is supernodal.
    fn entry_bytes(&self) -> usize {
        match self {
            Self::ByColumns(_) => size_of::<f64>(),
            Self::Bordered(_) => size_of::<(usize, f64)>(),
        }
    }

    fn solve(&mut self, vector: &mut [f64]) -> Result<(), LinearError> {
        let n = vector.len();
        let column = MatMut::from_column_major_slice_mut(vector, n, 1);
        match self {
            Self::ByColumns(plan) => plan.solve(column)?,
            Self::Bordered(plan) => plan.solve(column)?,
        }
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
        *self = Self::default();
        let (whole, n) = (Rearranged::whole(matrix)?, matrix.order());
        let (plan, analysis) = Plan::cheapest(matrix, &whole)?;
        matrix.allowance.require_memory(analysis.factor_entries, plan.entry_bytes())?;
        *self = Self {
            plan: Some(plan),
            is_factored: false,
            predicted_entries: analysis.factor_entries,
            whole,
            scales: Equilibration::new(n),
            probe: vec![0.0; n],
            threads: Threads::new(threads, analysis.factor_work)?,
        };
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.is_factored = false;
        let (plan, whole) = (self.plan.as_mut().ok_or_else(not_analysed)?, &mut self.whole);
        whole.load(matrix)?;
        self.scales.compute(matrix)?;
        self.scales.round();
        if let Plan::Bordered(plan) = plan {
            plan.discourage_border(&mut self.scales.rows);
        }
        whole.scale(&self.scales.rows, &self.scales.columns);
        let outcome = match plan {
            Plan::ByColumns(plan) => self.threads.run(|par| plan.factor(whole, par))?,
            Plan::Bordered(plan) => plan.factor(whole)?,
        };
        outcome.map_err(|error| match error {
            LuError::SymbolicSingular { .. } => LinearError::Breakdown,
            LuError::Generic(_) => LinearError::too_large(self.predicted_entries),
        })?;

        // faer neither reports a zero pivot nor shows its pivots, but any solve divides by them.
        self.probe.fill(1.0);
        plan.solve(&mut self.probe)?;
        self.is_factored = true;
        Ok(Factorization::default())
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        let plan = self.plan.as_mut().filter(|_| self.is_factored).ok_or(LinearError::Breakdown)?;
        scale(vector, &self.scales.rows);
        plan.solve(vector)?;
        scale(vector, &self.scales.columns);
        Ok(0)
    }
}
