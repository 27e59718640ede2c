//! Numbers of about 31 digits, each the unevaluated sum of two doubles (Dekker, 1971).

use std::f64::consts;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::Real;

const ONE: DoubleDouble = DoubleDouble { high: 1.0, low: 0.0 };
const LN_2: DoubleDouble = DoubleDouble { high: consts::LN_2, low: 2.3190468138462996e-17 };
const HALF_PI: DoubleDouble = DoubleDouble { high: consts::FRAC_PI_2, low: 6.123233995736766e-17 };
/// Taylor series to this degree are exact to rounding for arguments up to π/4.
const DEGREE: u32 = 28;
/// Beyond this the exponential is at the edge of a double's range.
const LARGEST_EXPONENT: f64 = 708.0;

/// A number with twice the digits of a double, and the same range. Its functions are those of
/// [`Real`]. The error of a sine or cosine is about 1e-32 times the size of its argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    /// The nearest double, and the rest.
    pub fn parts(self) -> (f64, f64) {
        (self.high, self.low)
    }

    /// a + b exactly.
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let share = high - a;
        Self { high, low: (a - (high - share)) + (b - share) }
    }

    /// sin(self + quarters · π/2).
    fn shifted_sine(self, quarters: f64) -> Self {
        let turns = (self.high / HALF_PI.high).round();
        let (rest, quadrant) =
            (self - HALF_PI * Self::of(turns), (turns + quarters).rem_euclid(4.0));
        let is_sine = quadrant % 2.0 == 0.0;
        let series = (1..=DEGREE / 2).rev().fold(ONE, |sum, term| {
            let degree = f64::from(2 * term + u32::from(is_sine));
            ONE - sum * rest * rest / Self::of(degree * (degree - 1.0))
        });
        let value = if is_sine { series * rest } else { series };
        if quadrant < 2.0 { value } else { -value }
    }
}

impl Real for DoubleDouble {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    const BITS: u32 = 128;

    fn of(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    fn to_f64(self) -> f64 {
        self.high
    }

    fn sqrt(self) -> Self {
        let root = Self::of(self.high.sqrt());
        if root.high == 0.0 { root } else { root + (self - root * root) / (root + root) }
    }

    fn exp(self) -> Self {
        if self.high.abs() > LARGEST_EXPONENT {
            return Self::of(self.high.exp());
        }
        let doublings = (self.high / LN_2.high).round();
        let rest = self - LN_2 * Self::of(doublings);
        let series = (1..=DEGREE).rev().fold(ONE, |sum, k| ONE + sum * rest / Self::of(k.into()));
        series * Self::of(2.0_f64.powi(doublings as i32))
    }

    fn ln(self) -> Self {
        let guess = Self::of(self.high.ln());
        if !guess.high.is_finite() {
            return guess;
        }
        let miss = self * (-guess).exp() - ONE;
        guess + miss - miss * miss * Self::of(0.5)
    }

    fn sin(self) -> Self {
        self.shifted_sine(0.0)
    }

    fn cos(self) -> Self {
        self.shifted_sine(1.0)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (highs, lows) = (Self::sum(self.high, other.high), Self::sum(self.low, other.low));
        let partial = Self::sum(highs.high, highs.low + lows.high);
        Self::sum(partial.high, partial.low + lows.low)
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let error = self.high.mul_add(other.high, -product);
        Self::sum(product, error + (self.high * other.low + self.low * other.high))
    }
}

impl Div for DoubleDouble {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        Self::sum(quotient, (self - other * Self::of(quotient)).high / other.high)
    }
}

impl AddAssign for DoubleDouble {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for DoubleDouble {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
