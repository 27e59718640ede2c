//! One run of PDCO on a regularized problem.

use karush_algorithms::convex::{Ending, Referee, Run, StepRule, pdco};
use karush_core::backend::LinearError;
use karush_core::check::Accuracy;
use karush_core::interior::{Iterate, LinearSystem, ProblemData};
use karush_core::point::Point;
use karush_core::progress::{Phase, StopTest};
use karush_core::vector::{largest, largest_of};
use karush_formulations::regularized::{RegularizedProblem, RegularizedSystem};

use super::{Regularized, SmoothProblem};
use crate::Error;
use crate::convex::Engine;

/// A point of a regularized problem, and how good it is.
pub struct Answer {
    pub point: Point,
    pub accuracy: Accuracy,
    pub regularized: Regularized,
}

/// Returns the first answer that is optimal as `review` leaves it, or else the best one.
pub fn solve_smooth(
    problem: &SmoothProblem,
    engine: &mut Engine,
    stop_test: &mut dyn StopTest,
    review: impl Fn(Answer) -> Answer,
) -> Result<Answer, Error> {
    let (settings, started) = (engine.budget.settings(), engine.budget.elapsed());
    let data = &RegularizedProblem::new(problem, &settings.pdco)?;
    let mut system = RegularizedSystem::new(
        data,
        &mut engine.pair,
        settings.threads,
        engine.budget.allowance(),
    )?;
    engine.statistics.scaling_time = engine.budget.elapsed() - started;
    engine.statistics.presolved_variables = problem.limits().variable_count();
    engine.statistics.presolved_rows = problem.limits().row_count();

    let judge = |iterate: &Iterate| {
        let (point, accuracy, phi) = data.judge(iterate, settings.tolerances());
        let (d1, d2) = problem.diagonals();
        let row_error = largest_of(d2.iter().zip(&point.y).map(|(d2, y)| d2 * d2 * y));
        let regularized = Regularized { delta1: largest(d1), delta2: largest(d2), phi, row_error };
        review(Answer { point, accuracy, regularized })
    };
    match system.analyse(data) {
        Err(LinearError::Interrupted) => return Ok(judge(&data.guess())),
        outcome => outcome?,
    }

    let ((mut point, first_mu), mut parameters) = (data.start(), settings.pdco);
    parameters.first_mu = parameters.first_mu.or(first_mu);
    let mut referee = Judge { judge: &judge, accepted: None };
    let budget = &mut engine.budget;
    let mut run =
        Run::new(data, Phase::Optimize, StepRule::Common, budget, stop_test, &mut referee);
    let outcome = pdco(data, &mut system, &mut point, &mut run, parameters);
    let (ending, best) = run.finish();

    engine.statistics.linear = system.work();
    if outcome == Err(LinearError::Interrupted) {
        return Ok(judge(&best));
    }
    if let Err(error) = outcome {
        engine.warnings.push(format!("the Newton system could not be solved: {error}"));
    }
    if let Some(failure) = data.take_failure() {
        let advice = if parameters.backtracking { "" } else { "; pdco.backtracking may avoid it" };
        engine.warnings.push(format!("{failure}{advice}"));
    }
    if ending == Ending::Stalled && system.has_lost_pivots() {
        let advice = "try larger deltas, or the backend pivoting-ldl";
        engine.warnings.push(format!("the regularization was lost in rounding; {advice}"));
    }
    Ok(referee.accepted.unwrap_or_else(|| judge(&best)))
}

struct Judge<'a> {
    judge: &'a dyn Fn(&Iterate) -> Answer,
    accepted: Option<Answer>,
}

impl Referee<Iterate> for Judge<'_> {
    fn accepts_solution(&mut self, point: &Iterate) -> bool {
        self.accepted = Some((self.judge)(point)).filter(|answer| answer.accuracy.is_optimal());
        self.accepted.is_some()
    }

    /// A regularized problem always has a solution.
    fn accepts_divergence(&mut self, _point: &Iterate, _step: &Iterate) -> bool {
        false
    }
}
