//! Regularized inexact restoration with an acceleration: Algorithms 4.3 and 4.5 of Birgin, Bueno,
//! Martini, Moreno, Senne and Siqueira (2024).

mod phases;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;
use karush_core::progress::Phase;

use super::parts::Merit;
use super::parts::subproblem::{
    Acceleration, ActiveSet, GaussNewton, Iterate, QuadraticSolver, Restoration, SharpLagrangian,
    SqpStep, lagrangian, prepare,
};
use super::{Class, Ending, Method, Observer, Program, Progress, Run};
use phases::Search;

/// The method `merit-restoration`, which takes every problem with second derivatives.
pub struct MeritRestoration<'a> {
    solver: Box<dyn QuadraticSolver + 'a>,
    restoration: Option<Box<dyn Restoration + 'a>>,
    acceleration: Box<dyn Acceleration + 'a>,
    observer: Observer<'a, Record>,
}

/// One iteration of [`MeritRestoration`], in the variables of its [`Program`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The new iterate.
    pub x: Vec<f64>,
    /// Its multipliers.
    pub y: Vec<f64>,
    /// Whether the acceleration found it.
    pub is_accelerated: bool,
    /// The Lagrangian and the violation before the iteration.
    pub from: Merit,
    /// The same after it.
    pub to: Merit,
    /// The merit function, with its new θ.
    pub merit: SharpLagrangian,
}

impl Default for MeritRestoration<'_> {
    fn default() -> Self {
        let (solver, acceleration) = (Box::new(ActiveSet::default()), Box::new(SqpStep));
        Self { solver, restoration: None, acceleration, observer: Observer::default() }
    }
}

impl<'a> MeritRestoration<'a> {
    /// Replaces the solver of the subproblems.
    #[must_use]
    pub fn with_solver(self, solver: impl QuadraticSolver + 'a) -> Self {
        Self { solver: Box::new(solver), ..self }
    }

    /// Replaces the restoration.
    #[must_use]
    pub fn with_restoration(self, restoration: impl Restoration + 'a) -> Self {
        Self { restoration: Some(Box::new(restoration)), ..self }
    }

    /// Replaces the acceleration.
    #[must_use]
    pub fn with_acceleration(self, acceleration: impl Acceleration + 'a) -> Self {
        Self { acceleration: Box::new(acceleration), ..self }
    }

    /// Shows each iteration to an observer.
    #[must_use]
    #[doc(hidden)]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer), ..self }
    }
}

impl Method for MeritRestoration<'_> {
    fn name(&self) -> &str {
        "merit-restoration"
    }

    fn class(&self) -> Class {
        Class::GENERAL.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let settings = &run.settings().merit_restoration;
        let mut usual = GaussNewton { least_regularization: settings.least_regularization };
        let restoration = self.restoration.as_deref_mut().unwrap_or(&mut usual);
        self.solver.reset();
        prepare(program, run)?;
        let mut search = Search {
            at: Iterate::with_slacks(program)?,
            merit: SharpLagrangian { weight: settings.first_weight },
            solver: &mut *self.solver,
            settings,
        };
        let mut progress = Progress::default();

        while run.continues(program, &search.at.sample.x, &search.at.y, progress) {
            if let Some(ending) = Ending::if_diverged(&search.at.sample.x) {
                return Ok(ending);
            }
            let from = lagrangian(&search.at.sample, &search.at.y);
            let is_accelerated = search.accelerate(program, &mut *self.acceleration, run)?;
            if !is_accelerated {
                if let Some(ending) = search.restore(program, restoration, run)? {
                    return Ok(ending);
                }
                if !search.optimize(program, from, run)? {
                    return Ok(Ending::stalled("no tangent step lowers the merit function"));
                }
            }

            progress.phase = if is_accelerated { Phase::Optimize } else { Phase::Restoration };
            progress.step = PrimalDual::both(1.0);
            self.observer.show(|| {
                let (Iterate { sample, y, .. }, merit) = (&search.at, search.merit);
                let (x, y, to) = (sample.x.clone(), y.clone(), lagrangian(sample, y));
                Record { x, y, is_accelerated, from, to, merit }
            });
        }
        Ok(Ending::Finished)
    }
}
