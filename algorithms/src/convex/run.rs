//! The driver that the convex methods share: stopping, and the best point.

use karush_core::interior::{PrimalDual, ProblemData, Variables};
use karush_core::newton::LinearWork;
use karush_core::progress::{Iteration, Phase, StopTest, Verdict};
use karush_core::settings::Settings;

use super::step_rule::StepRule;
use crate::Budget;

/// Holds a stop test's verdicts against the user's own problem, and keeps what it accepts.
pub trait Referee<V> {
    /// Whether this point settles the question that the run was started for.
    fn accepts_solution(&mut self, point: &V) -> bool;

    /// Whether this point, or the step that led to it, proves that there is no solution.
    fn accepts_divergence(&mut self, point: &V, step: &V) -> bool;
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The referee accepted an answer.
    Accepted,
    /// The iterates stopped improving.
    Stalled,
    /// A limit was reached or a stop asked for.
    Stopped,
}

/// One run of a method. The method asks it, at each iterate, whether to go on.
pub struct Run<'a, 'b, D: ProblemData> {
    budget: &'a mut Budget<'b>,
    stop_test: &'a mut dyn StopTest,
    referee: &'a mut dyn Referee<D::Variables>,
    iteration: Iteration,
    step_rule: StepRule,
    best: D::Variables,
    best_excess: f64,
    ending: Ending,
}

impl<'a, 'b, D: ProblemData> Run<'a, 'b, D> {
    /// Prepares a run on `data`.
    pub fn new(
        data: &D,
        phase: Phase,
        step_rule: StepRule,
        budget: &'a mut Budget<'b>,
        stop_test: &'a mut dyn StopTest,
        referee: &'a mut dyn Referee<D::Variables>,
    ) -> Self {
        stop_test.reset();
        let mut iteration = Iteration::default();
        iteration.phase = phase;
        let (best, best_excess) = (data.guess(), f64::INFINITY);
        Self {
            budget,
            stop_test,
            referee,
            iteration,
            step_rule,
            best,
            best_excess,
            ending: Ending::Stalled,
        }
    }

    /// The settings of the solve.
    pub fn settings(&self) -> &'b Settings {
        self.budget.settings()
    }

    /// Evaluates the residuals at `point`, which `step` led to, and says whether to go on.
    pub fn continues(
        &mut self,
        data: &D,
        point: &D::Variables,
        step: &D::Variables,
        residuals: &mut D::Residuals,
    ) -> bool {
        self.iteration.measures = data.evaluate(point, self.settings().tolerances(), residuals);
        self.iteration.complementarity = point.complementarity();
        let excess = self.iteration.measures.accuracy.excess();
        if excess < self.best_excess {
            self.best.assign(point);
            self.best_excess = excess;
        }
        let ending = self.decide(point, step);
        self.ending = ending.unwrap_or(Ending::Stalled);
        ending.is_none()
    }

    pub(super) fn iteration(&self) -> &Iteration {
        &self.iteration
    }

    pub(super) fn step_rule(&self) -> StepRule {
        self.step_rule
    }

    /// Counts a step.
    pub fn record_step(&mut self, lengths: PrimalDual, correctors: usize, work: LinearWork) {
        self.budget.count_step();
        self.iteration.work = work;
        (self.iteration.step, self.iteration.correctors) = (lengths, correctors);
    }

    /// Why the run ended, and the iterate that came closest to the tolerances.
    pub fn finish(self) -> (Ending, D::Variables) {
        (self.ending, self.best)
    }

    fn decide(&mut self, point: &D::Variables, step: &D::Variables) -> Option<Ending> {
        self.budget.show(&mut self.iteration);
        let is_finite = self.iteration.measures.gap.is_finite();
        let verdict =
            if is_finite { self.stop_test.judge(&self.iteration) } else { Verdict::Stalled };
        let is_accepted = match verdict {
            // A point that only looks optimal may be far out along a ray.
            Verdict::Converged => {
                self.referee.accepts_solution(point) || self.referee.accepts_divergence(point, step)
            }
            Verdict::Stop => self.referee.accepts_solution(point),
            Verdict::Diverging | Verdict::Stalled => self.referee.accepts_divergence(point, step),
            _ => false,
        };
        if verdict == Verdict::Stop {
            self.budget.halt();
        }
        if is_accepted {
            Some(Ending::Accepted)
        } else if self.budget.exhaustion().is_some() {
            Some(Ending::Stopped)
        } else {
            (verdict == Verdict::Stalled).then_some(Ending::Stalled)
        }
    }
}
