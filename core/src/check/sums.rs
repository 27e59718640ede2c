//! Sums, each with the sum of its terms' magnitudes, by which its error is judged.

use crate::operator::columns;
use crate::problem::QuadraticProgram;

pub fn sum_and_scale(terms: impl Iterator<Item = f64>) -> (f64, f64) {
    terms.fold((0.0, 0.0), |(sum, scale), term| (sum + term, scale + term.abs()))
}

/// Ax and |A||x|.
pub fn row_activity(problem: &QuadraticProgram, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (mut sum, mut scale) = (vec![0.0; problem.row_count()], vec![0.0; problem.row_count()]);
    for ((rows, values), x) in columns(problem.constraints()).zip(x) {
        for (&row, value) in rows.iter().zip(values) {
            sum[row] += value * x;
            scale[row] += (value * x).abs();
        }
    }
    (sum, scale)
}

/// The largest magnitude in each row of A.
pub fn row_sizes(problem: &QuadraticProgram) -> Vec<f64> {
    let (mut sizes, matrix) = (vec![0.0_f64; problem.row_count()], problem.constraints());
    for (&row, value) in matrix.indices().iter().zip(matrix.data()) {
        sizes[row] = sizes[row].max(value.abs());
    }
    sizes
}

/// Qx and |Q||x|.
pub fn curvature(problem: &QuadraticProgram, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (mut sum, mut scale) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    let mut add = |row: usize, term: f64| {
        sum[row] += term;
        scale[row] += term.abs();
    };
    for (column, (rows, values)) in columns(problem.quadratic()).enumerate() {
        for (&row, value) in rows.iter().zip(values) {
            add(row, value * x[column]);
            if row != column {
                add(column, value * x[row]);
            }
        }
    }
    (sum, scale)
}
