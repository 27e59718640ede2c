//! From a problem and a method to a checked status.

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Conflict, Tolerances, crossed_intervals, local_conflicts};
use karush_core::newton::LinearWork;
use karush_core::nonlinear::{Evaluations, Evaluator, NonlinearError, NonlinearProblem};
use karush_core::nonsmooth::Regularizer;
use karush_core::point::Point;
use karush_core::problem::Sense;
use karush_core::progress::StopTest;
use karush_core::registry::Registry;
use karush_core::status::Status;

use super::run::acceptable_excess;
use super::{Class, Ending, Method, Program, Run, Smooth, complementarity};
use crate::Budget;

/// What one run is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// What the checker allows.
    pub tolerances: Tolerances,
    /// Whether the start and its multipliers are trusted to be near the solution.
    pub is_warm: bool,
}

/// How a problem was left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The checker's verdict, or the limit that was reached.
    pub status: Status,
    /// The best point, in the user's units. It is empty if limits cross.
    pub point: Point,
    /// The checker's measure of it, unless the functions could not be evaluated there.
    pub accuracy: Option<Accuracy>,
    /// The limits that cross, or the rows at fault at a locally infeasible point.
    pub conflicts: Vec<Conflict>,
    /// Why the method fell short of the tolerances, if it did and no limit is the cause.
    pub shortfall: Option<String>,
}

/// Runs methods within one budget, and keeps account of what they use.
#[non_exhaustive]
pub struct Driver<'a> {
    /// The limits, the clock and the monitor.
    pub budget: Budget<'a>,
    /// Where formulations and backends come from.
    pub registry: &'a Registry,
    /// Takes the place of the usual judgement of when to stop.
    pub stop_test: Option<&'a mut (dyn StopTest + 'static)>,
    /// What is added to the objective.
    pub regularizer: Option<&'a dyn Regularizer>,
    /// The names and classes of the methods to suggest, when one refuses a problem.
    pub alternatives: Vec<(&'static str, Class)>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// The linear algebra so far.
    pub work: LinearWork,
    /// The evaluations so far.
    pub evaluations: Evaluations,
    /// The name of the formulation in use, or nothing.
    pub formulation: String,
    /// The name of the backend in use, or nothing.
    pub backend: String,
}

impl<'a> Driver<'a> {
    /// A driver that has done nothing yet.
    pub fn new(budget: Budget<'a>, registry: &'a Registry) -> Self {
        Self {
            budget,
            registry,
            stop_test: None,
            regularizer: None,
            alternatives: Vec::new(),
            warnings: Vec::new(),
            work: LinearWork::default(),
            evaluations: Evaluations::default(),
            formulation: String::new(),
            backend: String::new(),
        }
    }

    /// Solves a problem as the settings ask.
    pub fn solve(
        &mut self,
        problem: &mut dyn NonlinearProblem,
        method: &mut dyn Method,
    ) -> Result<Outcome, NonlinearError> {
        let settings = self.budget.settings();
        let goal = Goal { tolerances: settings.tolerances(), is_warm: settings.warm_start };
        self.solve_to(goal, problem, method)
    }

    /// Solves a problem, to other tolerances than those of the settings.
    pub fn solve_to(
        &mut self,
        goal: Goal,
        problem: &mut dyn NonlinearProblem,
        method: &mut dyn Method,
    ) -> Result<Outcome, NonlinearError> {
        let evaluator = Evaluator::new(problem)?;
        let outline = evaluator.outline();
        let conflicts = crossed_intervals(outline.row_bounds(), outline.bounds());
        if !conflicts.is_empty() {
            let (status, point) = (Status::Infeasible, Point::default());
            return Ok(Outcome { status, point, accuracy: None, conflicts, shortfall: None });
        }
        let mut program = Program::new(evaluator);
        self.require_class(method, &program)?;
        if !program.outline().complementarity.is_empty() {
            return complementarity::solve(self, goal, program.evaluator, method);
        }
        let outcome = self.run(goal, &mut program, method);
        self.evaluations += program.evaluator.counts();
        outcome
    }

    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The outcome of a run whose best point is this, and that ended for this reason.
    pub(super) fn conclude(
        &self,
        (point, accuracy): (Point, Option<Accuracy>),
        tolerances: Tolerances,
        reason: Option<String>,
    ) -> Outcome {
        let excess = accuracy.map_or(f64::INFINITY, |accuracy| accuracy.excess());
        let (status, shortfall) = match self.budget.exhaustion() {
            _ if excess <= 1.0 => (Status::Optimal, None),
            Some(limit) => (limit, None),
            None if excess <= acceptable_excess(tolerances) => {
                let note = format!(
                    "progress stopped with the error at {excess:.1} times its tolerance, \
                     which is accepted"
                );
                (Status::Optimal, Some(note))
            }
            None => {
                let usual =
                    || "the method ended at a point that the checker does not accept".into();
                (Status::NumericalFailure, Some(reason.unwrap_or_else(usual)))
            }
        };
        Outcome { status, point, accuracy, conflicts: Vec::new(), shortfall }
    }

