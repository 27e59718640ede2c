//! The driver that the local methods share: limits, monitoring, and the best verified point.

use std::time::Instant;

use karush_core::bilevel::nonlinear::BilevelProblem;
use karush_core::check::crossed_intervals;
use karush_core::integer::Request;
use karush_core::nonlinear::{Evaluator, NonlinearError};
use karush_core::progress::CancelFlag;
use karush_core::settings::{Algorithm, Settings};
use karush_core::status::{Guarantee, Status};

use super::convexity;
use super::functions::{Functions, inside};
use super::response::Answer;
use super::solver::Subsolvers;
use crate::bilevel::{Solution, Unsupported};

/// Why a method ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// The best point has passed the method's first-order test for a local optimum.
    Stationary,
    /// The method can get no further, for this reason.
    Stalled(String),
    /// A limit, an interruption, or rows that cannot be met.
    Stopped(Status),
}

/// One iteration of a local method, or its start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The iterations so far.
    pub number: usize,
    /// The leader's objective at the iterate, in its own sense.
    pub objective: f64,
    /// Every objective of every follower there.
    pub followers: Vec<f64>,
    /// ρ, the actual decrease over the predicted one, if both are known.
    pub ratio: Option<f64>,
    /// The radius of the trust region, after its update.
    pub radius: f64,
    /// Whether the iterate is a new one.
    pub is_accepted: bool,
    /// The leader's objective at the best feasible point so far.
    pub best: Option<f64>,
}

/// One solve. Its *costs* are objectives with the sign that makes less better.
pub struct Run<'a> {
    pub(super) problem: &'a BilevelProblem,
    pub(super) settings: &'a Settings,
    pub(super) solvers: Subsolvers<'a>,
    pub(super) request: Request,
    pub(super) joint: Functions,
    /// What each follower's objectives are divided by.
    pub(super) units: Vec<f64>,
    pub(super) method: &'static str,
    pub(super) best: Option<Answer>,
    /// Whether a follower's local optimum will do as its answer.
    pub(super) takes_local_answers: bool,
    observer: &'a mut dyn FnMut(&Step),
    started: Instant,
    iterations: usize,
    notes: Vec<String>,
}

impl<'a> Run<'a> {
    /// Starts the clock, and checks the problem's limits and start.
    pub fn new(
        problem: &'a BilevelProblem,
        settings: &'a Settings,
        solvers: Subsolvers<'a>,
        cancel: CancelFlag,
        observer: &'a mut dyn FnMut(&Step),
    ) -> Result<Self, NonlinearError> {
        let (started, request) = (Instant::now(), Request::new(settings, cancel));
        let mut joint = problem.joint().clone();
        let mut outline = Evaluator::new(&mut joint)?.outline().clone();
        outline.start = inside(&outline, outline.start.clone());
        let unit = |index| convexity::unit(&problem.follower_model(index, &outline.start));
        let units = (0..problem.followers().len()).map(unit).collect();
        *joint.outline_mut() = outline;
        Ok(Self {
            problem,
            settings,
            solvers,
            request,
            joint: Functions::new(joint),
            units,
            method: "",
            best: None,
            takes_local_answers: false,
            observer,
            started,
            iterations: 0,
            notes: Vec::new(),
        })
    }

    /// Refuses what no smooth method covers. Returns the ending, if limits cross.
    pub(super) fn screen(&mut self) -> Result<Option<Ending>, Unsupported> {
        let outline = self.joint.outline();
        if let Some(integer) = self.problem.joint().integer_variables().first() {
            let evidence = format!("{} is one", outline.variable_name(integer.index()));
            return Err(Unsupported::new("integer variables", evidence));
        }
        if let Some(pair) = outline.complementarity.first() {
            let evidence = format!("the row {} is one", outline.row_name(pair.row));
            return Err(Unsupported::new("complementarity constraints", evidence));
        }
        if crossed_intervals(outline.row_bounds(), outline.bounds()).is_empty() {
            return Ok(None);
        }
        self.note("a lower limit is above its upper one");
        Ok(Some(Ending::Stopped(Status::Infeasible)))
    }

    /// Refuses a follower that is seen not to be convex, at the leader's part of `x`.
    pub(super) fn require_convex(&self, x: &[f64]) -> Result<(), Unsupported> {
        (0..self.problem.followers().len())
            .try_for_each(|index| convexity::require_convex(self.problem, index, x, &self.request))
    }

    /// Counts an iteration, or gives the limit that forbids another.
    pub(super) fn count_iteration(&mut self) -> Option<Ending> {
        let is_spent = self.iterations >= self.settings.iteration_limit();
        let limit = self.request.interruption().or(is_spent.then_some(Status::IterationLimit));
        self.iterations += usize::from(limit.is_none());
        limit.map(Ending::Stopped)
    }

    /// Keeps an answer, if it is feasible and the best so far.
    pub(super) fn offer(&mut self, answer: &Answer) {
        if answer.is_feasible() && self.best.as_ref().is_none_or(|best| answer.cost <= best.cost) {
            self.best = Some(answer.clone());
        }
    }

    /// Shows an iterate to the observer.
    pub(super) fn show(&mut self, at: &Answer, ratio: Option<f64>, radius: f64, is_accepted: bool) {
        let step = Step {
            number: self.iterations,
            objective: self.objective(at),
            followers: at.reactions.iter().flat_map(|one| one.objectives.clone()).collect(),
            ratio,
            radius,
            is_accepted,
            best: self.best.as_ref().map(|best| self.objective(best)),
        };
        (self.observer)(&step);
    }

    /// Tells the user something, once.
    pub(super) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Verifies the best point once more, and turns the way that a method ended into a status.
    pub fn finish(mut self, algorithm: Algorithm, ending: Ending) -> Result<Solution, Unsupported> {
        let status = match (ending, self.request.interruption()) {
            (Ending::Stationary, _) => Status::Optimal,
            (Ending::Stopped(status), _) | (_, Some(status)) => status,
            (Ending::Stalled(reason), None) => {
                self.note(reason);
                if self.best.is_some() { Status::Feasible } else { Status::NumericalFailure }
            }
        };
        let mut best = self.best.take();
        if let Some(best) = &mut best
            && !self.takes_local_answers
        {
            self.require_convex(&best.x)?;
            self.confirm(best)?;
        }
        let guarantee =
            if status == Status::Optimal { Guarantee::Local } else { Guarantee::Heuristic };
        let objective = best.as_ref().map(|best| self.objective(best));
        let (x, followers) = best.map(|best| (best.x, best.reactions)).unzip();
        Ok(Solution {
            status,
            guarantee: objective.map(|_| guarantee),
            x,
            objective,
            bound: None,
            followers: followers.unwrap_or_default(),
            alternatives: Vec::new(),
            nodes: self.iterations,
            notes: self.notes,
            algorithm,
            method: self.method,
            engine: self.solvers.engine.name().into(),
            time: self.started.elapsed(),
        })
    }

    fn objective(&self, at: &Answer) -> f64 {
        self.joint.outline().sense.sign() * at.cost + 0.0
    }
}
