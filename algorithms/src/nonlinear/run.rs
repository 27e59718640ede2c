//! One run of a method: the checker's judgement of each iterate, and the best of them.

use karush_core::backend::{Allowance, Backend};
use karush_core::check::{Accuracy, Tolerances, Values, Violation, regularized_accuracy};
use karush_core::interior::{Measures, PrimalDual};
use karush_core::newton::{Curvature, LinearWork, NewtonSolver};
use karush_core::nonlinear::NonlinearError;
use karush_core::nonsmooth::Regularizer;
use karush_core::point::Point;
use karush_core::progress::{Iteration, Phase, Verdict};
use karush_core::registry::Registry;
use karush_core::settings::Settings;

use super::{Driver, Goal, Program};

/// Where rounding stops progress, an error this large is accepted, if it is within a hundred
/// tolerances.
const ACCEPTABLE: f64 = 1e-6;
const MOST_ACCEPTABLE_EXCESS: f64 = 100.0;
/// Progress has stopped when this many iterates in a row fail to halve an acceptable error.
const PATIENCE: usize = 15;

/// What a method says of the step that led to an iterate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the method is working on.
    pub phase: Phase,
    /// The barrier parameter, or whatever else the method drives to zero.
    pub mu: f64,
    /// The step lengths, which are zero for a rejected step.
    pub step: PrimalDual,
    /// The second-order corrections in the step.
    pub corrections: usize,
}

/// What a [`Run`] makes of an iterate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// Take another step.
    Continue,
    /// The first-order conditions hold. A method that wants more may still go on.
    Optimal,
    /// A limit has been reached, or progress has stopped near a solution.
    Stop,
}

/// What a method reports to, and gets its linear solvers from.
pub struct Run<'a, 'b> {
    driver: &'a mut Driver<'b>,
    goal: Goal,
    iteration: Iteration,
    values: Values,
    latest: Point,
    pub(super) best: Option<(Point, Accuracy)>,
    pub(super) has_begun: bool,
    /// The error that has to be halved, and the iterates that have failed to.
    mark: (f64, usize),
}

impl<'a, 'b> Run<'a, 'b> {
    pub(super) fn new(driver: &'a mut Driver<'b>, goal: Goal) -> Self {
        driver.stop_test.iter_mut().for_each(|stop_test| stop_test.reset());
        Self {
            driver,
            goal,
            iteration: Iteration::default(),
            values: Values::default(),
            latest: Point::default(),
            best: None,
            has_begun: false,
            mark: (f64::INFINITY, 0),
        }
    }

