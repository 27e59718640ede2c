//! Proofs that a problem has no solution.
//!
//! Every test is relative to the terms of its own sum. So an accepted proof is exact for a matrix
//! whose entries differ from the user's by a fraction [`BACKWARD_ERROR`] at most, and no choice of
//! units can make a solvable problem pass.

use super::optimality::row_activity;
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};
use crate::vector::{dot, largest};

/// What is left of a sum that should vanish, as a fraction of its terms.
const BACKWARD_ERROR: f64 = 1e-9;
/// The same, as a fraction of the proof's margin.
const ERROR_PER_MARGIN: f64 = 1e-7;
/// A margin below this fraction of its terms could be rounding.
const LEAST_MARGIN: f64 = 1e-12;

/// A row or variable, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The limits on a row of Ax.
    Row(usize),
    /// The bounds on a variable.
    Variable(usize),
}

/// One of the limits that together admit no point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// Whose limit it is.
    pub limit: Limit,
    /// Whether it is the lower limit or the upper.
    pub is_lower: bool,
    /// The limit's value.
    pub value: f64,
}

impl Conflict {
    /// The limits that a Farkas certificate uses: rows first, each kind by falling multiplier.
    pub fn list(problem: &QuadraticProgram, certificate: &Point) -> Vec<Self> {
        let used = |limits: Intervals, multipliers: &[f64], limit: fn(usize) -> Limit| {
            let mut used: Vec<_> = multipliers.iter().copied().enumerate().collect();
            used.retain(|&(_, multiplier)| multiplier != 0.0);
            used.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
            let conflict = |&(index, multiplier): &(usize, f64)| Self {
                limit: limit(index),
                is_lower: multiplier > 0.0,
                value: limits.side(index, multiplier),
            };
            used.iter().map(conflict).collect::<Vec<_>>()
        };
        let rows = used(problem.row_bounds(), &certificate.y, Limit::Row);
        [rows, used(problem.bounds(), &certificate.z, Limit::Variable)].concat()
    }
}

/// Both limits of each row and variable whose lower limit exceeds its upper.
pub fn crossed_limits(problem: &QuadraticProgram) -> Vec<Conflict> {
    let mut conflicts = Vec::new();
    let mut collect = |limits: Intervals, limit: fn(usize) -> Limit| {
        for (index, (lower, upper)) in limits.iter().enumerate().filter(|(_, (l, u))| l > u) {
            conflicts.push(Conflict { limit: limit(index), is_lower: true, value: lower });
            conflicts.push(Conflict { limit: limit(index), is_lower: false, value: upper });
        }
    };
    collect(problem.row_bounds(), Limit::Row);
    collect(problem.bounds(), Limit::Variable);
    conflicts
}

/// Completes row multipliers to a proof of infeasibility, if they give one.
///
/// The proof has Aᵀy + z = 0, and the sum of each multiplier times the limit that it leans on is
/// positive. It is scaled to ‖y‖∞ = 1, and its `x` is empty.
pub fn farkas_certificate(problem: &QuadraticProgram, y: &[f64]) -> Option<Point> {
    let (row_bounds, bounds) = (problem.row_bounds(), problem.bounds());
    let y = normalized(y, |row, multiplier| row_bounds.side(row, multiplier).is_finite())?;
    let mut z = vec![0.0; problem.variable_count()];
    let mut error: f64 = 0.0;
    for (column, (rows, values)) in columns(problem.constraints()).enumerate() {
        let terms = rows.iter().zip(values).map(|(&row, value)| value * y[row]);
        let (sum, scale) = sum_and_scale(terms);
        let (bound, is_negligible) =
            (bounds.side(column, -sum), sum.abs() <= BACKWARD_ERROR * scale);
        // Leaning on a distant bound would cost more margin than a negligible error does.
        if is_negligible && bound.abs() * ERROR_PER_MARGIN > 1.0 {
            error = error.max(sum.abs());
        } else if bound.is_finite() {
            z[column] = 0.0 - sum;
        } else {
            return None;
        }
    }
    let (margin, scale) = sum_and_scale(support(row_bounds, &y).chain(support(bounds, &z)));
    is_decisive(margin, scale, error).then_some(Point { x: Vec::new(), y, z })
}

/// Turns a direction into a ray along which the objective improves for ever, if it is one.
///
/// The ray is scaled to ‖x‖∞ = 1. It proves the problem unbounded only beside a feasible point.
pub fn improving_ray(problem: &QuadraticProgram, direction: &[f64]) -> Option<Vec<f64>> {
    let bounds = problem.bounds();
    let ray = normalized(direction, |column, entry| bounds.side(column, -entry).is_infinite())?;

    let (mut drift, mut drift_scale) = row_activity(problem, &ray);
    for (row, drift) in drift.iter_mut().enumerate() {
        if problem.row_bounds().side(row, -*drift).is_infinite() {
            *drift = 0.0;
        }
    }
    let (mut curvature, mut curvature_scale) = (vec![0.0; ray.len()], vec![0.0; ray.len()]);
    for (&value, (row, column)) in problem.quadratic() {
        for (i, j) in
            [(row, column), (column, row)].into_iter().take(1 + usize::from(row != column))
        {
            curvature[i] += value * ray[j];
            curvature_scale[i] += (value * ray[j]).abs();
        }
    }
    drift.append(&mut curvature);
    drift_scale.append(&mut curvature_scale);
    let vanishes =
        drift.iter().zip(&drift_scale).all(|(sum, scale)| sum.abs() <= BACKWARD_ERROR * scale);

    let gain = -problem.sense().sign() * dot(problem.linear(), &ray);
    let (_, scale) = sum_and_scale(problem.linear().iter().zip(&ray).map(|(c, x)| c * x));
    (vanishes && is_decisive(gain, scale, largest(&drift))).then_some(ray)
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

fn sum_and_scale(terms: impl Iterator<Item = f64>) -> (f64, f64) {
    terms.fold((0.0, 0.0), |(sum, scale), term| (sum + term, scale + term.abs()))
}

fn is_decisive(margin: f64, scale: f64, error: f64) -> bool {
    margin > LEAST_MARGIN * scale && error <= ERROR_PER_MARGIN * margin
}
