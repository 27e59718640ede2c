//! The result of a search, as `--json` prints it.

use std::time::Duration;

use karush::bilevel::{Guarantee, Solution};
use karush::integer::{Outcome, Progress};
use karush::{Algorithm, Status};
use serde::Serialize;

use crate::json::FORMAT_VERSION;

/// A key is null where there is no such thing.
#[derive(Serialize)]
pub struct Report {
    version: u32,
    pub status: Status,
    pub global: bool,
    pub guarantee: Option<String>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub iterations: usize,
    pub seconds: f64,
    pub algorithm: Algorithm,
    pub method: Option<&'static str>,
    formulation: (),
    pub backend: String,
    pub notes: Vec<String>,
    warnings: Vec<String>,
    pub followers: Vec<Follower>,
    pub x: Option<Vec<f64>>,
    y: (),
    z: (),
}

/// A follower, solved again. Its multipliers are in the order of `rows` and `variables`.
#[derive(Serialize)]
pub struct Follower {
    pub objective: f64,
    pub gap: f64,
    variables: Vec<usize>,
    rows: Vec<usize>,
    y: Option<Vec<f64>>,
    z: Option<Vec<f64>>,
}

impl Report {
    pub fn integer(outcome: &Outcome, engine: &str, time: Duration, warnings: Vec<String>) -> Self {
        let &Outcome { status, objective, bound, nodes, .. } = outcome;
        let guarantee = if status == Status::Optimal { "global" } else { "heuristic" };
        Self {
            guarantee: objective.map(|_| guarantee.into()),
            backend: engine.into(),
            notes: outcome.note.as_slice().to_vec(),
            x: outcome.x.clone(),
            ..Self::new(status, Progress::new(nodes, objective, bound), time, warnings)
        }
    }

    /// Each follower's share is its variables and its rows.
    pub fn bilevel<'a>(
        shares: impl Iterator<Item = (&'a [usize], &'a [usize])>,
        solution: &Solution,
        warnings: Vec<String>,
    ) -> Self {
        let followers = shares.zip(&solution.followers);
        let followers = followers.map(|((variables, rows), reaction)| Follower {
            objective: reaction.objectives[0],
            gap: reaction.gap,
            variables: variables.to_vec(),
            rows: rows.to_vec(),
            y: reaction.multipliers.as_ref().map(|multipliers| multipliers.rows.clone()),
            z: reaction.multipliers.as_ref().map(|multipliers| multipliers.bounds.clone()),
        });
        let progress = Progress::new(solution.nodes, solution.objective, solution.bound);
        Self {
            global: solution.guarantee == Some(Guarantee::Global),
            guarantee: solution.guarantee.map(|guarantee| guarantee.to_string()),
            algorithm: solution.algorithm,
            method: Some(solution.method),
            backend: solution.engine.clone(),
            notes: solution.notes.clone(),
            followers: followers.collect(),
            x: solution.x.clone(),
            ..Self::new(solution.status, progress, solution.time, warnings)
        }
    }

    /// What `iterations` counts.
    pub fn unit(&self) -> &'static str {
        if self.algorithm == Algorithm::Bipa { "iteration" } else { "node" }
    }

    fn new(status: Status, progress: Progress, time: Duration, warnings: Vec<String>) -> Self {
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
            backend: String::new(),
            notes: Vec::new(),
            warnings,
            followers: Vec::new(),
            x: None,
            y: (),
            z: (),
        }
    }
}
