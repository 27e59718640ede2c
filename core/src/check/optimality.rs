//! How far a point is from satisfying the optimality conditions.
//!
//! The tolerances alone can be fooled. Huge variables or multipliers, or one huge cost, inflate the
//! scale, and tiny data slips under the absolute tolerance. So each error also has a *ceiling*,
//! relative to the data that it concerns, which matters only in such cases.

use super::gap::precise_gap;
use super::sums::{curvature, row_activity, row_sizes, sum_and_scale};
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};
use crate::vector::{dot, largest, largest_of};

/// The gap is relative to the objective, unless the objective's terms cancel to less than this
/// fraction of their size. Rounding would then put the tolerance out of reach.
const DEEPEST_CANCELLATION: f64 = 1e-4;
/// The ceiling on a residual, and on the gap, as multiples of the tolerances times the data.
const RESIDUAL_CEILING: f64 = 1e4;
const GAP_CEILING: f64 = 1e2;
/// A variable with a small cost, or none, is judged as if it had this one, unless all are smaller.
const ORDINARY_COST: f64 = 10.0;
/// No ceiling is below this fraction of a sum's terms, which rounding alone can leave.
const ROUNDING: f64 = 1e-13;
/// Plain sums can judge a gap to this fraction of its terms.
const PLAIN_SUMS: f64 = 1e-11;

/// An error is allowed up to `absolute + relative × scale`, where the scale is the size of the
/// terms that it is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerances {
    /// The error allowed whatever the scale.
    pub absolute: f64,
    /// The error allowed per unit of scale.
    pub relative: f64,
}

impl Tolerances {
    /// The error allowed in a sum of terms of this size.
    #[inline]
    pub fn allowed(self, scale: f64) -> f64 {
        self.absolute + self.relative * scale + f64::MIN_POSITIVE
    }

    /// Judges an error in a sum of terms of this size.
    pub fn judge(self, error: f64, scale: f64) -> Violation {
        Violation { size: largest(&[error]), excess: largest(&[error / self.allowed(scale)]) }
    }

    /// Judges a duality gap, given the objective and the larger of |xᵀQx| and |cᵀx|.
    pub fn judge_gap(self, gap: f64, objective: f64, terms: f64) -> Violation {
        self.judge(gap, objective.abs().min(terms).max(DEEPEST_CANCELLATION * terms))
    }

    /// Judges an error against the ceiling for data of this size, in a sum with these terms.
    fn judge_ceiling(self, error: f64, data: f64, terms: f64) -> Violation {
        let absolute = ((self.absolute + self.relative) * data).max(ROUNDING * terms);
        Self { absolute, relative: 0.0 }.judge(error, 0.0)
    }
}

/// By how much one optimality condition fails. NaN counts as infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Violation {
    /// The largest error, in the user's units.
    pub size: f64,
    /// The largest ratio of an error to the error allowed. The condition holds up to 1.
    pub excess: f64,
}

impl Violation {
    /// Whether the condition holds to within the tolerances.
    pub fn is_tolerable(self) -> bool {
        self.excess <= 1.0
    }

    /// The worse of two violations, in each respect.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self { size: self.size.max(other.size), excess: self.excess.max(other.excess) }
    }
}

/// How good a point is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The objective, in the user's sense and with its constant.
    pub objective: f64,
    /// The violation of rows and bounds. Each row is scaled by its own Σ|aᵢⱼxⱼ|, each bound by |xⱼ|.
    pub primal: Violation,
    /// ‖Qx + c − Aᵀy − z‖∞, scaled by the largest entry of those four vectors.
    pub dual: Violation,
    /// The difference between the primal and dual objectives, scaled by the objective.
    pub gap: Violation,
}

impl Accuracy {
    /// Puts the measures of a point together.
    pub fn new(objective: f64, primal: Violation, dual: Violation, gap: Violation) -> Self {
        Self { objective, primal, dual, gap }
    }

    /// The largest ratio of an error to the error allowed.
    pub fn excess(&self) -> f64 {
        self.primal.max(self.dual).max(self.gap).excess
    }

    /// Whether all three conditions hold, which for a convex problem proves the point optimal.
    pub fn is_optimal(&self) -> bool {
        self.objective.is_finite() && self.excess() <= 1.0
    }
}

