//! Steps that keep within bounds.

use karush_core::problem::Intervals;

/// The limits on a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// The lower limits.
    pub lower: Vec<f64>,
    /// The upper limits.
    pub upper: Vec<f64>,
}

impl Region {
    /// The steps from `x` that stay within `bounds`, and have no entry beyond `radius`.
    pub fn around(x: &[f64], bounds: Intervals, radius: f64) -> Self {
        let limits = bounds.iter().zip(x);
        let (lower, upper) =
            limits.map(|((l, u), x)| ((l - x).max(-radius), (u - x).min(radius))).unzip();
        Self { lower, upper }
    }

    /// The limits, borrowed.
    pub fn bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.lower, upper: &self.upper }
    }
}

/// Moves each entry onto any bound that it breaks.
pub fn project(x: &mut [f64], bounds: Intervals) {
    x.iter_mut().zip(bounds.iter()).for_each(|(x, (lower, upper))| *x = x.clamp(lower, upper));
}

/// The projection of `x + length · step`. A step that reaches a bound ends exactly on it.
pub fn displaced(x: &[f64], length: f64, step: &[f64], bounds: Intervals) -> Vec<f64> {
    let moved = |((x, step), (lower, upper)): ((&f64, &f64), (f64, f64))| match length * step {
        change if change <= lower - x => lower,
        change if change >= upper - x => upper,
        change => (x + change).clamp(lower, upper),
    };
    x.iter().zip(step).zip(bounds.iter()).map(moved).collect()
}

/// The multiple of `step` that takes an entry to its bound, which may be infinite.
pub(super) fn reach(x: f64, step: f64, (lower, upper): (f64, f64)) -> f64 {
    if step == 0.0 { f64::INFINITY } else { (if step > 0.0 { upper } else { lower } - x) / step }
}

/// The greatest multiple of `step` that keeps `x` within the bounds.
pub(super) fn room(x: &[f64], step: &[f64], bounds: Intervals) -> f64 {
    let reaches = x.iter().zip(step).zip(bounds.iter()).map(|((&x, &d), at)| reach(x, d, at));
    reaches.fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_to_the_edge_of_its_region_lands_exactly_on_the_bound() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (lower, x) = ([random.f64() * 1e-3], [1.0 + random.f64()]);
            let bounds = Intervals { lower: &lower, upper: &[f64::INFINITY] };
            let region = Region::around(&x, bounds, 5.0);
            assert_eq!(region.upper, [5.0]);
            assert_eq!(displaced(&x, 1.0, &region.lower, bounds), lower);
        }
    }
}
