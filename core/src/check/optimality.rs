//! How far a point is from satisfying the optimality conditions.

use crate::operator::{Operator, Sparse, Symmetric, columns};
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};
use crate::vector::{dot, largest, largest_of};

/// The gap is relative to the objective, unless the objective's terms cancel to less than this
/// fraction of their size. Rounding would then put the tolerance out of reach.
const DEEPEST_CANCELLATION: f64 = 1e-4;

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

    let (mut qx, mut aty) = (vec![0.0; variables], vec![0.0; variables]);
    Symmetric(problem.quadratic()).multiply_add(1.0, x, &mut qx);
    Sparse(problem.constraints()).transpose_multiply_add(1.0, &y, &mut aty);
    let stationarity = largest_of((0..variables).map(|j| qx[j] + c[j] - aty[j] - z[j]));
    let dual_scale = largest(&[largest(&qx), largest(c), largest(&aty), largest(&z)]);

    let (xqx, cx) = (dot(x, &qx), dot(x, c));
    let objective = 0.5 * xqx + cx + problem.constant();
    let gap = xqx + cx - row_support - bound_support;

    let (activity, activity_scale) = row_activity(problem, x);
    let primal = outside(problem.row_bounds(), &activity, &activity_scale, tolerances)
        .max(outside(problem.bounds(), x, x, tolerances));
    Accuracy {
        objective,
        primal,
        dual: tolerances.judge(stationarity, dual_scale),
        gap: tolerances.judge_gap(gap, objective, xqx.abs().max(cx.abs())),
    }
}

/// Ax and |A||x|.
pub(super) fn row_activity(problem: &QuadraticProgram, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (mut sum, mut scale) = (vec![0.0; problem.row_count()], vec![0.0; problem.row_count()]);
    for ((rows, values), x) in columns(problem.constraints()).zip(x) {
        for (&row, value) in rows.iter().zip(values) {
            sum[row] += value * x;
            scale[row] += (value * x).abs();
        }
    }
    (sum, scale)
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

fn outside(limits: Intervals, values: &[f64], scales: &[f64], tolerances: Tolerances) -> Violation {
    let mut worst = Violation::default();
    for (((lower, upper), &value), scale) in limits.iter().zip(values).zip(scales) {
        if !(lower..=upper).contains(&value) || value.is_infinite() {
            worst = worst.max(tolerances.judge((lower - value).max(value - upper), scale.abs()));
        }
    }
    worst
}
