//! One solve, from the user's problem to its status.

use karush_algorithms::convex::{Budget, Ending, StepRule};
use karush_algorithms::presolve::{Presolved, Reductions, presolve};
use karush_core::check::{
    Conflict, crossed_limits, farkas_certificate, improving_ray, pruned_certificate,
};
use karush_core::interior::{ProblemData, StartPoint};
use karush_core::newton::{Candidates, NewtonSolver};
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::progress::{Phase, StopTest};
use karush_core::status::{Guarantee, Status};
use karush_formulations::general::{GeneralProblem, WarmStart};

use super::engine::{Engine, Job};
use super::memory::Memory;
use super::screening::{range_warnings, require_continuous};
use super::stage::{Finding, MainReferee, Stage};
use crate::pdco::{self, Answer, SmoothProblem};
use crate::{Algorithm, Error, Solution, Start};

pub struct Pipeline<'a> {
    problem: &'a QuadraticProgram,
    engine: Engine<'a>,
    stop_test: &'a mut dyn StopTest,
    cold_start: &'a mut dyn StartPoint<GeneralProblem>,
    start: Start,
    /// Whether a run solved the reduced problem, and postsolve spoiled the answer.
    is_spoiled: bool,
}

impl<'a> Pipeline<'a> {
    pub fn new(
        problem: &'a QuadraticProgram,
        budget: Budget<'a>,
        pair: Candidates<'a>,
        stop_test: &'a mut dyn StopTest,
        cold_start: &'a mut dyn StartPoint<GeneralProblem>,
    ) -> Self {
        let engine = Engine::new(budget, pair);
        Self { problem, engine, stop_test, cold_start, start: Start::Cold, is_spoiled: false }
    }

    pub fn solve(
        mut self,
        reductions: Reductions,
        warm_start: Option<WarmStart>,
        memory: &mut Memory,
    ) -> Result<Solution, Error> {
        let (problem, settings) = (self.problem, self.engine.budget.settings());
        require_continuous(problem)?;
        let crossed = crossed_limits(problem);
        if !crossed.is_empty() {
            return Ok(self.finish_crossed(crossed));
        }
        self.engine.warnings.extend(memory.require_convex(problem, settings)?);
        self.engine.warnings.extend(range_warnings(problem));
        if let Some(deltas) = settings.deltas() {
            let answer = pdco::solve_program(problem, deltas, &mut self.engine, self.stop_test)?;
            self.engine.warnings.push(format!(
                "the status and objective are those of the problem that delta1 and delta2 \
                 regularize; x misses your rows by up to {:.1e}",
                answer.regularized.row_error
            ));
            return Ok(self.finish_regularized(answer));
        }

        let may_presolve = settings.presolve && self.engine.budget.interruption().is_none();
        let presolved =
            if may_presolve { presolve(problem, reductions) } else { Presolved::Unchanged };
        self.engine.statistics.presolve_time = self.engine.budget.elapsed();
        let mut stage = Stage::whole(problem, settings.tolerances());
        // What presolve claims and the checker rejects is left for the method to decide.
        let claim = match &presolved {
            Presolved::Reduced { problem, postsolve } => {
                (stage.reduced, stage.postsolve) = (problem, Some(postsolve));
                None
            }
            Presolved::Infeasible { y } => farkas_certificate(problem, y).map(Finding::Infeasible),
            Presolved::Improving { ray } => improving_ray(problem, ray).map(Finding::Ray),
            Presolved::Unchanged => None,
        };
        self.engine.statistics.presolved_rows = stage.reduced.row_count();
        self.engine.statistics.presolved_variables = stage.reduced.variable_count();
        if let Some(certificate @ Finding::Infeasible(_)) = claim {
            return Ok(self.finish(certificate));
        }

        let data = self.engine.standard_form(stage.reduced);
        let finding = match claim {
            Some(ray) => self.confirm_unbounded(stage, &data, ray)?,
            None if self.engine.budget.interruption().is_some() => guess(stage, &data),
            None => {
                let solver = match memory.recall(self.engine.pair.names(), &data, settings) {
                    Some(solver) => Some(solver.within(self.engine.budget.allowance())),
                    None => self.engine.analysed_solver(&data)?,
                };
                let Some(mut solver) = solver else { return Ok(self.finish(guess(stage, &data))) };
                let finding = self.optimize(stage, &data, &mut solver, warm_start);
                memory.keep(solver, data, settings);
                finding?
            }
        };
        Ok(self.finish(finding))
    }

