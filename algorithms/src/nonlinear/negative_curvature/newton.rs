//! The descent direction (17) and the direction of negative curvature, from inertia and solves.
//!
//! The paper reflects the negative pivots of a factorization that takes the Jacobian's pivots
//! first, an order that ruins sparsity. Here any factorization serves. Its solves yield the
//! eigenvectors of the reduced Hessian, whose negative eigenvalues are reflected. That takes a solve
//! for each degree of freedom, so with many of those the Hessian is shifted until it is definite,
//! and a few solves with the shifted matrix find its least eigenvalue.

use karush_core::backend::LinearError;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::{Operator, Symmetric};
use karush_core::settings::negative_curvature::NegativeCurvatureSettings;
use karush_core::vector::{add_scaled, dot};
use sprs::CsMat;

use super::state::State;
use crate::nonlinear::parts::curvature::{RitzPair, ritz_pairs};
use crate::nonlinear::parts::{Definiteness, INACCURATE, InertiaCorrection, KktSystem};
use crate::nonlinear::{Program, Run, Smooth};

/// The shift that lets the rows be dependent.
const DUAL_SHIFT: f64 = 1e-9;
/// The Lanczos vectors that find the least eigenvalue of a shifted matrix, at first and at a point
/// that would otherwise be the last.
const FEW_VECTORS: usize = 10;
const MANY_VECTORS: usize = 100;

pub struct Newton<'a> {
    settings: &'a NegativeCurvatureSettings,
    pub system: KktSystem,
    /// ∇²L(x, λ̂ − Rc).
    pub hessian: CsMat<f64>,
    correction: InertiaCorrection,
    /// The eigenvector of the least eigenvalue, if a reflection has found it.
    least: Option<Vec<f64>>,
}

impl<'a> Newton<'a> {
    pub fn new(
        program: &mut Program,
        state: &State,
        run: &mut Run<'_, 'a>,
    ) -> Result<Self, NonlinearError> {
        let (hessian, solver) =
            (program.hessian_pattern()?, run.newton_solver(Curvature::Indefinite)?);
        Ok(Self {
            settings: &run.settings().negative_curvature,
            system: KktSystem::new(solver, state.with(&hessian), run.settings().threads)?,
            hessian,
            correction: InertiaCorrection::default(),
            least: None,
        })
    }

    /// Sets λ to the least-squares multipliers. λ and the Hessian must still be zero.
    pub fn estimate_multipliers(&mut self, state: &mut State) -> Result<(), LinearError> {
        let (at, residual) = (state.with(&self.hessian), state.stationarity(&state.y, &state.z));
        if !state.y.is_empty()
            && let Some(y) = self.system.least_squares_multipliers(at, &residual, DUAL_SHIFT)?
        {
            state.y = y;
        }
        state.estimate.clone_from(&state.y);
        Ok(())
    }

    /// (dx, dλρ, dz) for these barrier parameters, with at least this shift of the Hessian.
    pub fn descent(
        &mut self,
        state: &State,
        mu: &[f64],
        run: &Run,
    ) -> Result<Option<Vec<f64>>, LinearError> {
        let mut residual = state.stationarity(&state.y, &state.z);
        residual.extend(state.sample.rows.iter().map(|c| -c));
        residual.extend(mu.iter().zip(&state.slacks).zip(&state.z).map(|((mu, s), z)| mu - s * z));
        let (sizes, mut step) = (self.system.sizes(), residual.clone());
        let freedom = sizes.x.saturating_sub(sizes.y);
        let mut may_reflect = freedom <= self.settings.reflection_limit;
        self.correction.begin(if sizes.y > 0 { DUAL_SHIFT } else { 0.0 });
        self.least = None;
        loop {
            self.system.primal_shift.fill(self.correction.primal);
            self.system.dual_shift.fill(self.correction.dual);
            let mut found = self.system.factor(state.with(&self.hessian))?;
            let is_definite = found == Definiteness::Positive;
            if is_definite || found == Definiteness::Indefinite && std::mem::take(&mut may_reflect)
            {
                let error = self.system.solve(state.with(&self.hessian), &residual, &mut step)?;
                if error <= INACCURATE
                    && (is_definite || self.reflect(state, freedom, &residual, &mut step)?)
                {
                    return Ok(Some(step));
                }
                found = if is_definite { Definiteness::Singular } else { found };
            }
            if !self.correction.raise(found) || run.is_interrupted() {
                return Ok(None);
            }
        }
    }

    /// A unit vector d with Ad = 0 and dᵀGd < 0, if the matrix of the last descent has one.
    pub fn negative_direction(
        &mut self,
        state: &State,
        is_thorough: bool,
    ) -> Result<Option<Vec<f64>>, LinearError> {
        if self.least.is_some() || self.correction.primal == 0.0 {
            return Ok(self.least.take());
        }
        let pairs = self.spectrum(state, if is_thorough { MANY_VECTORS } else { FEW_VECTORS })?;
        let least = pairs.into_iter().max_by(|a, b| a.value.total_cmp(&b.value));
        Ok(least.map(|pair| pair.vector).filter(|d| self.curvature(state, d, &state.z) < 0.0))
    }

    /// dᵀ(H + S⁻¹Z)d for these multipliers z.
    pub fn curvature(&self, state: &State, direction: &[f64], z: &[f64]) -> f64 {
        let mut product = vec![0.0; direction.len()];
        Symmetric(&self.hessian).multiply_add(1.0, direction, &mut product);
        let bounds = state.boundary.changes(direction).zip(z).zip(&state.slacks);
        dot(direction, &product) + bounds.map(|((d, z), s)| d * d * z / s).sum::<f64>()
    }

    /// Turns Newton's step into that of the matrix with max(|π|, ε) for each eigenvalue π of the
    /// reduced Hessian. Says whether it found a negative one, as the inertia promised.
    fn reflect(
        &mut self,
        state: &State,
        freedom: usize,
        residual: &[f64],
        step: &mut [f64],
    ) -> Result<bool, LinearError> {
        let (n, floor) = (state.sample.x.len(), self.settings.least_eigenvalue);
        let (mut modified, mut least) = (residual.to_vec(), 0.0);
        // Rounding and dependent rows add a few vectors to those of the null space.
        for RitzPair { value, vector, .. } in self.spectrum(state, freedom + FEW_VECTORS)? {
            let eigenvalue = value.recip();
            let measured = self.curvature(state, &vector, &state.z) + self.correction.primal;
            let is_genuine = (measured - eigenvalue).abs() < eigenvalue.abs() / 2.0;
            if is_genuine && eigenvalue < floor {
                let reflected = eigenvalue.abs().max(floor);
                let share = eigenvalue / reflected * dot(&vector, &step[..n]);
                add_scaled(&mut modified[..n], (reflected - eigenvalue) * share, &vector);
                if eigenvalue < least {
                    (least, self.least) = (eigenvalue, Some(vector));
                }
            }
        }
        self.system.solve(state.with(&self.hessian), &modified, step)?;
        Ok(least < 0.0)
    }

    /// Eigenpairs of the inverse of the reduced Hessian, as it was last factored.
    fn spectrum(&mut self, state: &State, most: usize) -> Result<Vec<RitzPair>, LinearError> {
        let mut right = vec![0.0; self.system.sizes().total()];
        let mut solution = right.clone();
        ritz_pairs(state.sample.x.len(), most, |vector| {
            right.iter_mut().zip(&*vector).for_each(|(right, entry)| *right = -entry);
            self.system.solve(state.with(&self.hessian), &right, &mut solution)?;
            vector.copy_from_slice(&solution[..vector.len()]);
            Ok(())
        })
    }
}
