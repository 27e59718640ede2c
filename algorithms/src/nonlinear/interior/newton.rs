//! The Newton system of the barrier problem, with an exact or a limited-memory Hessian.

use karush_core::backend::LinearError;
use karush_core::newton::{Curvature, LinearWork, Parts};
use karush_core::nonlinear::NonlinearError;
use karush_core::operator;
use karush_core::vector::{add_scaled, dot, largest};
use nalgebra::{DMatrix, DVector, Dyn, LU};
use sprs::CsMat;

use super::state::State;
use crate::nonlinear::parts::{
    Boundary, Definiteness, INACCURATE, InertiaCorrection, KktSystem, LimitedMemory, Linearization,
    Update,
};
use crate::nonlinear::{Run, Slopes, Smooth};

/// δc is this times μ^¼.
const DUAL_SHIFT: f64 = 1e-8;
/// Where the rows force a variable onto its bound, the barrier problem has no solution, and the
/// multipliers grow without end. Once one passes this near feasibility, δc is this times μ at least,
/// which stops them. That lasts until a step has to be shortened, which the shift may have caused.
const NEARLY_FEASIBLE: f64 = 1e-4;
const RUNAWAY: f64 = 1e7;
const LEAST_DUAL_SHIFT: f64 = 1e-8;
/// The approximation starts afresh after this many pairs in a row were of no use.
const MOST_SKIPPED: usize = 2;

/// What the matrix is made of, apart from the Hessian.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub state: &'a State,
    pub slopes: &'a Slopes,
    pub boundary: &'a Boundary,
}

impl<'a> At<'a> {
    fn with(self, hessian: &'a CsMat<f64>) -> Linearization<'a> {
        let (slacks, multipliers) = (&self.state.slacks[..], &self.state.z[..]);
        let (jacobian, bounds) = (&self.slopes.jacobian, &self.boundary.bounds[..]);
        Linearization { hessian, jacobian, bounds, slacks, multipliers }
    }
}

pub struct Newton {
    system: KktSystem,
    pub correction: InertiaCorrection,
    /// The δw that the next system starts from.
    pub caution: f64,
    least_dual_shift: f64,
    /// It has no entries if there is an approximation.
    hessian: CsMat<f64>,
    approximation: Option<Approximation>,
}

/// B = σI + UWUᵀ. Only σ goes into the matrix K, and Woodbury's formula accounts for the rest.
struct Approximation {
    matrix: LimitedMemory,
    decisions: usize,
    skipped: usize,
    /// K⁻¹U.
    solved: Vec<Vec<f64>>,
    /// W⁻¹ − UᵀK⁻¹U.
    capacitance: Option<LU<f64, Dyn, Dyn>>,
}

impl Newton {
    pub fn new(
        problem: &mut dyn Smooth,
        at: At,
        is_exact: bool,
        run: &mut Run,
    ) -> Result<Self, NonlinearError> {
        let (n, decisions, settings) =
            (problem.variable_count(), problem.decision_count(), run.settings());
        let hessian = if is_exact { problem.hessian_pattern()? } else { operator::zero(n) };
        let solver = run.newton_solver(Curvature::Indefinite)?;
        let approximation = (!is_exact).then(|| Approximation {
            matrix: LimitedMemory::new(Update::Bfgs, decisions, settings.quasi_newton_pairs),
            decisions,
            skipped: 0,
            solved: Vec::new(),
            capacitance: None,
        });
        let system = KktSystem::new(solver, at.with(&hessian), settings.threads)?;
        Ok(Self {
            system,
            correction: InertiaCorrection::default(),
            caution: 0.0,
            least_dual_shift: 0.0,
            hessian,
            approximation,
        })
    }

    pub fn is_exact(&self) -> bool {
        self.approximation.is_none()
    }

    pub fn sizes(&self) -> Parts<usize> {
        self.system.sizes()
    }

    pub fn take_work(&mut self) -> LinearWork {
        self.system.take_work()
    }

    /// The y that minimizes ‖`residual` − Jᵀy‖, or none if the rows are nearly dependent.
    pub fn least_squares(
        &mut self,
        at: At,
        residual: &[f64],
    ) -> Result<Option<Vec<f64>>, LinearError> {
        self.hessian.data_mut().fill(0.0);
        self.system.least_squares_multipliers(at.with(&self.hessian), residual, 0.0)
    }

