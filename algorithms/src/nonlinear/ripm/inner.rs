//! Algorithm 2: the proximal trust-region iteration.

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::ripm::{Outer, RipmSettings};
use karush_core::vector::{add_scaled, dot, largest};

use super::barrier::Barrier;
use super::model::{Hessian, Model};
use super::term::{BoxedTerm, difference};
use super::{RADIUS_PER_MU, Ripm};
use crate::nonlinear::parts::{Boundary, LimitedMemory, Update, push_inside};
use crate::nonlinear::proximal::{ProximalSolver, R2};
use crate::nonlinear::{Program, Progress, Run, Smooth};

/// η₁ = ε^¼ and η₂, and the factor γ by which the radius changes.
const SUCCESSFUL: f64 = 1.0 / 8192.0;
const VERY_SUCCESSFUL: f64 = 0.9;
const RADIUS_FACTOR: f64 = 3.0;
/// The error in a decrease, as a share of f.
const ROUNDING: f64 = 10.0 * f64::EPSILON;
/// How far the start is moved inside its bounds.
const PUSH: f64 = 0.01;
/// R2 leaves a model at this share of the measure.
const MODEL_SHARE: f64 = 0.01;

pub struct TrustRegion<'a> {
    pub x: Vec<f64>,
    pub barrier: Barrier,
    /// Δ, in the maximum norm.
    pub radius: f64,
    parameters: &'a RipmSettings,
    objective: f64,
    /// ∇f, the gradient of f plus the barrier, and Θ.
    gradient: Vec<f64>,
    slope: Vec<f64>,
    theta: Vec<f64>,
    hessian: Hessian,
    pub term: BoxedTerm<'a>,
    limits: (Vec<f64>, Vec<f64>),
    step: Vec<f64>,
    scratch: Vec<f64>,
    /// ν, and the measure that it last gave.
    length: f64,
    measure: f64,
}

impl<'a> TrustRegion<'a> {
    pub fn new(
        kind: Ripm,
        program: &mut Program,
        run: &Run<'_, 'a>,
    ) -> Result<Self, NonlinearError> {
        let (settings, mut x) = (run.settings(), program.start());
        let (parameters, zeros) = (&settings.ripm, vec![0.0; x.len()]);
        let (mut barrier, mut radius) = (Barrier::default(), 1.0);
        if parameters.outer == Outer::Barrier {
            push_inside(&mut x, program.bounds(), PUSH);
            barrier = Barrier::new(Boundary::new(program.bounds()), &x, parameters.first_mu);
            radius = RADIUS_PER_MU * barrier.mu;
        }
        let (objective, mut gradient) = (program.objective(&x)?, zeros.clone());
        program.gradient(&x, &mut gradient)?;
        let update = if parameters.sr1 { Update::Sr1 } else { Update::Bfgs };
        let term = BoxedTerm::new(program, run, &x);
        Ok(Self {
            hessian: match kind {
                Ripm::Diagonal => Hessian::Spectral(1.0),
                Ripm::QuasiNewton => Hessian::Limited(
                    LimitedMemory::new(update, x.len(), settings.quasi_newton_pairs),
                    1.0,
                ),
            },
            limits: (term.lower.clone(), term.upper.clone()),
            slope: zeros.clone(),
            theta: zeros.clone(),
            step: zeros.clone(),
            scratch: zeros,
            length: 0.0,
            measure: 0.0,
            x,
            barrier,
            radius,
            parameters,
            objective,
            gradient,
            term,
        })
    }

    /// Lines 4 to 6: sets up the model, and returns the criticality measure √(ξ/ν). For a convex h
    /// that takes the multipliers in place of the barrier's gradient (67).
    pub fn measure(&mut self) -> f64 {
        self.slope.copy_from_slice(&self.gradient);
        self.barrier.add_derivatives(&mut self.slope, &mut self.theta);
        self.length =
            (self.hessian.norm() + largest(&self.theta) + f64::EPSILON / self.radius).recip();
        self.confine();
        self.scratch.copy_from_slice(if self.term.is_convex() {
            &self.gradient
        } else {
            &self.slope
        });
        if self.term.is_convex() {
            self.barrier.boundary.add_pull(-1.0, &self.barrier.z, &mut self.scratch);
        }
        self.term.minimize(&self.scratch, |_| self.length.recip());
        difference(&self.term.target, &self.x, &mut self.step);
        let decrease =
            self.term.relief(&self.x, &self.term.target) - dot(&self.scratch, &self.step);
        self.measure = (decrease.max(0.0) / self.length).sqrt();
        self.measure
    }

