//! Solution files for answers that a search gave.

use std::io;
use std::path::Path;

use karush_core::integer::Outcome;
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::settings::Algorithm;
use karush_core::status::Status;

use crate::{Solution, files};

/// Writes an outcome as [`files::write_solution`] does, with no multipliers.
pub fn write_solution(
    problem: &QuadraticProgram,
    outcome: &Outcome,
    path: impl AsRef<Path>,
) -> io::Result<()> {
    let point = Point { x: outcome.x.clone().unwrap_or_default(), ..Point::default() };
    write_point(problem, outcome.status, outcome.objective, point, path.as_ref())
}

pub(crate) fn write_point(
    problem: &QuadraticProgram,
    status: Status,
    objective: Option<f64>,
    Point { x, y, z }: Point,
    path: &Path,
) -> io::Result<()> {
    // A file holds none of the other fields.
    let solution = Solution {
        status,
        is_global: status == Status::Optimal,
        objective: objective.unwrap_or(f64::NAN),
        x,
        y,
        z,
        accuracy: None,
        regularized: None,
        conflicts: Vec::new(),
        warnings: Vec::new(),
        iterations: 0,
        algorithm: Algorithm::BranchAndBound,
        formulation: String::new(),
        backend: String::new(),
        start: Default::default(),
        statistics: Default::default(),
    };
    files::write_solution(problem, &solution, path)
}