    /// Solves a smooth problem, whose limits are this pipeline's problem.
    pub fn solve_smooth(mut self, problem: &SmoothProblem) -> Result<Solution, Error> {
        self.engine.algorithm = Algorithm::Pdco;
        let crossed = crossed_limits(self.problem);
        if !crossed.is_empty() {
            return Ok(self.finish_crossed(crossed));
        }
        let answer = pdco::solve_smooth(problem, &mut self.engine, self.stop_test, |same| same)?;
        Ok(self.finish_regularized(answer))
    }

    fn optimize(
        &mut self,
        stage: Stage,
        data: &GeneralProblem,
        solver: &mut NewtonSolver,
        warm_start: Option<WarmStart>,
    ) -> Result<Finding, Error> {
        let mut attempt = None;
        if let Some(WarmStart { x, y }) = warm_start {
            let restricted = stage.postsolve.map(|postsolve| postsolve.restrict(x, y));
            let (x, y) = restricted.as_ref().map_or((x, y), |(x, y)| (x, y));
            attempt = Some(self.attempt(stage, data, solver, Some(&mut WarmStart { x, y })));
            attempt.take_if(|(ending, _)| *ending == Ending::Stalled);
            self.start = if attempt.is_some() { Start::Warm } else { Start::WarmAbandoned };
        }
        let (ending, mut finding) =
            attempt.unwrap_or_else(|| self.attempt(stage, data, solver, None));
        if ending == Ending::Stalled && self.is_spoiled {
            return Ok(finding.or_better(self.retry_without_presolve(stage)?));
        }
        if ending == Ending::Stalled {
            if let Some(proof) = self.diagnose(stage, data, &finding)? {
                return Ok(proof);
            }
            finding = self.retry_cautiously(stage, data, solver, finding);
        }
        match finding {
            Finding::Ray(_) => self.confirm_unbounded(stage, data, finding),
            _ => Ok(finding),
        }
    }

    /// Postsolve can lose every digit, as when it puts a variable on a very distant bound.
    fn retry_without_presolve(&mut self, stage: Stage) -> Result<Finding, Error> {
        let iterations = self.engine.budget.iterations();
        self.engine.warnings.push(format!(
            "presolve cost accuracy, so the run began again at iteration {iterations} without it"
        ));
        let stage = Stage::whole(stage.original, stage.tolerances);
        let data = self.engine.standard_form(stage.original);
        match self.engine.further_solver(&data) {
            Some(mut solver) => self.optimize(stage, &data, &mut solver, None),
            None => Ok(guess(stage, &data)),
        }
    }

    /// Runs the same method again with safer heuristics, and keeps the better result.
    fn retry_cautiously(
        &mut self,
        stage: Stage,
        data: &GeneralProblem,
        solver: &mut NewtonSolver,
        first: Finding,
    ) -> Finding {
        if self.engine.budget.exhaustion().is_some() {
            return first;
        }
        let iterations = self.engine.budget.iterations();
        self.engine.warnings.push(format!(
            "the run stalled, and began again at iteration {iterations} with cautious steps"
        ));
        self.engine.step_rule = StepRule::Cautious;
        first.or_better(self.attempt(stage, data, solver, None).1)
    }

