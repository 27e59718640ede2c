//! The object that `solve --json` prints.

use karush::bilevel::Reaction;
use karush::nonlinear::{Evaluations, Outline};
use karush::pdco::Regularized;
use karush::{Algorithm, Guarantee, Limit, Solution, Status, Violation};
use serde::Serialize;

/// Adding a key leaves the version alone. Removing one or changing its meaning does not.
pub const FORMAT_VERSION: u32 = 1;

/// Every kind of problem has the same keys. What is missing or not finite is printed as null.
#[derive(Serialize)]
pub struct Report<'a> {
    version: u32,
    status: Status,
    global: bool,
    guarantee: Option<Guarantee>,
    objective: f64,
    bound: Option<f64>,
    gap: Option<f64>,
    regularized: Option<Regularized>,
    iterations: usize,
    seconds: f64,
    algorithm: Algorithm,
    method: Option<&'static str>,
    formulation: Option<&'a str>,
    backend: Option<&'a str>,
    evaluations: Option<Evaluations>,
    residuals: Option<Residuals>,
    conflicts: Vec<Conflict>,
    followers: Vec<Follower<'a>>,
    warnings: Vec<&'a String>,
    x: Option<&'a [f64]>,
    y: Option<&'a [f64]>,
    z: Option<&'a [f64]>,
}

impl<'a> Report<'a> {
    pub fn new(problem: &Outline, solution: &'a Solution, file_warnings: &'a [String]) -> Self {
        let is_measured = solution.accuracy.is_some();
        let has_point = is_measured || solution.guarantee.is_some() || !solution.x.is_empty();
        let has_multipliers = is_measured || (!solution.y.is_empty() && !has_point);
        Self {
            version: FORMAT_VERSION,
            status: solution.status,
            global: solution.is_global(),
            guarantee: solution.guarantee,
            objective: solution.objective,
            bound: solution.bound,
            gap: solution.gap(),
            regularized: solution.regularized,
            iterations: solution.iterations,
            seconds: solution.statistics.total_time.as_secs_f64(),
            algorithm: solution.algorithm,
            method: solution.method,
            formulation: Some(&*solution.formulation).filter(|name| !name.is_empty()),
            backend: Some(&*solution.backend).filter(|name| !name.is_empty()),
            evaluations: Some(solution.statistics.evaluations)
                .filter(|counts| counts.objective > 0),
            residuals: solution.accuracy.map(|accuracy| Residuals {
                primal: accuracy.primal.into(),
                dual: accuracy.dual.into(),
                gap: accuracy.gap.into(),
            }),
            conflicts: solution.conflicts.iter().map(|one| Conflict::new(problem, one)).collect(),
            followers: Vec::new(),
            warnings: file_warnings.iter().chain(&solution.warnings).collect(),
            x: has_point.then_some(&solution.x),
            y: has_multipliers.then_some(&solution.y),
            z: has_multipliers.then_some(&solution.z),
        }
    }

    /// The same, with the followers of a bilevel problem.
    pub fn with_followers(self, shares: &'a [Share], reactions: &'a [Reaction]) -> Self {
        let followers = shares.iter().zip(reactions).map(|(share, reaction)| Follower {
            objective: reaction.objectives[0],
            gap: reaction.gap,
            share,
            y: reaction.multipliers.as_ref().map(|multipliers| &*multipliers.rows),
            z: reaction.multipliers.as_ref().map(|multipliers| &*multipliers.bounds),
        });
        Self { followers: followers.collect(), ..self }
    }
}

/// What is a follower's.
#[derive(Serialize)]
pub struct Share {
    pub variables: Vec<usize>,
    pub rows: Vec<usize>,
}

/// A follower, solved again. Its multipliers are in the order of its share.
#[derive(Serialize)]
struct Follower<'a> {
    objective: f64,
    gap: f64,
    #[serde(flatten)]
    share: &'a Share,
    y: Option<&'a [f64]>,
    z: Option<&'a [f64]>,
}

#[derive(Serialize)]
struct Residuals {
    primal: Residual,
    dual: Residual,
    gap: Residual,
}

#[derive(Serialize)]
struct Residual {
    size: f64,
    excess: f64,
}

impl From<Violation> for Residual {
    fn from(violation: Violation) -> Self {
        Self { size: violation.size, excess: violation.excess }
    }
}

#[derive(Serialize)]
struct Conflict {
    kind: &'static str,
    index: usize,
    name: String,
    side: &'static str,
    limit: f64,
}

impl Conflict {
    fn new(problem: &Outline, conflict: &karush::Conflict) -> Self {
        let (kind, index, name) = match conflict.limit {
            Limit::Row(row) => ("row", row, problem.row_name(row)),
            Limit::Variable(variable) => ("variable", variable, problem.variable_name(variable)),
        };
        let side = if conflict.is_lower { "lower" } else { "upper" };
        Self { kind, index, name, side, limit: conflict.value }
    }
}
