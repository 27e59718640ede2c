//! The start of the paper's Listing 4.

use karush_core::interior::{Iterate, ProblemData};
use karush_core::operator::Operator;
use karush_core::vector::norm;

use super::{Hessian, RegularizedProblem, SmoothProblem};

/// The power method ends when its estimate changes by less than this share, as in Listing 4.
const NORM_TOLERANCE: f64 = 1e-3;
const MOST_POWERS: usize = 100;

/// The user's value if it is inside. Otherwise one unit inside a single bound, or midway between two.
pub fn first_x(problem: &SmoothProblem, variable: usize) -> f64 {
    let bounds = problem.limits.bounds();
    let (lower, upper) = (bounds.lower[variable], bounds.upper[variable]);
    let given = problem.start.as_ref().map(|start| start[variable]);
    let chosen = match (lower.is_finite(), upper.is_finite()) {
        (true, true) => 0.5 * (lower + upper),
        (true, false) => lower + 1.0,
        (false, true) => upper - 1.0,
        (false, false) => 0.0,
    };
    let x = given.filter(|&x| lower < x && x < upper).unwrap_or(chosen);
    x.max(lower.next_up()).min(upper.next_down())
}

impl SmoothProblem<'_> {
    /// Whether A, or the Hessian at the start, is an operator with no entries.
    #[doc(hidden)]
    pub fn is_matrix_free(&self) -> bool {
        if self.limits.bounds().iter().any(|(lower, upper)| lower > upper) {
            // There is no point at which to ask.
            return self.operator.is_some();
        }
        let mut x = self.limits.bounds().lower.to_vec();
        self.moving.iter().for_each(|&j| x[j] = first_x(self, j));
        self.operator.is_some()
            || matches!(self.objective.hessian(&x), Ok(Hessian::Operator(h)) if h.entries().is_none())
    }
}

/// An estimate of ‖A‖₂ from below, by the power method.
pub fn spectral_norm(matrix: &dyn Operator) -> f64 {
    let (rows, columns) = matrix.shape();
    // Irregular entries, since many a matrix has the vector of ones in its null space.
    let mut x: Vec<f64> = (0..columns).map(|j| 2.0 + (j as f64).sin()).collect();
    let (mut y, mut estimate) = (vec![0.0; rows], 0.0);
    for _ in 0..MOST_POWERS {
        y.fill(0.0);
        matrix.multiply_add(norm(&x).recip(), &x, &mut y);
        let length = norm(&y);
        if !length.is_normal() {
            break;
        }
        x.fill(0.0);
        matrix.transpose_multiply_add(length.recip(), &y, &mut x);
        let before = std::mem::replace(&mut estimate, norm(&x));
        if estimate - before <= NORM_TOLERANCE * estimate {
            break;
        }
    }
    estimate
}

impl RegularizedProblem<'_> {
    /// The first iterate, and the μ₀ that goes with it if it has its own.
    ///
    /// The paper's slacks are at least 1 whatever x is, which lets x leave its bounds. Only a
    /// quadratic objective can bear that, so for any other the slacks are x's own.
    pub fn start(&self) -> (Iterate, Option<f64>) {
        let mut point = self.guess();
        point.z.fill(1.0);
        if !self.problem.objective.is_quadratic() {
            // Dividing by β can round away the whole distance to a bound.
            let slacks = point.s.iter_mut().zip(&self.limits);
            slacks.for_each(|(s, limit)| *s = s.max(f64::EPSILON * limit.abs()));
            return (point, None);
        }
        for ((s, bound), &limit) in point.s.iter_mut().zip(&self.bounds).zip(&self.limits) {
            *s = s.max(1.0);
            if limit == 0.0 {
                point.x[bound.variable] = bound.sign * *s;
            }
        }
        (point, Some(self.units.dual))
    }
}
