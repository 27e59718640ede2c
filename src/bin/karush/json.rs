//! The object that `solve --json` prints.

use karush::nonlinear::{Evaluations, Outline};
use karush::pdco::Regularized;
use karush::{Algorithm, Limit, Solution, Status, Violation};
use serde::Serialize;

/// Adding a key leaves the version alone. Removing one or changing its meaning does not.
pub const FORMAT_VERSION: u32 = 1;

/// A number that is not finite is printed as null.
#[derive(Serialize)]
pub struct Report<'a> {
    version: u32,
    status: Status,
    global: bool,
    objective: f64,
    regularized: Option<Regularized>,
    iterations: usize,
    seconds: f64,
    algorithm: Algorithm,
    formulation: Option<&'a str>,
    backend: Option<&'a str>,
    evaluations: Option<Evaluations>,
    residuals: Option<Residuals>,
    conflicts: Vec<Conflict>,
    warnings: Vec<&'a String>,
    x: Option<&'a [f64]>,
    y: Option<&'a [f64]>,
    z: Option<&'a [f64]>,
}

impl<'a> Report<'a> {
    pub fn new(problem: &Outline, solution: &'a Solution, file_warnings: &'a [String]) -> Self {
        let has_multipliers = solution.accuracy.is_some() || !solution.y.is_empty();
        Self {
            version: FORMAT_VERSION,
            status: solution.status,
            global: solution.is_global,
            objective: solution.objective,
            regularized: solution.regularized,
            iterations: solution.iterations,
            seconds: solution.statistics.total_time.as_secs_f64(),
            algorithm: solution.algorithm,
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
            warnings: file_warnings.iter().chain(&solution.warnings).collect(),
            x: (solution.status != Status::Infeasible).then_some(&solution.x),
            y: has_multipliers.then_some(&solution.y),
            z: has_multipliers.then_some(&solution.z),
        }
    }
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
