//! The result of a search, as `--json` prints it.

use std::time::Duration;

use karush::bilevel::{BilevelProblem, Solution};
use karush::integer::{Outcome, Progress};
use karush::{Algorithm, Status};
use serde::Serialize;

use crate::json::FORMAT_VERSION;

/// A key is null where there is no such thing.
#[derive(Serialize)]
pub struct Report<'a> {
    version: u32,
    pub status: Status,
    global: bool,
    pub guarantee: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub iterations: usize,
    pub seconds: f64,
    pub algorithm: Algorithm,
    pub method: Option<&'a str>,
    formulation: (),
    pub backend: &'a str,
    pub notes: &'a [String],
    warnings: &'a [String],
    pub followers: Vec<Follower<'a>>,
    pub x: Option<&'a [f64]>,
    y: (),
    z: (),
}

/// A follower, solved again. Its multipliers are in the order of `rows` and `variables`.
#[derive(Serialize)]
pub struct Follower<'a> {
    pub objective: f64,
    pub gap: f64,
    variables: &'a [usize],
    rows: &'a [usize],
    y: Option<&'a [f64]>,
    z: Option<&'a [f64]>,
}

impl<'a> Report<'a> {
    pub fn integer(
        outcome: &'a Outcome,
        engine: &'a str,
        time: Duration,
        warnings: &'a [String],
    ) -> Self {
        let &Outcome { status, objective, bound, nodes, .. } = outcome;
        let guarantee = if status == Status::Optimal { "global" } else { "heuristic" };
        Self {
            guarantee: objective.map(|_| guarantee.into()),
            backend: engine,
            notes: outcome.note.as_slice(),
            x: outcome.x.as_deref(),
            ..Self::new(status, Progress::new(nodes, objective, bound), time, warnings)
        }
    }

    pub fn bilevel(
        problem: &'a BilevelProblem,
        solution: &'a Solution,
        warnings: &'a [String],
    ) -> Self {
        let followers = problem.followers().iter().zip(&solution.followers);
        let followers = followers.map(|(follower, reaction)| Follower {
            objective: reaction.objectives[0],
            gap: reaction.gap,
            variables: follower.variables(),
            rows: follower.rows(),
            y: reaction.multipliers.as_ref().map(|multipliers| &multipliers.rows[..]),
            z: reaction.multipliers.as_ref().map(|multipliers| &multipliers.bounds[..]),
        });
        let progress = Progress::new(solution.nodes, solution.objective, solution.bound);
        Self {
            guarantee: solution.guarantee.map(|guarantee| guarantee.to_string()),
            algorithm: solution.algorithm,
            method: Some(solution.method),
            backend: &solution.engine,
            notes: &solution.notes,
            followers: followers.collect(),
            x: solution.x.as_deref(),
            ..Self::new(solution.status, progress, solution.time, warnings)
        }
    }

    fn new(status: Status, progress: Progress, time: Duration, warnings: &'a [String]) -> Self {
        Self {
            version: FORMAT_VERSION,
            status,
            global: status == Status::Optimal,
            guarantee: None,
            objective: progress.objective,
            bound: progress.bound,
            gap: progress.gap(),
            iterations: progress.nodes,
            seconds: time.as_secs_f64(),
            algorithm: Algorithm::BranchAndBound,
            method: None,
            formulation: (),
            backend: "",
            notes: &[],
            warnings,
            followers: Vec::new(),
            x: None,
            y: (),
            z: (),
        }
    }
}
