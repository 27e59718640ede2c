//! Algorithm Feas-Reset of Byrd, Nocedal and Waltz, "Feasible interior methods using slacks for
//! nonlinear optimization" (2002), on a trust-region interior method with composite steps.
//!
//! From the first iterate that satisfies the honoured inequalities, the slack of each is reset to
//! its row at every trial point. A point that breaks one is rejected before the objective is
//! evaluated there.
//!
//! The bounds on variables are honoured from the start. Their slacks are eliminated, which leaves a
//! diagonal scaling of the trust region.

mod barrier;
mod search;
mod slacks;
mod start;
mod step;

use karush_core::interior::PrimalDual;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;

use super::parts::composite::Watch;
use super::{Class, Ending, Method, Observer, Program, Progress, Run, Smooth};

/// The method `feasible-interior`, which takes every smooth problem.
#[derive(Default)]
pub struct FeasibleInterior<'a> {
    observer: Observer<'a, Trial>,
}

/// One step that was tried.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// The point that it starts from: the variables, and then the slack of each inequality.
    pub x: Vec<f64>,
    /// The step in both, before any correction or reset.
    pub step: Vec<f64>,
    /// μ.
    pub mu: f64,
    /// Δ.
    pub radius: f64,
    /// Whether the method is in feasible mode.
    pub is_honouring: bool,
    /// Whether the normal step stopped short of the linearized rows.
    pub is_normal_cut: bool,
    /// ‖δₛ‖∞, the most that the reset moved a slack, unless the point broke an honoured row.
    pub reset: Option<f64>,
    /// Whether the predicted reduction is lost in the functions' rounding error.
    pub is_blurred: bool,
    /// Whether a second-order correction was tried.
    pub is_corrected: bool,
    /// Whether the step was taken.
    pub is_accepted: bool,
}

impl<'a> FeasibleInterior<'a> {
    /// Shows each step to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Trial) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }
}

impl Method for FeasibleInterior<'_> {
    fn name(&self) -> &str {
        "feasible-interior"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::Convex)
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let mut search = start::start(program, run)?;
        let (mut watch, mut progress, mut was_idle) =
            (Watch::default(), Progress::default(), false);
        let ending = loop {
            run.account(search.model.projection.take_work());
            progress.mu = search.model.mu;
            let (sample, y) = (&search.at.sample, &search.model.split.multipliers);
            if !run.continues(program, &sample.x, y, progress) {
                break Ending::Finished;
            }
            let point = (sample, &search.slopes.jacobian, program.bounds());
            if let Some(ending) = watch.review(run, point, was_idle) {
                break ending;
            }

            search.lower_mu(&|| run.is_interrupted())?;
            let trial = search.iterate(program, &|| run.is_interrupted())?;

            progress.step = PrimalDual::both(trial.is_accepted.into());
            progress.corrections = trial.is_corrected.into();
            was_idle = !trial.is_accepted || trial.is_blurred;
            self.observer.show(|| trial);
        };
        if search.slacks.is_waiting() {
            run.warn(
                "no iterate satisfied all the honoured inequalities by the margin \
                 feasible_interior.threshold, so they were not kept",
            );
        }
        Ok(ending)
    }
}