    /// Starts on the system of a new iterate. Where the Hessian does not exist, the last one stays.
    pub fn begin(&mut self, problem: &mut dyn Smooth, state: &State, mu: f64, was_shortened: bool) {
        if self.is_exact() {
            _ = problem.hessian(&state.sample.x, 1.0, &state.y, &mut self.hessian);
        }
        self.correction.begin(if state.y.is_empty() { 0.0 } else { DUAL_SHIFT * mu.powf(0.25) });
        self.correction.primal = std::mem::take(&mut self.caution);
        let was_shifted = self.least_dual_shift > 0.0 && !was_shortened;
        let is_running_away =
            largest(&state.z) > RUNAWAY && largest(&state.sample.rows) <= NEARLY_FEASIBLE;
        self.least_dual_shift =
            if was_shifted || is_running_away { LEAST_DUAL_SHIFT * mu } else { 0.0 };
    }

    /// Factors with the least shifts that give the inertia of a minimum and an accurate step, and
    /// solves. Returns false if there are none.
    pub fn factor_and_solve(
        &mut self,
        at: At,
        residual: &[f64],
        step: &mut [f64],
    ) -> Result<bool, LinearError> {
        loop {
            self.system.primal_shift.fill(self.correction.primal);
            self.system.dual_shift.fill(self.correction.dual.max(self.least_dual_shift));
            if let Some(Approximation { matrix, decisions, .. }) = &self.approximation {
                self.system.primal_shift[..*decisions]
                    .fill(self.correction.primal + matrix.scale());
            }
            let mut found = self.system.factor(at.with(&self.hessian))?;
            // Rows that are still dependent despite their shift may yet be consistent.
            let is_degenerate = found == Definiteness::Singular
                && self.correction.dual > 0.0
                && self.system.may_be_positive();
            if found == Definiteness::Positive || is_degenerate {
                self.solve_for_terms(at)?;
                let error = self.solve(at, residual, step)?;
                if error <= INACCURATE {
                    return Ok(true);
                }
                found = Definiteness::Singular;
            }
            if !self.correction.raise(found) {
                return Ok(false);
            }
        }
    }

    /// Solves for another residual with the same factors, and returns the relative error.
    pub fn solve(
        &mut self,
        at: At,
        residual: &[f64],
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        let error = self.system.solve(at.with(&self.hessian), residual, step)?;
        if let Some(Approximation {
            matrix, decisions, solved, capacitance: Some(factors), ..
        }) = &self.approximation
        {
            let overlaps = matrix.terms().iter().map(|(_, u)| dot(u, &step[..*decisions]));
            let mut shares = DVector::from_iterator(solved.len(), overlaps);
            if factors.solve_mut(&mut shares) {
                solved
                    .iter()
                    .zip(&shares)
                    .for_each(|(column, &share)| add_scaled(step, share, column));
            }
        }
        Ok(error)
    }

    /// Teaches an approximation the step from one iterate to the next.
    pub fn learn(&mut self, (from, before): (&State, &Slopes), (to, after): (&State, &Slopes)) {
        let Some(Approximation { matrix, decisions, skipped, .. }) = &mut self.approximation else {
            return;
        };
        let mut step = to.sample.x.clone();
        let (mut old, mut change) = (step.clone(), step.clone());
        add_scaled(&mut step, -1.0, &from.sample.x);
        before.lagrangian_gradient(&to.y, &mut old);
        after.lagrangian_gradient(&to.y, &mut change);
        add_scaled(&mut change, -1.0, &old);
        let is_used = matrix.learn(&step[..*decisions], &change[..*decisions]);
        *skipped = if is_used { 0 } else { *skipped + 1 };
        if *skipped > MOST_SKIPPED {
            matrix.reset();
        }
    }

    fn solve_for_terms(&mut self, at: At) -> Result<(), LinearError> {
        let Some(Approximation { matrix, decisions, solved, capacitance, .. }) =
            &mut self.approximation
        else {
            return Ok(());
        };
        let (terms, mut right) = (matrix.terms(), vec![0.0; self.system.sizes().total()]);
        solved.resize(terms.len(), right.clone());
        for ((_, u), column) in terms.iter().zip(&mut *solved) {
            right[..*decisions].copy_from_slice(u);
            self.system.solve(at.with(&self.hessian), &right, column)?;
        }
        let entry = |i: usize, j: usize| {
            f64::from(i == j) / terms[i].0 - dot(&terms[i].1, &solved[j][..*decisions])
        };
        let count = terms.len();
        *capacitance = (count > 0).then(|| DMatrix::from_fn(count, count, entry).lu());
        Ok(())
    }
}
