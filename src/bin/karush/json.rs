//! The object that `solve --json` prints.

use karush::{Algorithm, QuadraticProgram, Solution, Status};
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
    iterations: usize,
    seconds: f64,
    algorithm: Algorithm,
    formulation: &'a str,
    backend: &'a str,
    x: Option<&'a [f64]>,
    y: Option<&'a [f64]>,
    z: Option<&'a [f64]>,
}

impl<'a> Report<'a> {
    pub fn new(_problem: &QuadraticProgram, solution: &'a Solution) -> Self {
        let has_multipliers = solution.accuracy.is_some() || !solution.y.is_empty();
        Self {
            version: FORMAT_VERSION,
            status: solution.status,
            // The checker's conditions prove a global optimum, since only convex problems get here.
            global: solution.status == Status::Optimal,
            objective: solution.objective,
            iterations: solution.iterations,
            seconds: solution.statistics.total_time.as_secs_f64(),
            algorithm: solution.algorithm,
            formulation: &solution.formulation,
            backend: &solution.backend,
            x: (solution.status != Status::Infeasible).then_some(&solution.x),
            y: has_multipliers.then_some(&solution.y),
            z: has_multipliers.then_some(&solution.z),
        }
    }
}
