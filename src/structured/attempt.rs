//! Runs a convex method on a structure.

use karush_algorithms::convex::{Budget, Referee, Run, StepRule, gondzio, mehrotra};

use super::{Setup, Solution, Structure};
use crate::defaults::CONVEX_ALGORITHM;
use crate::seams::{LeastSquaresStart, LinearError, LinearSystem, ProblemData, StartPoint};
use crate::{Accuracy, Algorithm, Error, Phase, Statistics, Status, StopTest, Tolerances};

type VariablesOf<S> = <<S as Structure>::Data as ProblemData>::Variables;

/// One run from a cold start. A run that stalls has the status of a numerical failure.
pub fn attempt<S: Structure>(
    structure: &S,
    setup: Setup,
    step_rule: StepRule,
    budget: &mut Budget,
    stop_test: &mut dyn StopTest,
) -> Result<Solution<S::Answer>, Error> {
    let settings = budget.settings();
    let (algorithm, tolerances) =
        (settings.algorithm.unwrap_or(CONVEX_ALGORITHM), settings.tolerances());
    let mut setup = setup.within(budget.allowance());
    let (data, mut system) = structure.prepare(&mut setup)?;

    let mut referee = Judge { structure, data: &data, tolerances, closest: None };
    let is_stopped = budget.interruption().is_some();
    let mut run = Run::new(&data, Phase::Optimize, step_rule, budget, stop_test, &mut referee);
    let start = (!is_stopped).then(|| LeastSquaresStart.start(&data, &mut system));
    let outcome = start.map(|start| match algorithm {
        Algorithm::Mehrotra => mehrotra(&data, &mut system, &mut start?, &mut run),
        _ => gondzio(&data, &mut system, &mut start?, &mut run),
    });
    let (_, best) = run.finish();
    let (answer, accuracy) = referee.conclude(&best);

    let shortfall = budget.exhaustion().unwrap_or(Status::NumericalFailure);
    let failure = outcome.and_then(Result::err).filter(|error| *error != LinearError::Interrupted);
    let warning = failure.map(|error| format!("the Newton system could not be solved: {error}"));
    Ok(Solution {
        status: if accuracy.is_optimal() { Status::Optimal } else { shortfall },
        objective: accuracy.objective,
        answer,
        accuracy: Some(accuracy),
        warnings: warning.into_iter().collect(),
        iterations: budget.iterations(),
        algorithm,
        formulation: setup.names().0.into(),
        backend: setup.names().1.into(),
        statistics: Statistics {
            total_time: budget.elapsed(),
            linear: system.work(),
            ..Statistics::default()
        },
    })
}

/// Has the structure judge each point that looks optimal, and keeps the most accurate answer.
struct Judge<'a, S: Structure> {
    structure: &'a S,
    data: &'a S::Data,
    tolerances: Tolerances,
    closest: Option<(S::Answer, Accuracy)>,
}

impl<S: Structure> Judge<'_, S> {
    /// The better of the answer kept and that of `point`, which an optimal one makes needless.
    fn conclude(&mut self, point: &VariablesOf<S>) -> (S::Answer, Accuracy) {
        if let Some(optimal) = self.closest.take_if(|(_, accuracy)| accuracy.is_optimal()) {
            return optimal;
        }
        let latest = self.structure.judge(self.data, point, self.tolerances);
        self.closest.take().filter(|kept| kept.1.excess() < latest.1.excess()).unwrap_or(latest)
    }
}

impl<S: Structure> Referee<VariablesOf<S>> for Judge<'_, S> {
    fn accepts_solution(&mut self, point: &VariablesOf<S>) -> bool {
        let closest = self.conclude(point);
        self.closest.insert(closest).1.is_optimal()
    }

    fn accepts_divergence(&mut self, _: &VariablesOf<S>, _: &VariablesOf<S>) -> bool {
        false
    }
}
