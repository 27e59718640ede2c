//! Numbers of about 31 digits, each the unevaluated sum of two doubles (Dekker, 1971).
//!
//! The error of a sum is small beside its terms, though not beside the result. That is all that an
//! orthogonal reduction needs.

use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    /// The nearest double.
    pub high: f64,
    low: f64,
}

impl Wide {
    #[inline(always)]
    fn normalized(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// One Newton step from the root of the nearest double.
    pub fn sqrt(self) -> Self {
        let root = Self::from(self.high.sqrt());
        if root.high == 0.0 {
            return root;
        }
        Self::normalized(root.high, (self - root * root).high / (2.0 * root.high))
    }

    /// This number, negated if `other` is negative.
    pub fn times_sign_of(self, other: Self) -> Self {
        if other.high < 0.0 { -self } else { self }
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let share = sum - self.high;
        let error = (self.high - (sum - share)) + (other.high - share);
        Self::normalized(sum, error + (self.low + other.low))
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let error = self.high.mul_add(other.high, -product);
        Self::normalized(product, error + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        Self::normalized(quotient, (self - other * quotient.into()).high / other.high)
    }
}
