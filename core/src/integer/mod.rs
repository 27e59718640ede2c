//! The seam for engines that solve linear programs with integer variables.
//!
//! A method never calls an [`Engine`] itself. It calls [`solve`], which checks the answer.

mod checked;
mod model;

pub use checked::{is_feasible, objective, solve};
pub use model::Model;

use std::time::{Duration, Instant};

use crate::check::Tolerances;
use crate::problem::QuadraticProgram;
use crate::progress::CancelFlag;
use crate::settings::Settings;
use crate::status::Status;

/// Solves linear programs whose variables are continuous or integer. Several threads may share one.
pub trait Engine: Send + Sync {
    /// The name that reports give it.
    fn name(&self) -> &str;

    /// Solves a problem that has no Q, no semi-continuous variable and no crossed limits.
    ///
    /// The outcome needs a status, the best point if there is one, and a bound if one is known.
    /// `Unbounded` need only mean that the relaxation is unbounded or the problem infeasible.
    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome;
}

/// Is shown the state of a search, now and then.
pub type Watch<'a> = &'a mut dyn FnMut(Progress);

/// How well a problem is to be solved, and what that may cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The error allowed in a row, a bound and the gap.
    pub tolerances: Tolerances,
    /// The search may end, as `Feasible`, when the gap is this fraction of the objective.
    pub gap: f64,
    /// When the search must end.
    pub deadline: Option<Instant>,
    /// The most nodes.
    pub max_nodes: Option<usize>,
    /// Ends the search from outside.
    pub cancel: CancelFlag,
    /// A feasible point to start from, which an engine may ignore.
    pub start: Option<Vec<f64>>,
}

impl Request {
    /// An exact solve within the tolerances and the time limit of these settings, from now.
    pub fn new(settings: &Settings, cancel: CancelFlag) -> Self {
        Self {
            tolerances: settings.tolerances(),
            gap: 0.0,
            deadline: settings.deadline(Instant::now()),
            max_nodes: None,
            cancel,
            start: None,
        }
    }

    /// The time until the deadline.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Why no more work may begin, if the time is up or a stop was asked for.
    pub fn interruption(&self) -> Option<Status> {
        if self.cancel.is_cancelled() {
            return Some(Status::Interrupted);
        }
        self.time_left().is_some_and(|left| left.is_zero()).then_some(Status::TimeLimit)
    }

    /// The tolerance to give an engine, so that its points pass the check with room to spare.
    pub fn engine_tolerance(&self) -> f64 {
        (0.1 * self.tolerances.absolute).clamp(1e-10, 1e-7)
    }
}

impl Default for Request {
    fn default() -> Self {
        Self::new(&Settings::default(), CancelFlag::default())
    }
}

/// How a search ended. Objectives are in the problem's own sense, with its constant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// A node limit shows as `IterationLimit`.
    pub status: Status,
    /// The best feasible point, if one was found. For an unbounded problem, the ray.
    pub x: Option<Vec<f64>>,
    /// The objective at that point.
    pub objective: Option<f64>,
    /// No feasible point has a better objective than this.
    pub bound: Option<f64>,
    /// The nodes that were solved.
    pub nodes: usize,
    /// What went wrong, if anything did.
    pub note: Option<String>,
}

impl Outcome {
    /// An outcome with nothing but a status.
    pub fn new(status: Status) -> Self {
        Self { status, x: None, objective: None, bound: None, nodes: 0, note: None }
    }

    /// A numerical failure, and its cause.
    pub fn failure(cause: impl Into<String>) -> Self {
        Self { note: Some(cause.into()), ..Self::new(Status::NumericalFailure) }
    }
}

/// The state of a search. Objectives are in the problem's own sense, with its constant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The nodes or bases so far.
    pub nodes: usize,
    /// The objective of the best feasible point so far.
    pub objective: Option<f64>,
    /// No feasible point has a better objective than this.
    pub bound: Option<f64>,
}

impl Progress {
    /// Puts the state together. A value that is not finite counts as unknown.
    pub fn new(nodes: usize, objective: Option<f64>, bound: Option<f64>) -> Self {
        let known = |value: Option<f64>| value.filter(|value| value.is_finite());
        Self { nodes, objective: known(objective), bound: known(bound) }
    }

    /// The distance from the objective to the bound, as a fraction of the larger of them, or of 1.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = self.objective.zip(self.bound)?;
        Some((objective - bound).abs() / objective.abs().max(bound.abs()).max(1.0))
    }
}
