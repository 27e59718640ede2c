//! Keeping strictly inside bounds.

use karush_core::newton::Bound;
use karush_core::problem::Intervals;

/// Below this share of its limit, a distance is mostly the rounding error of a subtraction.
const BLURRED: f64 = 1e-12;

/// The finite bounds of a problem, as the rows of Ex − s = h with s ≥ 0.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Boundary {
    /// The rows of E, in the order of the variables.
    pub bounds: Vec<Bound>,
    /// The limit that each stands for.
    pub limits: Vec<f64>,
    /// Whether each is its variable's only bound.
    pub is_alone: Vec<bool>,
}

impl Boundary {
    /// The finite ones among these limits.
    pub fn new(intervals: Intervals) -> Self {
        let mut boundary = Self::default();
        for (variable, (lower, upper)) in intervals.iter().enumerate() {
            for (sign, limit, other) in [(1.0, lower, upper), (-1.0, upper, lower)] {
                if limit.is_finite() {
                    boundary.bounds.push(Bound { variable, sign });
                    boundary.limits.push(limit);
                    boundary.is_alone.push(other.is_infinite());
                }
            }
        }
        boundary
    }

    /// The distances s from `x` to each bound, none of them zero.
    pub fn slacks(&self, x: &[f64]) -> Vec<f64> {
        let distance = |(bound, limit): (&Bound, &f64)| {
            let least = (f64::EPSILON * limit.abs()).max(f64::MIN_POSITIVE);
            (bound.sign * (x[bound.variable] - limit)).max(least)
        };
        self.bounds.iter().zip(&self.limits).map(distance).collect()
    }

    /// The change EΔx in each distance.
    pub fn changes(&self, step: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        self.bounds.iter().map(|bound| bound.sign * step[bound.variable])
    }

    /// Adds `factor · Eᵀz` to `sum`.
    pub fn add_pull(&self, factor: f64, z: &[f64], sum: &mut [f64]) {
        for (bound, z) in self.bounds.iter().zip(z) {
            sum[bound.variable] += factor * bound.sign * z;
        }
    }

    /// Adds `length · step` to `x`, and moves its distances along. Those too small for `x` to
    /// resolve are carried by the step alone, so they stay positive when `x` rounds to its limit.
    pub fn advance(&self, x: &mut [f64], slacks: &mut [f64], length: f64, step: &[f64]) {
        karush_core::vector::add_scaled(x, length, step);
        for ((bound, &limit), slack) in self.bounds.iter().zip(&self.limits).zip(slacks) {
            let distance = bound.sign * (x[bound.variable] - limit);
            if distance > BLURRED * limit.abs() {
                *slack = distance;
            } else {
                let carried = *slack + length * bound.sign * step[bound.variable];
                *slack = carried.max(f64::EPSILON * *slack).max(f64::MIN_POSITIVE);
                x[bound.variable] = limit + bound.sign * *slack;
            }
        }
    }
}

/// The longest step, up to 1, that takes no positive value more than `share` of the way to zero.
pub fn longest_step(values: &[f64], changes: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    values.iter().zip(changes).fold(1.0, |length: f64, (value, change)| {
        if length * change < -share * value { -share * value / change } else { length }
    })
}

/// Moves each entry inside its limits by `push` times the limit's size, which counts as at least 1,
/// but by no more than that share of the way to the other limit.
pub fn push_inside(x: &mut [f64], intervals: Intervals, push: f64) {
    for (x, (lower, upper)) in x.iter_mut().zip(intervals.iter()) {
        let margin = |limit: f64| push.min(0.5) * limit.abs().max(1.0).min(upper - lower);
        if lower.is_finite() {
            *x = x.max(lower + margin(lower));
        }
        if upper.is_finite() {
            *x = x.min(upper - margin(upper));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INFINITY: f64 = f64::INFINITY;

    #[test]
    fn a_push_respects_narrow_and_missing_limits() {
        let (lower, upper) = ([0.0, -INFINITY, 200.0, 0.0], [INFINITY, INFINITY, 1e4, 1e-3]);
        let mut x = [-5.0, 7.0, 0.0, 1.0];
        push_inside(&mut x, Intervals { lower: &lower, upper: &upper }, 0.01);
        assert_eq!(x, [0.01, 7.0, 202.0, 1e-3 - 1e-5]);
    }

    #[test]
    fn the_longest_step_stops_at_the_nearest_bound() {
        assert_eq!(longest_step(&[1.0, 4.0, 1.0], [-2.0, -16.0, 9.0], 0.5), 0.125);
        assert_eq!(longest_step(&[1.0], [-0.1], 0.5), 1.0);
    }

    #[test]
    fn a_distance_stays_positive_after_x_has_rounded_to_its_limit() {
        let boundary = Boundary::new(Intervals { lower: &[1e6], upper: &[INFINITY] });
        let mut x = [1e6 + 1.0];
        let mut slacks = boundary.slacks(&x);
        for _ in 0..10 {
            let step = [-slacks[0]];
            boundary.advance(&mut x, &mut slacks, 0.99, &step);
        }
        assert_eq!(x, [1e6]);
        assert!((slacks[0] / 1e-20 - 1.0).abs() < 1e-4);
    }
}
