//! One iteration of the interior method, on any smooth problem whose rows are equations.

use karush_core::backend::LinearError;
use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;

use super::acceptance::Acceptance;
use super::barrier::Barrier;
use super::line_search::History;
use super::newton::{At, Newton};
use super::state::{Errors, State, damping};
use crate::nonlinear::parts::{Boundary, longest_step};
use crate::nonlinear::{Progress, Run, Slopes, Smooth};

/// A corrected step is tried only if it can go this share of the predictor's way.
const CORRECTED_SHARE: f64 = 0.9;

pub struct Search {
    pub state: State,
    pub slopes: Slopes,
    pub boundary: Boundary,
    pub barrier: Barrier,
    pub newton: Newton,
    pub acceptance: Acceptance,
    pub(super) history: History,
    /// The line searches that have failed at a feasible point, with this μ.
    pub(super) retries: usize,
    /// The most second-order corrections.
    pub(super) corrections: usize,
    /// The right-hand side of the Newton system, and its solution (Δx, Δy, Δz).
    pub(super) residual: Vec<f64>,
    pub(super) step: Vec<f64>,
    pub(super) trial: State,
    pub(super) trial_slopes: Slopes,
}

impl Search {
    pub fn new(
        problem: &mut dyn Smooth,
        (state, boundary): (State, Boundary),
        barrier: Barrier,
        is_exact: bool,
        run: &mut Run,
    ) -> Result<Self, NonlinearError> {
        let slopes = Slopes::new(problem, &state.sample.x)?;
        let at = At { state: &state, slopes: &slopes, boundary: &boundary };
        let newton = Newton::new(problem, at, is_exact, run)?;
        Ok(Self {
            acceptance: Acceptance::new(state.merit(barrier.mu).violation),
            history: History::default(),
            retries: 0,
            corrections: run.settings().interior.corrections,
            residual: vec![0.0; newton.sizes().total()],
            step: vec![0.0; newton.sizes().total()],
            trial: state.clone(),
            trial_slopes: slopes.clone(),
            state,
            slopes,
            boundary,
            barrier,
            newton,
        })
    }

    /// Takes a step, unless none can be found or the line search rejects it.
    pub fn advance(&mut self, problem: &mut dyn Smooth) -> Result<Option<Progress>, LinearError> {
        let (mu, errors) = (self.barrier.mu, self.errors());
        self.barrier.review(errors, self.state.mean_product(), self.history.was_step_tiny());
        let was_shortened = std::mem::take(&mut self.history.was_shortened);
        if was_shortened {
            self.barrier.hold();
        }
        self.newton.begin(problem, &self.state, self.barrier.mu, was_shortened);
        self.aim_at(if self.barrier.is_free() { 0.0 } else { self.barrier.mu });
        let at = At { state: &self.state, slopes: &self.slopes, boundary: &self.boundary };
        if !self.newton.factor_and_solve(at, &self.residual, &mut self.step)? {
            return Ok(None);
        }
        if self.barrier.is_free() || self.barrier.mu != mu {
            self.acceptance.filter.clear();
            self.history.restart();
            self.retries *= usize::from(self.barrier.is_free());
        }
        if self.barrier.is_free()
            && let Some(progress) = self.predict_and_correct(problem)?
        {
            return Ok(Some(progress));
        }
        self.line_search(problem)
    }

    /// Measures the iterate, and leaves its dual residual at the head of `residual`.
    pub fn errors(&mut self) -> Errors {
        let dual = &mut self.residual[..self.state.sample.x.len()];
        self.state.errors(&self.slopes, &self.boundary, dual)
    }

    /// Makes `residual` the right-hand side of a step to the central path at this μ.
    pub(super) fn aim_at(&mut self, mu: f64) {
        let (state, residual) = (&self.state, self.newton.sizes().split_mut(&mut self.residual));
        self.slopes.lagrangian_gradient(&state.y, residual.x);
        residual.y.iter_mut().zip(&state.sample.rows).for_each(|(entry, row)| *entry = -row);
        for (k, bound) in self.boundary.bounds.iter().enumerate() {
            let pull = mu * damping(self.boundary.is_alone[k]) - state.z[k];
            residual.x[bound.variable] += bound.sign * pull;
            residual.z[k] = mu - state.slacks[k] * state.z[k];
        }
    }

    pub(super) fn solve(&mut self) -> Result<(), LinearError> {
        let at = At { state: &self.state, slopes: &self.slopes, boundary: &self.boundary };
        self.newton.solve(at, &self.residual, &mut self.step).map(drop)
    }

    /// The longest lengths of `step` that go at most this share of the way to the boundary.
    pub(super) fn longest(&self, share: f64) -> PrimalDual {
        let step = self.newton.sizes().split(&self.step);
        PrimalDual {
            primal: longest_step(&self.state.slacks, self.boundary.changes(step.x), share),
            dual: longest_step(&self.state.z, step.z.iter().copied(), share),
        }
    }

    /// Chooses μ from the predictor step, and tries Mehrotra's corrected step. That need not be one
    /// of descent, so unless it is accepted at once, the plain step for that μ is left in `step`.
    fn predict_and_correct(
        &mut self,
        problem: &mut dyn Smooth,
    ) -> Result<Option<Progress>, LinearError> {
        let (sizes, predictor) = (self.newton.sizes(), self.longest(1.0));
        let (State { slacks, z, .. }, step) = (&self.state, sizes.split(&self.step));
        let moved = slacks.iter().zip(z).zip(self.boundary.changes(step.x).zip(step.z));
        let products =
            moved.map(|((s, z), (ds, dz))| (s + predictor.primal * ds) * (z + predictor.dual * dz));
        self.barrier.follow(self.state.mean_product(), products.sum::<f64>() / sizes.z as f64);

        self.aim_at(self.barrier.mu);
        if self.newton.correction.primal == 0.0 {
            let (step, residual) = (sizes.split(&self.step), sizes.split_mut(&mut self.residual));
            let second_order = self.boundary.changes(step.x).zip(step.z).map(|(ds, dz)| ds * dz);
            residual.z.iter_mut().zip(second_order).for_each(|(entry, term)| *entry -= term);
            self.solve()?;
            let corrected = self.longest(self.barrier.step_share());
            if corrected.primal.min(corrected.dual)
                >= CORRECTED_SHARE * predictor.primal.min(predictor.dual)
                && let Some(progress) = self.try_whole_step(problem)
            {
                return Ok(Some(progress));
            }
            self.aim_at(self.barrier.mu);
        }
        self.solve().map(|()| None)
    }
}
