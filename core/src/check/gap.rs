//! The duality gap, where the tolerance is so tight that rounding decides.

use super::{Accuracy, Tolerances};
use crate::operator::columns;
use crate::point::Point;
use crate::problem::{Intervals, QuadraticProgram};

/// Rounding the entries of an exact solution can leave a gap of this share of its terms.
pub const GAP_ROUNDING: f64 = 1e-14;
/// Such a gap is closed from this share of the tolerance, which leaves the rest to whoever checks
/// the point with plain sums. The last digit of the multiplier that closes it must be worth less.
const NOTICEABLE: f64 = 0.1;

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

/// An otherwise optimal point without its gap, if that is all rounding. The change is to the last
/// digits of the multiplier that disturbs the dual residual least.
pub fn close_gap(
    problem: &QuadraticProgram,
    point: &Point,
    accuracy: &Accuracy,
    tolerances: Tolerances,
) -> Option<Point> {
    let terms = (accuracy.objective - problem.constant()).abs().max(problem.constant().abs());
    let is_rounding = accuracy.primal.max(accuracy.dual).is_tolerable()
        && accuracy.gap.excess > NOTICEABLE
        && accuracy.gap.size <= GAP_ROUNDING * terms;
    if !is_rounding {
        return None;
    }
    let (gap, sign) = (precise_gap(problem, point), problem.sense().sign());
    let largest_term = NOTICEABLE * tolerances.allowed(0.0) / f64::EPSILON;
    let is_usable = |&(_, multiplier, limit): &(usize, f64, f64)| {
        (gap.abs()..largest_term).contains(&(multiplier * limit).abs())
    };
    let sizes = super::sums::row_sizes(problem);
    let rows = leaning(problem.row_bounds(), sign, &point.y).filter(is_usable);
    let rows = rows.map(|(i, _, limit)| (sizes[i] / limit.abs(), true, i, limit));
    let bounds = leaning(problem.bounds(), sign, &point.z).filter(is_usable);
    let bounds = bounds.map(|(j, _, limit)| (limit.abs().recip(), false, j, limit));
    let (_, is_row, index, limit) = rows.chain(bounds).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut closed = point.clone();
    (if is_row { &mut closed.y } else { &mut closed.z })[index] += gap / limit;
    Some(closed)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::accuracy;

    #[test]
    fn a_gap_that_plain_sums_lose_is_seen_and_closed() {
        // At x = l = (2³⁰, 8), the second multiplier is 2⁻³¹ short, which leaves a gap of 2⁻²⁸.
        let lower = [2.0_f64.powi(30), 8.0];
        let problem = QuadraticProgram::builder(2).linear([1.0, 1.0]);
        let problem = problem.bounds(lower, [f64::INFINITY; 2]).build().unwrap();
        let point = Point { x: lower.to_vec(), y: vec![], z: vec![1.0, 1.0 - 2.0_f64.powi(-31)] };
        let tolerances = Tolerances { absolute: 1e-9, relative: 0.0 };
        let before = accuracy(&problem, &point, tolerances);
        assert_eq!((before.gap.size, before.is_optimal()), (2.0_f64.powi(-28), false));
        let closed = close_gap(&problem, &point, &before, tolerances).unwrap();
        assert_eq!((&closed.x, &closed.z), (&point.x, &vec![1.0, 1.0]));

        let far = Point { x: vec![lower[0], 8.001], ..point };
        assert!(
            close_gap(&problem, &far, &accuracy(&problem, &far, tolerances), tolerances).is_none()
        );
    }
}