/// Measures a point against the optimality conditions of a problem.
///
/// A multiplier that leans on an infinite bound counts as zero, so it shows in the dual residual.
///
/// # Panics
/// If the point's sizes are not the problem's.
pub fn accuracy(problem: &QuadraticProgram, point: &Point, tolerances: Tolerances) -> Accuracy {
    let (variables, rows) = (problem.variable_count(), problem.row_count());
    assert_eq!((point.x.len(), point.y.len(), point.z.len()), (variables, rows, variables));
    let (x, c, sign) = (&point.x, problem.linear(), problem.sense().sign());
    let (y, row_support) = lean_on(problem.row_bounds(), sign, &point.y);
    let (z, bound_support) = lean_on(problem.bounds(), sign, &point.z);

    let (qx, qx_terms) = curvature(problem, x);
    let (least_cost, greatest_cost) = objective_range(problem);

    let (mut dual, mut dual_scale) = (Violation::default(), 0.0_f64);
    for (j, (rows, values)) in columns(problem.constraints()).enumerate() {
        let (aty, aty_terms) = sum_and_scale(rows.iter().zip(values).map(|(&i, a)| a * y[i]));
        let error = qx[j] + c[j] - aty - z[j];
        let data =
            c[j].abs().max(qx[j].abs()).max(least_cost).max(greatest_cost.min(ORDINARY_COST));
        let terms = qx_terms[j] + aty_terms + z[j].abs();
        dual = dual.max(tolerances.judge_ceiling(error, RESIDUAL_CEILING * data, terms));
        dual_scale = dual_scale.max(largest_of([qx[j], c[j], aty, z[j]]));
    }

    let (xqx, cx) = (dot(x, &qx), dot(x, c));
    let objective = 0.5 * xqx + cx + problem.constant();
    let (mut gap, gap_terms) = (xqx + cx - row_support - bound_support, xqx.abs().max(cx.abs()));
    if gap.is_finite() && tolerances.allowed(gap_terms) < PLAIN_SUMS * gap_terms {
        gap = precise_gap(problem, point);
    }
    let gap_data = GAP_CEILING * gap_terms.max(greatest_cost);
    Accuracy {
        objective,
        primal: primal_violation(problem, x, tolerances),
        dual: dual.max(tolerances.judge(dual.size, dual_scale)),
        gap: (tolerances.judge_gap(gap, objective, gap_terms))
            .max(tolerances.judge_ceiling(gap, gap_data, gap_terms)),
    }
}

fn primal_violation(problem: &QuadraticProgram, x: &[f64], tolerances: Tolerances) -> Violation {
    let (activity, terms) = row_activity(problem, x);
    let sizes = row_sizes(problem);
    let rows = outside(problem.row_bounds(), &activity).map(|(row, error)| {
        let size = if sizes[row] > 0.0 { sizes[row] } else { 1.0 };
        let data = RESIDUAL_CEILING * size.max(activity[row].abs());
        tolerances.judge(error, terms[row]).max(tolerances.judge_ceiling(error, data, terms[row]))
    });
    let bounds = outside(problem.bounds(), x).map(|(j, error)| tolerances.judge(error, x[j].abs()));
    rows.chain(bounds).fold(Violation::default(), Violation::max)
}

/// The least and greatest nonzero magnitudes in c and Q, or 1 if there are none.
fn objective_range(problem: &QuadraticProgram) -> (f64, f64) {
    let entries = problem.linear().iter().chain(problem.quadratic().data());
    let sizes = entries.filter(|&&entry| entry != 0.0).map(|entry| (entry.abs(), entry.abs()));
    sizes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
}

/// The multipliers less those on an infinite limit, and the sum of each times its limit.
fn lean_on(limits: Intervals, sign: f64, multipliers: &[f64]) -> (Vec<f64>, f64) {
    let mut kept = multipliers.to_vec();
    let mut support = 0.0;
    for (index, multiplier) in kept.iter_mut().enumerate() {
        let limit = limits.side(index, sign * *multiplier);
        if limit.is_finite() || multiplier.is_nan() {
            support += *multiplier * limit;
        } else {
            *multiplier = 0.0;
        }
    }
    (kept, support)
}

/// The index of each value that breaks its limits, and by how much.
fn outside<'a>(
    limits: Intervals<'a>,
    values: &'a [f64],
) -> impl Iterator<Item = (usize, f64)> + 'a {
    limits.iter().zip(values).enumerate().filter_map(|(index, ((lower, upper), &value))| {
        let is_outside = !(lower..=upper).contains(&value) || value.is_infinite();
        is_outside.then(|| (index, (lower - value).max(value - upper)))
    })
}
