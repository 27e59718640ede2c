//! The ℓ1 and ℓ0 regularizers.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Parabola, Regularizer};

/// A multiple of ‖x‖₁, or of the number of nonzeros. As text it is `l1=0.1` or `l0=0.1`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Norm {
    /// This times Σ|xⱼ|.
    L1(f64),
    /// This times the number of nonzero xⱼ.
    L0(f64),
}

impl Norm {
    /// The same, with each variable's term multiplied by its own weight.
    pub fn weighted(self, weights: impl Into<Vec<f64>>) -> Sparsity {
        Sparsity { norm: self, weights: Some(weights.into()) }
    }

    /// The same, on those of the first `variables` that are chosen.
    pub fn on(self, variables: usize, is_chosen: impl Fn(usize) -> bool) -> Sparsity {
        self.weighted((0..variables).map(|j| f64::from(is_chosen(j))).collect::<Vec<_>>())
    }

    fn factor(self) -> f64 {
        let (Self::L1(factor) | Self::L0(factor)) = self;
        factor
    }
}

impl FromStr for Norm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, factor) = text.split_once('=').unwrap_or((text, ""));
        let factor = factor.trim().parse().ok().filter(|factor| is_weight(*factor));
        match (&*name.trim().to_ascii_lowercase(), factor) {
            ("l1", Some(factor)) => Ok(Self::L1(factor)),
            ("l0", Some(factor)) => Ok(Self::L0(factor)),
            _ => Err(format!(
                "the regularizer {text:?} must be l1=W or l0=W, with a finite W of at least 0"
            )),
        }
    }
}

impl fmt::Display for Norm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "l{}={}", u8::from(matches!(self, Self::L1(_))), self.factor())
    }
}

impl TryFrom<String> for Norm {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Norm> for String {
    fn from(norm: Norm) -> Self {
        norm.to_string()
    }
}

/// A [`Norm`] as a [`Regularizer`], with or without weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparsity {
    norm: Norm,
    weights: Option<Vec<f64>>,
}

impl From<Norm> for Sparsity {
    fn from(norm: Norm) -> Self {
        Self { norm, weights: None }
    }
}

impl Sparsity {
    fn weight(&self, variable: usize) -> f64 {
        self.norm.factor() * self.weights.as_ref().map_or(1.0, |weights| weights[variable])
    }
}

impl Regularizer for Sparsity {
    fn term(&self, variable: usize, x: f64) -> f64 {
        self.weight(variable) * if self.is_convex() { x.abs() } else { f64::from(x != 0.0) }
    }

    fn is_convex(&self) -> bool {
        matches!(self.norm, Norm::L1(_))
    }

    /// Compares the lowest point on each side of zero with zero itself. Clipping the minimizer over
    /// the whole line would be wrong for ℓ0, and for negative curvature.
    fn minimize(&self, variable: usize, parabola: Parabola) -> f64 {
        let Parabola { lower, upper, .. } = parabola;
        let tilt = if self.is_convex() { self.weight(variable) } else { 0.0 };
        let kink = 0.0_f64.max(lower).min(upper);
        let below = Parabola { upper: kink, ..parabola }.lowest(-tilt);
        let above = Parabola { lower: kink, ..parabola }.lowest(tilt);
        if self.is_convex() && parabola.curvature > 0.0 {
            // At most one side leaves the kink, and its value may differ by less than rounding.
            return if below < kink { below } else { above };
        }
        let value = |t| parabola.at(t) + self.term(variable, t);
        [below, above]
            .into_iter()
            .fold(kink, |best, t| if value(t) < value(best) { t } else { best })
    }

    fn slopes(&self, variable: usize, x: f64) -> (f64, f64) {
        let weight = self.weight(variable);
        match self.norm {
            Norm::L1(_) if x == 0.0 => (-weight, weight),
            Norm::L1(_) => (weight.copysign(x), weight.copysign(x)),
            Norm::L0(_) if x == 0.0 && weight > 0.0 => (f64::NEG_INFINITY, f64::INFINITY),
            Norm::L0(_) => (0.0, 0.0),
        }
    }

    fn validate(&self, variables: usize) -> Result<(), String> {
        if let Some(weights) = self.weights.as_ref().filter(|weights| weights.len() != variables) {
            return Err(format!("it has {} weights, for {variables} variables", weights.len()));
        }
        match (0..variables).find(|&j| !is_weight(self.weight(j))) {
            Some(j) => {
                Err(format!("weight {j} is {}, but must be finite and at least 0", self.weight(j)))
            }
            None => Ok(()),
        }
    }
}

fn is_weight(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_minimizer_is_as_low_as_a_search_finds_whatever_the_curvature() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut draw = || 4.0 * random.f64() - 2.0;
        for trial in 0..2000 {
            let (a, b, weight) = (draw(), draw(), draw().abs());
            let curvature = if trial % 5 == 0 { 0.0 } else { draw() };
            let parabola = Parabola {
                centre: draw(),
                slope: draw(),
                curvature,
                lower: a.min(b),
                upper: a.max(b),
            };
            let h =
                Sparsity::from(if trial % 2 == 0 { Norm::L1(weight) } else { Norm::L0(weight) });
            let (value, found) = (|t| parabola.at(t) + h.term(0, t), h.minimize(0, parabola));
            assert!(parabola.lower <= found && found <= parabola.upper);
            let grid = (0..=200)
                .map(|k| a + (b - a) * f64::from(k) / 200.0)
                .chain((a * b <= 0.0).then_some(0.0));
            assert!(
                grid.into_iter().all(|t| value(found) <= value(t) + 1e-12),
                "{parabola:?} {h:?}"
            );
        }
    }
}