    /// Lines 7 to 11, after a call of [`measure`](Self::measure).
    pub fn step(&mut self, program: &mut Program) -> Progress {
        let trial = self.minimize_model();
        difference(&trial, &self.x, &mut self.step);
        self.hessian.multiply(&self.theta, &self.step, &mut self.scratch);
        let relief = self.term.relief(&self.x, &trial);
        let predicted =
            relief - dot(&self.slope, &self.step) - dot(&self.scratch, &self.step) / 2.0;
        let objective = program.objective(&trial).unwrap_or(f64::INFINITY);
        let actual = self.objective - objective + relief + self.barrier.relief(&self.step);
        let noise = ROUNDING * self.objective.abs().max(1.0);
        let (ratio, size) = ((actual + noise) / (predicted.max(0.0) + noise), largest(&self.step));

        let is_accepted = ratio >= SUCCESSFUL && self.move_to(program, trial, objective);
        if !is_accepted {
            self.radius = self.radius.min(size) / RADIUS_FACTOR;
        } else if ratio >= VERY_SUCCESSFUL {
            self.radius = self.radius.max(RADIUS_FACTOR * size);
        }
        Progress {
            mu: self.barrier.mu,
            step: PrimalDual::both(is_accepted.into()),
            ..Progress::default()
        }
    }

    /// Moves onto the bounds that are near, if f can be evaluated there, and drops the barrier.
    pub fn cross_over(&mut self, program: &mut Program) {
        let mut trial = self.x.clone();
        self.radius = self.radius.max(self.barrier.mu.sqrt());
        std::mem::take(&mut self.barrier).cross_over(&mut trial);
        difference(&trial, &self.x, &mut self.step);
        if let Ok(objective) = program.objective(&trial) {
            self.move_to(program, trial, objective);
        }
    }

    pub fn has_collapsed(&self) -> bool {
        self.radius <= f64::EPSILON * f64::EPSILON * (1.0 + largest(&self.x))
    }

    /// Makes the term's box the trust region, less what (24) keeps clear of the bounds.
    fn confine(&mut self) {
        let nearest = self.barrier.slacks.iter().copied().reduce(f64::min);
        let margin = self.parameters.boundary_share * nearest.unwrap_or(0.0);
        let inside = |limit: f64| {
            if margin > 0.0 { margin.max(f64::EPSILON * limit.abs().min(f64::MAX)) } else { 0.0 }
        };
        self.term.centre.copy_from_slice(&self.x);
        for (j, &x) in self.x.iter().enumerate() {
            let (lower, upper) = (self.limits.0[j], self.limits.1[j]);
            self.term.lower[j] = (lower + inside(lower)).max(x - self.radius).min(x);
            self.term.upper[j] = (upper - inside(upper)).min(x + self.radius).max(x);
        }
    }

    /// Lines 7 and 8: the exact minimizer of a diagonal model, or else R2 from the Cauchy step.
    fn minimize_model(&mut self) -> Vec<f64> {
        if let Hessian::Spectral(scale) = self.hessian {
            self.term.minimize(&self.slope, |j| scale + self.theta[j]);
            return self.term.target.clone();
        }
        let (gradient, change) = (self.slope.clone(), vec![0.0; self.x.len()]);
        let mut model = Model {
            term: &mut self.term,
            hessian: &self.hessian,
            theta: &self.theta,
            gradient,
            change,
        };
        // With σ = 1/ν the first step of R2 is the Cauchy step, and is accepted.
        let mut solver = R2::default();
        ProximalSolver::<Model>::restart(&mut solver, self.length.recip(), f64::EPSILON);
        let tolerance = MODEL_SHARE * self.measure;
        _ = solver.measure(&mut model).and_then(|_| solver.advance(&mut model));
        _ = solver.minimize(&mut model, tolerance, self.parameters.inner_iterations);
        self.term.centre.clone()
    }

    /// Takes the step that is in `step`, unless there is no gradient at its end.
    fn move_to(&mut self, program: &mut Program, x: Vec<f64>, objective: f64) -> bool {
        if program.gradient(&x, &mut self.slope).is_err() {
            return false;
        }
        self.scratch.copy_from_slice(&self.slope);
        add_scaled(&mut self.scratch, -1.0, &self.gradient);
        self.hessian.learn(&self.step, &self.scratch);
        self.barrier.follow(&x, &self.step);
        std::mem::swap(&mut self.gradient, &mut self.slope);
        (self.x, self.objective) = (x, objective);
        true
    }
}
