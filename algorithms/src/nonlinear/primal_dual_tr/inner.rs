//! The inner iteration, algorithm 3.1: one trust-region subproblem, and a line search on its step.

use karush_core::interior::PrimalDual;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{largest, largest_of, norm};
use sprs::CsMat;

use super::Record;
use super::constraints::Constraints;
use super::line_search::LineSearch;
use super::merit::{Iterate, Merit};
use super::model::{Model, linearization};
use crate::nonlinear::parts::KktSystem;
use crate::nonlinear::parts::curvature::{MoreSorensen, ShiftedModel};
use crate::nonlinear::parts::rounding::merit_noise;
use crate::nonlinear::{Observer, Program, Progress, Run, Slopes, Smooth};

/// The least radius with which a merit function is first minimized.
pub const FIRST_RADIUS: f64 = 1.0;
/// A point is no saddle for an eigenvalue nearer to zero than this share of the Hessian.
const FLAT: f64 = 1e-8;
/// With a larger shift the steps hardly move the multipliers, and only a reset can.
const FROZEN: f64 = 100.0;
/// A violation is stationary if a move as large as the point gains this share of it.
const STATIONARY: f64 = 1e-4;

pub struct Inner {
    pub merit: Merit,
    pub radius: f64,
    pub at: Iterate,
    /// ∇f − Jᵀy.
    pub stationarity: Vec<f64>,
    /// The multipliers of the program's rows.
    pub row_multipliers: Vec<f64>,
    pub slopes: Slopes,
    constraints: Constraints,
    hessian: CsMat<f64>,
    system: KktSystem,
    subproblem: MoreSorensen,
}

impl Inner {
    /// Starts, with parameters that are still to be set.
    pub fn new(program: &mut Program, run: &mut Run) -> Result<Self, NonlinearError> {
        let (settings, solver) = (run.settings(), run.newton_solver(Curvature::Indefinite)?);
        let (constraints, at, slopes) = super::start::start(program, run)?;
        let hessian = program.hessian_pattern()?;
        let pattern = linearization(&hessian, &constraints, &at.c[constraints.side_count()..], &at);
        let own = &settings.primal_dual_tr;
        let mut inner = Self {
            system: KktSystem::new(solver, pattern, settings.threads)?,
            subproblem: MoreSorensen::new(own.subproblem_tolerance, own.safeguard),
            merit: Merit { penalty: 1.0, barrier: 1.0 },
            radius: FIRST_RADIUS,
            stationarity: Vec::new(),
            row_multipliers: Vec::new(),
            at,
            slopes,
            constraints,
            hessian,
        };
        inner.linearize(program);
        Ok(inner)
    }

    /// The value and the multiplier of each equation.
    pub fn equations(&self) -> impl Iterator<Item = (f64, f64)> {
        self.pairs(true)
    }

    /// The same, of each inequality.
    pub fn inequalities(&self) -> impl Iterator<Item = (f64, f64)> {
        self.pairs(false)
    }

    /// The largest complementarity product.
    pub fn largest_product(&self) -> f64 {
        largest_of(self.inequalities().map(|(c, y)| c * y))
    }

    fn pairs(&self, are_equations: bool) -> impl Iterator<Item = (f64, f64)> {
        let is_chosen = move |&i: &usize| self.constraints.is_equation(i) == are_equations;
        (0..self.at.c.len()).filter(is_chosen).map(|i| (self.at.c[i], self.at.y[i]))
    }

    /// Whether the penalty dwarfs the objective, and is stationary without being zero.
    pub fn is_stuck_outside(&self) -> bool {
        let violation: f64 = self.equations().map(|(c, y)| -c * y).sum();
        let slopes = self.stationarity.iter().zip(&self.slopes.gradient).zip(&self.at.sample.x);
        let gain = slopes.map(|((a, b), x)| (a.abs() + b.abs()) * x.abs().max(1.0));
        let gain: f64 = gain.chain(self.inequalities().map(|(c, y)| c * y)).sum();
        gain < STATIONARY * violation
    }

