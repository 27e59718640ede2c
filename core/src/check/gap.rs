//! The duality gap, where the tolerance is so tight that rounding decides.

use super::{Accuracy, Tolerances};
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};

/// Rounding the entries of an exact solution can leave a gap of this share of its terms.
pub const GAP_ROUNDING: f64 = 1e-14;
/// A multiplier closes the gap only if its last digit is worth less than this share of the tolerance.
const COARSEST_DIGIT: f64 = 0.25;

/// xᵀQx + cᵀx less each multiplier times its limit, as if summed with twice the digits.
pub(super) fn precise_gap(problem: &QuadraticProgram, Point { x, y, z }: &Point) -> f64 {
    let mut sum = Compensated::default();
    for (j, (rows, values)) in columns(problem.quadratic()).enumerate() {
        for (&i, &value) in rows.iter().zip(values) {
            let entry = if i == j { value } else { 2.0 * value };
            let product = entry * x[i];
            sum.add_product(product, x[j]);
            sum.error += entry.mul_add(x[i], -product) * x[j];
        }
        sum.add_product(problem.linear()[j], x[j]);
    }
    let sign = problem.sense().sign();
    let leaning = leaning(problem.row_bounds(), sign, y).chain(leaning(problem.bounds(), sign, z));
    leaning.for_each(|(_, multiplier, limit)| sum.add_product(-multiplier, limit));
    sum.value + sum.error
}

/// Removes a gap that is all rounding from an otherwise optimal point, by a change in the last
/// digits of the multiplier that disturbs the dual residual least. Returns whether it made one.
pub fn close_gap(
    problem: &QuadraticProgram,
    point: &mut Point,
    accuracy: &Accuracy,
    tolerances: Tolerances,
) -> bool {
    let terms = (accuracy.objective - problem.constant()).abs().max(problem.constant().abs());
    let is_only_fault = accuracy.primal.max(accuracy.dual).is_tolerable()
        && !accuracy.gap.is_tolerable()
        && accuracy.gap.size <= GAP_ROUNDING * terms;
    if !is_only_fault {
        return false;
    }
    let (gap, sign) = (precise_gap(problem, point), problem.sense().sign());
    let largest_term = COARSEST_DIGIT * tolerances.allowed(0.0) / f64::EPSILON;
    let is_usable = |&(_, multiplier, limit): &(usize, f64, f64)| {
        (gap.abs()..largest_term).contains(&(multiplier * limit).abs())
    };
    let sizes = super::sums::row_sizes(problem);
    let rows = leaning(problem.row_bounds(), sign, &point.y).filter(is_usable);
    let rows = rows.map(|(i, _, limit)| (sizes[i] / limit.abs(), true, i, limit));
    let bounds = leaning(problem.bounds(), sign, &point.z).filter(is_usable);
    let bounds = bounds.map(|(j, _, limit)| (limit.abs().recip(), false, j, limit));
    let Some((_, is_row, index, limit)) = rows.chain(bounds).min_by(|a, b| a.0.total_cmp(&b.0))
    else {
        return false;
    };
    (if is_row { &mut point.y } else { &mut point.z })[index] += gap / limit;
    true
}

/// The index, value and limit of each multiplier that leans on a finite one.
fn leaning<'a>(
    limits: Intervals<'a>,
    sign: f64,
    multipliers: &'a [f64],
) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
    let all = multipliers.iter().enumerate();
    all.map(move |(index, &value)| (index, value, limits.side(index, sign * value)))
        .filter(|(.., limit)| limit.is_finite())
}

/// A sum, and what rounding has lost of it (Ogita, Rump and Oishi, 2005).
#[derive(Default)]
struct Compensated {
    value: f64,
    error: f64,
}

impl Compensated {
    fn add_product(&mut self, a: f64, b: f64) {
        let term = a * b;
        let sum = self.value + term;
        let added = sum - self.value;
        self.error += (self.value - (sum - added)) + (term - added) + a.mul_add(b, -term);
        self.value = sum;
    }
}