    /// The settings of the solve.
    pub fn settings(&self) -> &'b Settings {
        self.driver.budget.settings()
    }

    /// The tolerances that the checker applies, in the user's units.
    pub fn tolerances(&self) -> Tolerances {
        self.goal.tolerances
    }

    /// Whether the start and its multipliers are trusted to be near the solution.
    pub fn is_warm(&self) -> bool {
        self.goal.is_warm
    }

    /// What is added to the objective. Only a method whose class takes one is given one.
    pub fn regularizer(&self) -> Option<&'b dyn Regularizer> {
        self.driver.regularizer
    }

    /// The formulations and backends.
    pub fn registry(&self) -> &'b Registry {
        self.driver.registry
    }

    /// The pair that the settings name, or else the first that suits.
    pub fn newton_solver(&mut self, curvature: Curvature) -> Result<NewtonSolver, NonlinearError> {
        let Settings { formulation, backend, .. } = self.settings();
        let pair =
            self.registry().candidates(formulation.as_deref(), backend.as_deref(), curvature)?;
        self.record_parts(pair.names().0, pair.names().1);
        Ok(pair.solver().within(self.allowance()))
    }

    /// The backend that the settings name, or else `default`, for a method that has no formulation.
    pub fn backend(&mut self, default: &str) -> Result<Box<dyn Backend>, NonlinearError> {
        let name = self.settings().backend.as_deref().unwrap_or(default);
        let backend =
            self.registry().backend(name).map_err(|e| NonlinearError::Registry(e.into()))?;
        self.record_parts("", backend.name());
        Ok(dyn_clone::clone_box(backend))
    }

    /// The limits to hand to such a backend with each matrix.
    pub fn allowance(&self) -> Allowance {
        self.driver.budget.allowance()
    }

    /// Records the names of the formulation and the backend in use, for the solution.
    pub fn record_parts(&mut self, formulation: &str, backend: &str) {
        (self.driver.formulation, self.driver.backend) = (formulation.into(), backend.into());
    }

    /// Adds to the linear algebra done.
    pub fn account(&mut self, work: LinearWork) {
        self.iteration.work += work;
        self.driver.work += work;
    }

    /// Tells the user something, once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.driver.warn(warning.into());
    }

    /// Whether the time is up or a stop was asked for, which a long inner loop should ask.
    pub fn is_interrupted(&self) -> bool {
        self.driver.budget.interruption().is_some()
    }

    /// Reports an iterate, and says whether to take another step.
    pub fn continues(&mut self, program: &mut Program, x: &[f64], y: &[f64], at: Progress) -> bool {
        self.observe(program, x, y, at) == Flow::Continue
    }

    /// Reports an iterate of the program, with its row multipliers. Each report after the first
    /// counts as an iteration. It costs no evaluation if the derivatives last evaluated are those
    /// at `x`, and the values are too or `x` has not moved.
    pub fn observe(&mut self, program: &mut Program, x: &[f64], y: &[f64], at: Progress) -> Flow {
        if std::mem::replace(&mut self.has_begun, true) {
            self.driver.budget.count_step();
        }
        let mut accuracy = self.judge(program, x, y);
        // Without an objective, any feasible point is optimal with no multipliers at all.
        let is_flat = |gradient: &[f64]| gradient.iter().all(|&entry| entry == 0.0);
        if accuracy.primal.excess <= acceptable_excess(self.goal.tolerances)
            && accuracy.excess() > accuracy.primal.excess.max(1.0)
            && program.evaluator.gradient(&self.values.x).is_ok_and(is_flat)
            && accuracy.objective == self.iteration.measures.accuracy.objective
        {
            accuracy = self.judge(program, x, &[]);
        }
        let infeasibility = PrimalDual { primal: accuracy.primal.size, dual: accuracy.dual.size };
        let iteration = &mut self.iteration;
        iteration.measures = Measures::new(accuracy, infeasibility, accuracy.gap.size);
        (iteration.phase, iteration.complementarity) = (at.phase, at.mu);
        (iteration.step, iteration.correctors) = (at.step, at.corrections);
        self.driver.budget.show(iteration);

        let verdict = self.driver.stop_test.as_mut().map(|stop_test| stop_test.judge(iteration));
        if verdict == Some(Verdict::Stop) {
            self.driver.budget.halt();
        }
        let has_stalled = verdict.map_or_else(|| self.has_stalled(), |v| v == Verdict::Stalled);
        if self.driver.budget.exhaustion().is_some() || has_stalled {
            Flow::Stop
        } else if accuracy.is_optimal() && verdict.is_none_or(|v| v == Verdict::Converged) {
            Flow::Optimal
        } else {
            Flow::Continue
        }
    }

    /// Whether any iterate has been reported since the start of the solve.
    pub(super) fn has_stepped(&self) -> bool {
        self.driver.budget.iterations() > 0
    }

    /// The checker's measure of the iterate last reported.
    pub fn accuracy(&self) -> Accuracy {
        self.iteration.measures.accuracy
    }

    /// Drops the best point so far, which a second-order method has found to be a saddle.
    pub fn forget_best(&mut self) {
        (self.best, self.mark) = (None, (f64::INFINITY, 0));
    }

    /// The same, if the iterate last reported was a first-order point that the method has left.
    pub(super) fn forget_passed_optimum(&mut self) {
        if self.has_begun && self.accuracy().is_optimal() {
            self.forget_best();
        }
    }

    /// Has the checker measure a point, and keeps it if it is the best. This is no iteration.
    pub fn judge(&mut self, program: &mut Program, x: &[f64], y: &[f64]) -> Accuracy {
        program.write_user_point(x, y, &mut self.latest);
        let (evaluator, tolerances) = (&mut program.evaluator, self.goal.tolerances);
        let regularizer = self.driver.regularizer;
        let judged = self.values.update(evaluator, &self.latest.x).and_then(|()| {
            regularized_accuracy(evaluator, regularizer, &self.values, &mut self.latest, tolerances)
        });
        let Ok(accuracy) = judged else {
            let unknown = Violation { size: f64::INFINITY, excess: f64::INFINITY };
            return Accuracy::new(f64::NAN, unknown, unknown, unknown);
        };
        let sign = evaluator.outline().sense.sign();
        let rank = |accuracy: &Accuracy| match accuracy.excess() {
            excess if excess <= acceptable_excess(tolerances) => (0, excess),
            _ if accuracy.primal.is_tolerable() => (1, sign * accuracy.objective),
            _ => (2, accuracy.primal.size),
        };
        if self
            .best
            .as_ref()
            .is_none_or(|best| accuracy.is_optimal() || rank(&accuracy) <= rank(&best.1))
        {
            let best = self.best.get_or_insert_default();
            std::mem::swap(&mut best.0, &mut self.latest);
            best.1 = accuracy;
        }
        accuracy
    }

    fn has_stalled(&mut self) -> bool {
        let excess = self.accuracy().excess();
        let is_acceptable = excess <= acceptable_excess(self.goal.tolerances);
        if is_acceptable && excess < self.mark.0 / 2.0 {
            self.mark = (excess, 0);
        } else if self.mark.0.is_finite() {
            self.mark.1 += 1;
        }
        // An excursion that leaves the acceptable points gets longer to come back.
        self.mark.1 >= if is_acceptable { PATIENCE } else { 4 * PATIENCE }
    }
}

/// The largest ratio of an error to its tolerance at which a stalled run still counts as optimal.
pub(super) fn acceptable_excess(tolerances: Tolerances) -> f64 {
    (ACCEPTABLE / tolerances.absolute.max(tolerances.relative)).clamp(1.0, MOST_ACCEPTABLE_EXCESS)
}