    /// Whether B has a negative eigenvalue, which takes one factorization.
    pub fn is_indefinite(&mut self, run: &mut Run) -> Result<bool, NonlinearError> {
        let shift = FLAT * largest(self.hessian.data()).max(1.0);
        let (matrices, at) = ((&self.hessian, &self.constraints), (&self.at, &*self.stationarity));
        let step = Model::new(&mut self.system, matrices, at, self.merit).factor(shift)?;
        run.account(self.system.take_work());
        Ok(step.is_none())
    }

    /// Takes a step if it can, and says whether M fell by more than its rounding error.
    pub fn advance(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        observer: &mut Observer<Record>,
    ) -> Result<Option<(Progress, bool)>, NonlinearError> {
        let Self { merit, radius, .. } = *self;
        let (settings, constraints) = (&run.settings().primal_dual_tr, &self.constraints);
        let before = merit.value(constraints, &self.at);
        let noise = merit_noise(&self.at.sample, &self.slopes, &self.row_multipliers);
        let ceiling = before + noise.max(4.0 * f64::EPSILON * before.abs());
        let search = LineSearch { settings, constraints, from: &self.at, merit, ceiling };
        let at = (&self.at, &*self.stationarity);
        let mut model = Model::new(&mut self.system, (&self.hessian, constraints), at, merit);

        let trust = self.subproblem.step(&mut model, radius, || run.is_interrupted())?;
        let accepted = match &trust {
            Some(trust) => search.run((program, run), (&mut model, trust), &mut self.slopes)?,
            None => None,
        };
        let Some((trust, accepted)) = trust.zip(accepted) else {
            run.account(self.system.take_work());
            return Ok(None);
        };
        let (mut next, length, size) = (accepted.iterate, accepted.length, norm(&trust.step));
        if length < 1.0 {
            // (3.4). On an equation, π is mostly the step's linearization error divided by μ_E.
            let is_whole = settings.reset_equations || trust.shift > FROZEN;
            let reset = merit.primal_multipliers(constraints, &next.c).into_iter().enumerate();
            let reset = reset.filter(|&(i, _)| is_whole || !constraints.is_equation(i));
            reset.for_each(|(i, multiplier)| next.y[i] = multiplier);
            let is_inside = size < (1.0 - settings.subproblem_tolerance) * radius;
            self.radius = length * if is_inside || trust.shift == 0.0 { size } else { radius };
        } else if accepted.ratio >= settings.good_ratio {
            self.radius = radius.max(settings.expansion * size);
        }

        let after = merit.value(constraints, &next);
        observer.show(|| Record {
            x: [self.at.sample.x.clone(), next.sample.x.clone()],
            c: [self.at.c.clone(), next.c.clone()],
            y: [self.at.y.clone(), next.y.clone()],
            merit: [before, after],
            penalty: merit.penalty,
            barrier: merit.barrier,
            radius,
            direction: model.unscaled(trust.step),
            shift: trust.shift,
            is_hard: trust.is_hard,
            length,
        });
        self.at = next;
        self.linearize(program);
        run.account(self.system.take_work());
        let step = PrimalDual::both(length);
        let (mu, corrections) = (merit.barrier, accepted.corrections);
        let progress = Progress { mu, step, corrections, ..Progress::default() };
        Ok(Some((progress, before - after > ceiling - before)))
    }

    /// Takes in the slopes at a new iterate. Where the Hessian does not exist, the last one stays.
    fn linearize(&mut self, program: &mut Program) {
        self.constraints.linearize(&self.slopes.jacobian);
        self.row_multipliers = self.constraints.row_multipliers(&self.at.y);
        self.stationarity.clone_from(&self.slopes.gradient);
        self.constraints.add_pull(-1.0, &self.at.y, &mut self.stationarity);
        _ = program.hessian(&self.at.sample.x, 1.0, &self.row_multipliers, &mut self.hessian);
    }
}