    fn require_class(&self, method: &dyn Method, program: &Program) -> Result<(), NonlinearError> {
        if let Some(regularizer) = self.regularizer {
            if program.outline().sense == Sense::Maximize {
                return Err(NonlinearError::Regularizer("the problem is a maximization".into()));
            }
            regularizer
                .validate(program.outline().variable_count())
                .map_err(NonlinearError::Regularizer)?;
        }
        let excludes = |class: Class| {
            let is_refused = self.regularizer.is_some() && !class.regularizer;
            is_refused.then(|| "a regularizer".into()).or_else(|| class.excludes(program))
        };
        let Some(feature) = excludes(method.class()) else { return Ok(()) };
        let suited = self.alternatives.iter().filter(|(_, class)| excludes(*class).is_none());
        let names: Vec<_> = suited.map(|&(name, _)| name).collect();
        let advice = match names.is_empty() {
            true if self.regularizer.is_some() => "A regularizer goes only with bounds".into(),
            true => "Choose another method".into(),
            false => format!("Methods that take it: {}", names.join(", ")),
        };
        Err(NonlinearError::Class { method: method.name().into(), feature, advice })
    }

    fn run(
        &mut self,
        goal: Goal,
        program: &mut Program,
        method: &mut dyn Method,
    ) -> Result<Outcome, NonlinearError> {
        let mut run = Run::new(self, goal);
        let ending = match program.variable_count() {
            0 => without_variables(program),
            _ => method.run(program, &mut run),
        };
        let ending = match ending {
            Err(NonlinearError::Evaluation(error)) => Ending::Stalled(error.to_string()),
            Err(NonlinearError::Linear(LinearError::Interrupted)) => Ending::Finished,
            // With no progress to lose, a system that is too large is a refusal.
            Err(NonlinearError::Linear(
                error @ (LinearError::OverLimit { .. } | LinearError::TooLarge { .. }),
            )) if !run.has_stepped() => {
                return Err(error.into());
            }
            Err(NonlinearError::Linear(error))
                if run.has_begun || error == LinearError::Breakdown =>
            {
                Ending::Stalled(format!("a linear system could not be solved: {error}"))
            }
            other => other?,
        };
        if run.best.is_none() {
            run.judge(program, &program.start(), &[]);
        }
        let is_satisfied = ending == Ending::Satisfied;
        let reason = match ending {
            Ending::Finished | Ending::Satisfied => None,
            Ending::Stalled(reason) => Some(reason),
            Ending::Infeasible { x, weights } => {
                if let Some(outcome) = locally_infeasible(&mut run, program, &x, &weights) {
                    return Ok(outcome);
                }
                Some("the rows' violation stopped falling, with no proof that it cannot".into())
            }
        };
        let best = match run.best {
            Some((point, accuracy)) => (point, Some(accuracy)),
            None => {
                let mut start = Point::zeros(program.outline().variable_count(), 0);
                program.write_user_point(&program.start(), &[], &mut start);
                (start, None)
            }
        };
        let outcome = self.conclude(best, goal.tolerances, reason);
        let is_feasible = outcome.accuracy.is_some_and(|accuracy| accuracy.primal.is_tolerable());
        if is_satisfied && is_feasible && outcome.status == Status::NumericalFailure {
            return Ok(Outcome { status: Status::Feasible, shortfall: None, ..outcome });
        }
        Ok(outcome)
    }
}

/// With every variable fixed there is one point, and its violations are the proof if it fails.
fn without_variables(program: &mut Program) -> Result<Ending, NonlinearError> {
    let rows = super::Sample::new(program, Vec::new())?.rows;
    let limits = program.row_bounds().iter().zip(rows);
    let weights = limits.map(|((lower, upper), value)| value.clamp(lower, upper) - value).collect();
    Ok(Ending::Infeasible { x: Vec::new(), weights })
}

/// The outcome, if the checker agrees and the run has met no feasible point.
fn locally_infeasible(
    run: &mut Run,
    program: &mut Program,
    x: &[f64],
    weights: &[f64],
) -> Option<Outcome> {
    let tolerances = run.tolerances();
    let is_nearly_feasible =
        |accuracy: &Accuracy| accuracy.primal.excess <= acceptable_excess(tolerances);
    if run.best.as_ref().is_some_and(|(_, accuracy)| is_nearly_feasible(accuracy)) {
        return None;
    }
    let mut claim = Point::default();
    program.write_user_point(x, weights, &mut claim);
    let sign = program.outline().sense.sign();
    claim.y.iter_mut().for_each(|weight| *weight *= sign);
    let conflicts =
        local_conflicts(&mut program.evaluator, &claim.x, &claim.y, tolerances).ok()??;
    run.forget_best();
    run.judge(program, x, &[]);
    let (point, accuracy) = run.best.take().unzip();
    let point = point.unwrap_or_else(|| Point {
        x: claim.x.clone(),
        ..Point::zeros(claim.x.len(), claim.y.len())
    });
    Some(Outcome { status: Status::LocallyInfeasible, point, accuracy, conflicts, shortfall: None })
}
