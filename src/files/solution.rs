//! What a solution file holds, whatever its layout.

use std::io;
use std::path::Path;

use karush_core::check::{Conflict, Limit};
use karush_core::nonlinear::{NonlinearProblem, Outline};
use karush_core::operator::{Operator, Sparse};
use karush_core::problem::QuadraticProgram;
use karush_core::status::Status;
use karush_formats::replace_file;
use serde::Serialize;

use super::layout;
use crate::Solution;
use crate::pdco::Regularized;

const VERSION: u32 = 1;

/// Writes a solution under the problem's names: as CSV if the file's name ends in `.csv`, as JSON
/// if it ends in `.json`, and otherwise as aligned text.
///
/// Every number reads back exactly. A failure leaves the old file, and a solution whose sizes are
/// not the problem's is refused.
pub fn write_solution(
    problem: &QuadraticProgram,
    solution: &Solution,
    path: impl AsRef<Path>,
) -> io::Result<()> {
    write(&problem.into(), solution, path.as_ref(), |x| {
        let mut rows = vec![0.0; problem.row_count()];
        Sparse(problem.constraints()).multiply_add(1.0, x, &mut rows);
        Some(rows)
    })
}

/// The same, for a nonlinear program.
pub fn write_nonlinear_solution(
    problem: &mut dyn NonlinearProblem,
    solution: &Solution,
    path: impl AsRef<Path>,
) -> io::Result<()> {
    let outline = problem.outline().clone();
    write(&outline, solution, path.as_ref(), |x| {
        let mut rows = vec![0.0; outline.row_count()];
        problem.constraints(x, &mut rows).ok().map(|()| rows)
    })
}

fn write(
    problem: &Outline,
    solution: &Solution,
    path: &Path,
    rows_at: impl FnOnce(&[f64]) -> Option<Vec<f64>>,
) -> io::Result<()> {
    if !belongs_to(solution, problem) {
        let cause = "the solution belongs to a problem of another size";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let write = match extension.to_str() {
        Some("csv") => layout::csv,
        Some("json") => layout::json,
        _ => layout::text,
    };
    let has_point =
        solution.status != Status::Infeasible && solution.x.len() == problem.variable_count();
    let activity = has_point.then(|| rows_at(&solution.x)).flatten().unwrap_or_default();
    replace_file(path, |writer| write(&Contents::new(problem, solution, &activity), writer))
}

fn belongs_to(solution: &Solution, problem: &Outline) -> bool {
    let (variables, rows) = (problem.variable_count(), problem.row_count());
    let vectors = [(&solution.x, variables), (&solution.y, rows), (&solution.z, variables)];
    vectors.iter().all(|&(vector, length)| vector.is_empty() || vector.len() == length)
        && solution.conflicts.iter().all(|conflict| match conflict.limit {
            Limit::Row(row) => row < rows,
            Limit::Variable(variable) => variable < variables,
        })
}

#[derive(Serialize)]
pub struct Contents {
    pub version: u32,
    pub problem: String,
    pub status: Status,
    pub objective: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regularized: Option<Regularized>,
    pub variables: Vec<Entry>,
    pub rows: Vec<Entry>,
    pub conflicts: Vec<Entry>,
}

/// A variable and its value, a row and its activity, or a conflicting limit and its value.
#[derive(Serialize)]
pub struct Entry {
    pub kind: &'static str,
    pub name: String,
    pub value: Option<f64>,
    pub multiplier: Option<f64>,
}

impl Contents {
    /// The further header lines of a regularized problem's solution.
    pub fn regularization(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.regularized.into_iter().flat_map(|Regularized { delta1, delta2, phi, row_error }| {
            [("delta1", delta1), ("delta2", delta2), ("phi", phi), ("row_error", row_error)]
        })
    }

    fn new(problem: &Outline, solution: &Solution, activity: &[f64]) -> Self {
        let variable = |index| Entry {
            kind: "variable",
            name: problem.variable_name(index),
            value: solution.x.get(index).copied(),
            multiplier: solution.z.get(index).copied(),
        };
        let row = |index| Entry {
            kind: "row",
            name: problem.row_name(index),
            value: activity.get(index).copied(),
            multiplier: solution.y.get(index).copied(),
        };
        let conflict = |conflict: &Conflict| {
            let (kind, owner) = match (conflict.limit, conflict.is_lower) {
                (Limit::Row(index), true) => ("row-lower", row(index)),
                (Limit::Row(index), false) => ("row-upper", row(index)),
                (Limit::Variable(index), true) => ("variable-lower", variable(index)),
                (Limit::Variable(index), false) => ("variable-upper", variable(index)),
            };
            Entry { kind, value: Some(conflict.value), ..owner }
        };
        Self {
            version: VERSION,
            problem: problem.name.clone(),
            status: solution.status,
            objective: Some(solution.objective).filter(|objective| objective.is_finite()),
            regularized: solution.regularized,
            variables: (0..problem.variable_count()).map(variable).collect(),
            rows: (0..problem.row_count()).map(row).collect(),
            conflicts: solution.conflicts.iter().map(conflict).collect(),
        }
    }
}
