//! Regularizers: terms h(x) = Σ hⱼ(xⱼ) that may be neither smooth nor convex.

mod sparsity;

pub use sparsity::{Norm, Sparsity};

/// A separable term that is added to a smooth objective.
pub trait Regularizer {
    /// hⱼ(x).
    fn term(&self, variable: usize, x: f64) -> f64;

    /// Whether every hⱼ is convex.
    fn is_convex(&self) -> bool;

    /// A global minimizer of the parabola plus hⱼ, within the parabola's interval.
    fn minimize(&self, variable: usize, parabola: Parabola) -> f64;

    /// The least and greatest subgradient of hⱼ at x, which may be infinite.
    fn slopes(&self, variable: usize, x: f64) -> (f64, f64);

    /// Says why it does not suit a problem with this many variables, if it does not.
    fn validate(&self, _variables: usize) -> Result<(), String> {
        Ok(())
    }
}

/// t ↦ slope · (t − centre) + ½ curvature · (t − centre)² on an interval. The curvature may be zero
/// or negative, and the interval is then finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the formula names the fields")]
pub struct Parabola {
    pub centre: f64,
    pub slope: f64,
    pub curvature: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Parabola {
    /// The value at t.
    #[inline]
    pub fn at(self, t: f64) -> f64 {
        (t - self.centre) * (self.slope + 0.5 * self.curvature * (t - self.centre))
    }

    /// The lowest point of the interval, once this is added to the slope.
    #[inline]
    pub fn lowest(self, added_slope: f64) -> f64 {
        let tilted = Self { slope: self.slope + added_slope, ..self };
        if self.curvature > 0.0 {
            (self.centre - tilted.slope / self.curvature).max(self.lower).min(self.upper)
        } else if tilted.at(self.lower) <= tilted.at(self.upper) {
            self.lower
        } else {
            self.upper
        }
    }
}
