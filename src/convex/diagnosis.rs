//! Finds out why a run stalled, by solving linear programs that cannot be infeasible or unbounded.

use karush_algorithms::convex::{
    DefaultStopTest, LeastSquaresStart, Referee, feasibility_problem, recession_problem,
};
use karush_core::interior::Iterate;
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::progress::{Iteration, Phase, StopTest, Verdict};
use karush_formulations::general::GeneralProblem;

use super::engine::{Engine, Job};
use super::stage::{Finding, Stage};
use crate::Error;

/// A certificate needs more digits than an optimum, so an auxiliary run goes on to this fraction
/// of the tolerances, and until φ is this small, whatever the user's units.
const AUXILIARY_EXCESS: f64 = 1e-5;
const AUXILIARY_MERIT: f64 = 1e-12;

impl Engine<'_> {
    /// Looks for a feasible point or a certificate that there is none.
    pub(super) fn settle_feasibility(
        &mut self,
        stage: Stage,
        scaled: &GeneralProblem,
    ) -> Result<Option<Finding>, Error> {
        let reduced = stage.reduced;
        let weights = scaled.row_scales();
        let examine = |data: &GeneralProblem, iterate: &Iterate| {
            stage.certificate(data, &iterate.y).or_else(|| {
                let mut point = Point::zeros(0, reduced.row_count());
                point.x = data.user_direction(&iterate.x);
                let violation: f64 = point.x.drain(reduced.variable_count()..).sum();
                point.z = vec![0.0; point.x.len()];
                let (point, accuracy) = stage.judge(point);
                // Huge variables would excuse any violation, so it must be small in itself too.
                let is_small = violation <= stage.tolerances.allowed(1.0) * weights.len() as f64;
                (is_small && accuracy.primal.is_tolerable())
                    .then_some(Finding::Point(point, accuracy))
            })
        };
        self.search(&feasibility_problem(reduced, &weights)?, Phase::Feasibility, examine)
    }

    /// Looks for an improving ray.
    pub(super) fn find_ray(
        &mut self,
        stage: Stage,
        scaled: &GeneralProblem,
    ) -> Result<Option<Finding>, Error> {
        let problem = recession_problem(stage.reduced, &scaled.variable_scales())?;
        self.search(&problem, Phase::Boundedness, |data, iterate| stage.ray(data, &iterate.x))
    }

    fn search(
        &mut self,
        problem: &QuadraticProgram,
        phase: Phase,
        examine: impl Fn(&GeneralProblem, &Iterate) -> Option<Finding>,
    ) -> Result<Option<Finding>, Error> {
        if self.budget.interruption().is_some() {
            return Ok(None);
        }
        let data = self.standard_form(problem);
        let Some(mut solver) = self.further_solver(&data) else { return Ok(None) };
        let mut referee =
            Examiner { examine: |iterate: &Iterate| examine(&data, iterate), finding: None };
        let job = Job {
            data: &data,
            phase,
            start: &mut LeastSquaresStart,
            stop_test: &mut ExamineAll::default(),
            referee: &mut referee,
        };
        self.run(&mut solver, job);
        Ok(referee.finding)
    }
}

/// Has every iterate examined, until the run has nothing more to give.
#[derive(Default)]
struct ExamineAll(DefaultStopTest);

impl StopTest for ExamineAll {
    fn reset(&mut self) {
        self.0.reset();
    }

    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        let is_exact = iteration.measures.accuracy.excess() <= AUXILIARY_EXCESS
            && iteration.measures.merit() <= AUXILIARY_MERIT;
        if self.0.judge(iteration) == Verdict::Stalled || is_exact {
            Verdict::Stalled
        } else {
            Verdict::Diverging
        }
    }
}

struct Examiner<F> {
    examine: F,
    finding: Option<Finding>,
}

impl<F: Fn(&Iterate) -> Option<Finding>> Referee<Iterate> for Examiner<F> {
    fn accepts_solution(&mut self, point: &Iterate) -> bool {
        self.finding = (self.examine)(point);
        self.finding.is_some()
    }

    fn accepts_divergence(&mut self, point: &Iterate, _step: &Iterate) -> bool {
        self.accepts_solution(point)
    }
}
