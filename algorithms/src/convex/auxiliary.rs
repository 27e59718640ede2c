//! Linear programs that always have a solution, and whose solutions explain why another problem
//! has none.

use karush_core::problem::{Intervals, MatrixInput, ProblemError, QuadraticProgram};

/// Minimizes the total violation of the rows, each weighted by its entry of `weights`.
///
/// The first variables and all the rows are those of `problem`. If the optimum is positive, the
/// rows' multipliers are a certificate of infeasibility.
pub fn feasibility_problem(
    problem: &QuadraticProgram,
    weights: &[f64],
) -> Result<QuadraticProgram, ProblemError> {
    let (mut starts, mut rows, mut values) = problem.constraints().clone().into_raw_storage();
    let mut costs = vec![0.0; problem.variable_count()];
    for (row, (lower, upper)) in problem.row_bounds().iter().enumerate() {
        for (limit, sign) in [(lower, 1.0), (upper, -1.0)] {
            if limit.is_finite() {
                rows.push(row);
                values.push(sign / weights[row]);
                starts.push(rows.len());
                costs.push(1.0);
            }
        }
    }
    let (mut lower, mut upper) = (problem.bounds().lower.to_vec(), problem.bounds().upper.to_vec());
    lower.resize(costs.len(), 0.0);
    upper.resize(costs.len(), f64::INFINITY);
    let matrix =
        MatrixInput::from_columns((problem.row_count(), costs.len()), starts, rows, values);
    QuadraticProgram::builder(costs.len())
        .linear(costs)
        .constraints(matrix, problem.row_bounds().lower, problem.row_bounds().upper)
        .bounds(lower, upper)
        .build()
}

/// Optimizes cᵀd over the directions d that no row or bound stops, with Qd = 0 and |dⱼ| at most
/// `sizes[j]`. If the optimum is not zero, d is a ray along which the objective improves for ever.
pub fn recession_problem(
    problem: &QuadraticProgram,
    sizes: &[f64],
) -> Result<QuadraticProgram, ProblemError> {
    let (n, m) = (problem.variable_count(), problem.row_count());
    let mut entries: Vec<_> = problem.constraints().iter().map(|(&a, (i, j))| (i, j, a)).collect();
    for (&value, (i, j)) in problem.quadratic() {
        entries.push((m + i, j, value));
        entries.extend((i != j).then_some((m + j, i, value)));
    }
    let (mut row_lower, mut row_upper) = cone(problem.row_bounds(), |_| f64::INFINITY);
    if problem.quadratic().nnz() > 0 {
        row_lower.resize(m + n, 0.0);
        row_upper.resize(m + n, 0.0);
    }
    let (lower, upper) = cone(problem.bounds(), |variable| sizes[variable]);
    QuadraticProgram::builder(n)
        .sense(problem.sense())
        .linear(problem.linear())
        .constraints(entries, row_lower, row_upper)
        .bounds(lower, upper)
        .build()
}

/// The limits on a direction: zero on each side that is bounded, and `reach` on the others.
fn cone(limits: Intervals, reach: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
    let side =
        |index, limit: f64| if limit.is_finite() { 0.0 } else { reach(index).copysign(limit) };
    limits
        .iter()
        .enumerate()
        .map(|(index, (lower, upper))| (side(index, lower), side(index, upper)))
        .unzip()
}
