//! Names the limits that a certificate of infeasibility uses, and drops some that it can spare.

use super::certificate::{farkas_certificate, margin};
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};

/// Pruning keeps at least this share of a certificate's margin.
const KEPT_MARGIN: f64 = 0.5;
/// A multiplier that pruning cuts to this share of itself has vanished, but for rounding.
const VANISHED: f64 = 1e-13;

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
    crossed_intervals(problem.row_bounds(), problem.bounds())
}

/// The same, for any problem with these limits on its rows and on its variables.
pub fn crossed_intervals(rows: Intervals, variables: Intervals) -> Vec<Conflict> {
    let mut conflicts = Vec::new();
    let mut collect = |limits: Intervals, limit: fn(usize) -> Limit| {
        for (index, (lower, upper)) in limits.iter().enumerate().filter(|(_, (l, u))| l > u) {
            conflicts.push(Conflict { limit: limit(index), is_lower: true, value: lower });
            conflicts.push(Conflict { limit: limit(index), is_lower: false, value: upper });
        }
    };
    collect(rows, Limit::Row);
    collect(variables, Limit::Variable);
    conflicts
}

/// A Farkas certificate that uses no more limits than the given one, and often fewer.
///
/// An interior method's certificate blends all the proofs that there are. So each row's multiplier
/// in turn is moved until it, or that of a bound, vanishes. This takes one pass over A, and the
/// result need not be irreducible.
pub fn pruned_certificate(problem: &QuadraticProgram, certificate: Point) -> Point {
    let (Point { mut y, mut z, .. }, bounds) = (certificate.clone(), problem.bounds());
    let mut spare = (1.0 - KEPT_MARGIN) * margin(problem, &certificate).0;
    let transposed = problem.constraints().to_csr().transpose_into();
    for (row, (variables, values)) in columns(&transposed).enumerate() {
        let entries = || variables.iter().zip(values).filter(|(_, a)| **a != 0.0);
        if y[row] == 0.0 || entries().any(|(&j, _)| z[j] == 0.0) {
            continue;
        }
        let pull: f64 = entries().map(|(&j, a)| a * bounds.side(j, z[j])).sum();
        let slope = problem.row_bounds().side(row, y[row]) - pull;
        // The nearest move, each way, at which a multiplier vanishes.
        let nearest = |sign: f64| {
            let moves = entries().map(|(&j, a)| z[j] / a).chain([-y[row]]);
            moves.filter(|change| sign * change > 0.0).min_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        let shrinking = -y[row].signum();
        let mut moves = [shrinking, -shrinking].into_iter().filter_map(nearest);
        let Some(change) = moves.find(|change| spare + slope * change >= 0.0) else { continue };
        spare += slope * change;
        y[row] += change;
        for (&j, a) in entries() {
            let left = z[j] - a * change;
            z[j] = if left.abs() <= VANISHED * z[j].abs() { 0.0 } else { left };
        }
    }
    let Some(mut pruned) = farkas_certificate(problem, &y) else { return certificate };
    for (checked, _) in pruned.z.iter_mut().zip(z).filter(|(_, z)| *z == 0.0) {
        *checked = 0.0;
    }
    let (margin, _) = margin(problem, &pruned);
    if margin > 0.0 { pruned } else { certificate }
}
