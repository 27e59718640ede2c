//! What a solve returns.

use std::time::Duration;

use karush_core::check::{Accuracy, Conflict};
use karush_core::newton::LinearWork;
use karush_core::nonlinear::Evaluations;
use karush_core::point::Point;
use karush_core::settings::Algorithm;
use karush_core::status::Status;

use crate::pdco::Regularized;

/// The answer to a problem, and how it was reached.
///
/// | Status | `x` | `y`, `z` |
/// |---|---|---|
/// | optimal | the solution | its multipliers, as in [`Point`](crate::Point) |
/// | infeasible | empty | the certificate, or empty if limits cross |
/// | unbounded | the ray | empty |
/// | any other | the best point found | its multipliers |
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// Whether the status is optimal, and no other point anywhere is better.
    pub is_global: bool,
    /// The objective at `x`, in the user's sense and with its constant. It is infinite for an
    /// infeasible or unbounded problem.
    pub objective: f64,
    /// The variables.
    pub x: Vec<f64>,
    /// One multiplier per row.
    pub y: Vec<f64>,
    /// One multiplier per variable.
    pub z: Vec<f64>,
    /// The checker's measure of the point, unless the problem is infeasible or unbounded.
    pub accuracy: Option<Accuracy>,
    /// Present if the status, objective and accuracy are those of a regularized problem.
    pub regularized: Option<Regularized>,
    /// The limits that together make the problem infeasible, or the rows that a locally infeasible
    /// point misses.
    pub conflicts: Vec<Conflict>,
    /// What the user should know: extreme data, or the cause of a numerical failure.
    pub warnings: Vec<String>,
    /// The steps taken, in all phases.
    pub iterations: usize,
    /// The method that ran.
    pub algorithm: Algorithm,
    /// The name of the formulation that ran, which is empty if the method uses none.
    pub formulation: String,
    /// The name of the backend that ran, likewise.
    pub backend: String,
    /// Where the run that gave the answer started.
    pub start: Start,
    /// Sizes, counts and times.
    pub statistics: Statistics,
}

impl Solution {
    /// As much of a search's answer as a solution file holds.
    pub(crate) fn of_point(status: Status, objective: Option<f64>, point: Point) -> Self {
        Self {
            status,
            is_global: false,
            objective: objective.unwrap_or(f64::NAN),
            x: point.x,
            y: point.y,
            z: point.z,
            accuracy: None,
            regularized: None,
            conflicts: Vec::new(),
            warnings: Vec::new(),
            iterations: 0,
            algorithm: Algorithm::Custom,
            formulation: String::new(),
            backend: String::new(),
            start: Start::default(),
            statistics: Statistics::default(),
        }
    }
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