    /// One run on the reduced problem, and what it proved or else its best point.
    fn attempt(
        &mut self,
        stage: Stage,
        data: &GeneralProblem,
        solver: &mut NewtonSolver,
        start: Option<&mut WarmStart>,
    ) -> (Ending, Finding) {
        let mut referee = MainReferee { stage, data, finding: None };
        let start: &mut dyn StartPoint<GeneralProblem> = match start {
            Some(start) => start,
            None => self.cold_start,
        };
        let job = Job {
            data,
            phase: Phase::Optimize,
            start,
            stop_test: self.stop_test,
            referee: &mut referee,
        };
        let (ending, best) = self.engine.run(solver, job);
        if let Some(finding) = referee.finding {
            return (ending, finding);
        }
        let reduced = data.user_point(&best);
        self.is_spoiled = stage.postsolve.is_some()
            && Stage::whole(stage.reduced, stage.tolerances).judge(reduced.clone()).1.is_optimal();
        let (point, accuracy) = stage.judge(reduced);
        (
            if accuracy.is_optimal() { Ending::Accepted } else { ending },
            Finding::Point(point, accuracy),
        )
    }

    /// Seeks a certificate for each kind of feasibility that the best point lacks.
    fn diagnose(
        &mut self,
        stage: Stage,
        data: &GeneralProblem,
        best: &Finding,
    ) -> Result<Option<Finding>, Error> {
        let Finding::Point(point, _) = best else { return Ok(None) };
        let accuracy = stage.accuracy_beyond_rounding(point);
        if accuracy.is_optimal() {
            self.engine.warnings.push("the tolerances are near the limit of rounding".into());
        }
        if accuracy.primal.max(accuracy.dual).is_tolerable() {
            return Ok(None);
        }
        match self.engine.settle_feasibility(stage, data)? {
            Some(Finding::Point(..)) => self.engine.find_ray(stage, data),
            certificate => Ok(certificate),
        }
    }

    /// A ray proves unboundedness only if some point is feasible.
    fn confirm_unbounded(
        &mut self,
        stage: Stage,
        data: &GeneralProblem,
        ray: Finding,
    ) -> Result<Finding, Error> {
        Ok(match self.engine.settle_feasibility(stage, data)? {
            Some(Finding::Point(..)) => ray,
            Some(certificate) => certificate,
            None => {
                let warning = "the objective improves for ever along a ray, so the problem is unbounded or infeasible";
                self.engine.warnings.push(warning.into());
                guess(stage, data)
            }
        })
    }

    fn finish_crossed(self, conflicts: Vec<Conflict>) -> Solution {
        Solution { conflicts, ..self.finish(Finding::Infeasible(Point::default())) }
    }

    fn finish_regularized(self, Answer { point, accuracy, regularized }: Answer) -> Solution {
        Solution { regularized: Some(regularized), ..self.finish(Finding::Point(point, accuracy)) }
    }

    fn finish(self, finding: Finding) -> Solution {
        let Engine { budget, algorithm, pair, mut statistics, warnings, .. } = self.engine;
        let mut conflicts = Vec::new();
        let (status, point, accuracy) = match finding {
            Finding::Point(point, accuracy) => {
                let shortfall = budget.exhaustion().unwrap_or(Status::NumericalFailure);
                let status = if accuracy.is_optimal() { Status::Optimal } else { shortfall };
                (status, point, Some(accuracy))
            }
            Finding::Infeasible(mut certificate) => {
                if !certificate.y.is_empty() {
                    certificate = pruned_certificate(self.problem, certificate);
                }
                conflicts = Conflict::list(self.problem, &certificate);
                (Status::Infeasible, certificate, None)
            }
            Finding::Ray(x) => (Status::Unbounded, Point { x, ..Point::default() }, None),
        };
        statistics.total_time = budget.elapsed();
        Solution {
            guarantee: (status == Status::Optimal).then_some(Guarantee::Global),
            conflicts,
            warnings,
            iterations: budget.iterations(),
            formulation: pair.names().0.into(),
            backend: pair.names().1.into(),
            start: self.start,
            statistics,
            ..Solution::empty(status, self.problem.sense(), algorithm).at(point, accuracy)
        }
    }
}

/// A point that takes no work, for when there is no better one.
fn guess(stage: Stage, data: &GeneralProblem) -> Finding {
    let (point, accuracy) = stage.judge(data.user_point(&data.guess()));
    Finding::Point(point, accuracy)
}
