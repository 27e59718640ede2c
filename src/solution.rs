//! What a solve returns.

use std::time::Duration;

use karush_core::check::{Accuracy, Conflict};
use karush_core::integer::Progress;
use karush_core::newton::LinearWork;
use karush_core::nonlinear::{Evaluations, NonlinearError};
use karush_core::point::Point;
use karush_core::problem::Sense;
use karush_core::settings::Algorithm;
use karush_core::status::{Guarantee, Status};

use crate::bilevel::Reaction;
use crate::pdco::Regularized;

/// The answer to a problem, and how it was reached.
///
/// | Status | `x` | `y`, `z` |
/// |---|---|---|
/// | optimal | the solution | its multipliers, as in [`Point`](crate::Point) |
/// | infeasible | empty | the certificate, or empty if limits cross |
/// | unbounded | the ray | empty |
/// | any other | the best point found | its multipliers |
///
/// An integer or bilevel problem is solved by a search, which returns only points that it has
/// verified: `x` is empty if it found none, and an infeasible problem has no certificate. Its `y`
/// and `z` are the followers' multipliers, with zero for what is the leader's. They are empty
/// unless there are followers, and all are continuous.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// What is known of `x`, if it is optimal or a search has verified it.
    pub guarantee: Option<Guarantee>,
    /// The objective at `x`, in the user's sense and with its constant. It is infinite for an
    /// infeasible or unbounded problem, and otherwise NaN if there is no point.
    pub objective: f64,
    /// No point has a better objective than this, as far as a search has proved.
    pub bound: Option<f64>,
    /// The variables.
    pub x: Vec<f64>,
    /// One multiplier per row.
    pub y: Vec<f64>,
    /// One multiplier per variable.
    pub z: Vec<f64>,
    /// The checker's measure of the point, unless the problem is infeasible or unbounded, or a
    /// search solved it.
    pub accuracy: Option<Accuracy>,
    /// Present if the status, objective and accuracy are those of a regularized problem.
    pub regularized: Option<Regularized>,
    /// The limits that together make the problem infeasible, or the rows that a locally infeasible
    /// point misses.
    pub conflicts: Vec<Conflict>,
    /// How each follower of a bilevel problem fares at `x`.
    pub followers: Vec<Reaction>,
    /// The other vertices that are as good as `x`, if a vertex enumeration ran.
    pub alternatives: Vec<Vec<f64>>,
    /// What the user should know: extreme data, or why the solve fell short.
    pub warnings: Vec<String>,
    /// The steps taken, in all phases, or the nodes of a search.
    pub iterations: usize,
    /// The method that ran.
    pub algorithm: Algorithm,
    /// In words, the way that a bilevel method took for this class of problem.
    pub method: Option<&'static str>,
    /// The name of the formulation that ran, which is empty if the method uses none.
    pub formulation: String,
    /// The name of the backend that ran, likewise, or of a search's engine.
    pub backend: String,
    /// Where the run that gave the answer started.
    pub start: Start,
    /// Sizes, counts and times.
    pub statistics: Statistics,
}

impl Solution {
    /// Whether no other point anywhere is better than `x`.
    pub fn is_global(&self) -> bool {
        self.guarantee == Some(Guarantee::Global)
    }

    /// The distance from the objective to the bound, as a fraction of the larger of them, or of 1.
    pub fn gap(&self) -> Option<f64> {
        Progress::new(self.iterations, Some(self.objective), self.bound).gap()
    }

    /// A solution with no point, for a problem of this sense.
    pub(crate) fn empty(status: Status, sense: Sense, algorithm: Algorithm) -> Self {
        let objective = match status {
            Status::Infeasible => sense.sign() * f64::INFINITY,
            Status::Unbounded => sense.sign() * f64::NEG_INFINITY,
            _ => f64::NAN,
        };
        Self {
            status,
            guarantee: None,
            objective,
            bound: None,
            x: Vec::new(),
            y: Vec::new(),
            z: Vec::new(),
            accuracy: None,
            regularized: None,
            conflicts: Vec::new(),
            followers: Vec::new(),
            alternatives: Vec::new(),
            warnings: Vec::new(),
            iterations: 0,
            algorithm,
            method: None,
            formulation: String::new(),
            backend: String::new(),
            start: Start::default(),
            statistics: Statistics::default(),
        }
    }

    /// The same, at a point that the checker has measured.
    pub(crate) fn at(self, Point { x, y, z }: Point, accuracy: Option<Accuracy>) -> Self {
        let objective = accuracy.map_or(self.objective, |accuracy| accuracy.objective);
        Self { objective, x, y, z, accuracy, ..self }
    }
}

/// Tells of a subproblem that was refused, where that may be why a solve fell short.
pub(crate) fn refusal_warning(status: Status, refusal: Option<NonlinearError>) -> Option<String> {
    let refusal = refusal.filter(|_| matches!(status, Status::Feasible | Status::NumericalFailure));
    refusal.map(|cause| format!("a subproblem was refused: {cause}"))
}

/// Where a run started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// At a point of the solver's choosing.
    #[default]
    Cold,
    /// Near the point that the user gave.
    Warm,
    /// At a point of the solver's choosing, after the run from the user's point stalled.
    WarmAbandoned,
}

/// Where the work of a solve went.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The rows that presolve left.
    pub presolved_rows: usize,
    /// The variables that presolve left.
    pub presolved_variables: usize,
    /// The whole solve.
    pub total_time: Duration,
    /// The test for convexity, and presolve.
    pub presolve_time: Duration,
    /// Equilibration, and making the standard form.
    pub scaling_time: Duration,
    /// The formulation and the backend.
    pub linear: LinearWork,
    /// The calls to the functions of a nonlinear program.
    pub evaluations: Evaluations,
}
