//! Proofs that a problem has no solution.
//!
//! Every test is relative to the terms of its own sum. So an accepted proof is exact for a matrix
//! whose entries differ from the user's by a fraction [`BACKWARD_ERROR`] at most, and no choice of
//! units can make a solvable problem pass.

use super::sums::{curvature, row_activity, sum_and_scale};
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};
use crate::vector::largest;

/// What is left of a sum that should vanish, as a fraction of its terms.
const BACKWARD_ERROR: f64 = 1e-9;
/// The same, as a fraction of the proof's margin.
const ERROR_PER_MARGIN: f64 = 1e-7;
/// That is in the user's units. With the error and the margin each taken as a fraction of its own
/// terms, a Farkas certificate must meet this, and a ray the one above.
const ERROR_PER_MARGIN_IN_ANY_UNITS: f64 = 1e-2;
/// An error below this fraction of its terms cannot be made smaller.
const ROUNDING: f64 = 1e-14;
/// A margin below this fraction of its terms could be rounding.
const LEAST_MARGIN: f64 = 1e-12;

/// Completes row multipliers to a proof of infeasibility, if they give one.
///
/// The proof has Aᵀy + z = 0, and the sum of each multiplier times the limit that it leans on is
/// positive. It is scaled to ‖y‖∞ = 1, and its `x` is empty.
pub fn farkas_certificate(problem: &QuadraticProgram, y: &[f64]) -> Option<Point> {
    let (row_bounds, bounds) = (problem.row_bounds(), problem.bounds());
    let y = normalized(y, |row, multiplier| row_bounds.side(row, multiplier).is_finite())?;
    let mut z = vec![0.0; problem.variable_count()];
    let (mut error, mut relative_error) = (0.0_f64, 0.0_f64);
    for (column, (rows, values)) in columns(problem.constraints()).enumerate() {
        let terms = rows.iter().zip(values).map(|(&row, value)| value * y[row]);
        let (sum, scale) = sum_and_scale(terms);
        let (bound, is_negligible) =
            (bounds.side(column, -sum), fraction(sum, scale) <= BACKWARD_ERROR);
        // Leaning on a distant bound would cost more margin than a negligible error does.
        if is_negligible && bound.abs() * ERROR_PER_MARGIN > 1.0 {
            error = error.max(sum.abs());
            relative_error = relative_error.max(fraction(sum, scale));
        } else if bound.is_finite() {
            z[column] = 0.0 - sum;
        } else {
            return None;
        }
    }
    let certificate = Point { x: Vec::new(), y, z };
    let (margin, scale) = margin(problem, &certificate);
    let is_decisive = margin > LEAST_MARGIN * scale
        && error <= ERROR_PER_MARGIN * margin
        && relative_error <= ERROR_PER_MARGIN_IN_ANY_UNITS * margin / scale;
    is_decisive.then_some(certificate)
}

/// The sum of each multiplier times the limit that it leans on, and the scale of that sum.
pub(super) fn margin(problem: &QuadraticProgram, certificate: &Point) -> (f64, f64) {
    let rows = support(problem.row_bounds(), &certificate.y);
    sum_and_scale(rows.chain(support(problem.bounds(), &certificate.z)))
}

/// Turns a direction into a ray along which the objective improves for ever, if it is one.
///
/// The ray is scaled to ‖x‖∞ = 1. It proves the problem unbounded only beside a feasible point.
pub fn improving_ray(problem: &QuadraticProgram, direction: &[f64]) -> Option<Vec<f64>> {
    let bounds = problem.bounds();
    let ray = normalized(direction, |column, entry| bounds.side(column, -entry).is_infinite())?;

    let (mut drift, drift_scale) = row_activity(problem, &ray);
    for (row, drift) in drift.iter_mut().enumerate() {
        if problem.row_bounds().side(row, -*drift).is_infinite() {
            *drift = 0.0;
        }
    }
    let (bend, bend_scale) = curvature(problem, &ray);
    let sums = drift.iter().zip(&drift_scale).chain(bend.iter().zip(&bend_scale));
    let error = sums.map(|(&sum, &scale)| fraction(sum, scale)).fold(0.0, f64::max);

    let (slope, scale) = sum_and_scale(problem.linear().iter().zip(&ray).map(|(c, x)| c * x));
    let gain = -problem.sense().sign() * slope / scale;
    let is_sharp =
        largest(&drift).max(largest(&bend)) <= ERROR_PER_MARGIN * slope.abs() || error <= ROUNDING;
    let is_decisive = gain > LEAST_MARGIN && error <= BACKWARD_ERROR.min(ERROR_PER_MARGIN * gain);
    (is_decisive && is_sharp).then_some(ray)
}

/// The admissible entries of a vector, scaled so that the largest has magnitude 1.
fn normalized(vector: &[f64], admissible: impl Fn(usize, f64) -> bool) -> Option<Vec<f64>> {
    let keep = |(index, &entry)| if admissible(index, entry) { entry } else { 0.0 };
    let kept: Vec<f64> = vector.iter().enumerate().map(keep).collect();
    let size = largest(&kept);
    size.is_normal().then(|| kept.iter().map(|entry| entry / size).collect())
}

fn support<'a>(limits: Intervals<'a>, multipliers: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let used = multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0);
    used.map(move |(index, &multiplier)| multiplier * limits.side(index, multiplier))
}

/// What is left of a sum, as a fraction of its terms. After an overflow it is infinite.
fn fraction(sum: f64, scale: f64) -> f64 {
    match (sum == 0.0, scale.is_finite()) {
        (true, _) => 0.0,
        (false, true) => sum.abs() / scale,
        (false, false) => f64::INFINITY,
    }
}
