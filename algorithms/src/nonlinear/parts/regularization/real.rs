//! Floating-point types of any precision.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// A floating-point type that a method can work in.
pub trait Real:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    /// The gap between 1 and the next number.
    const EPSILON: f64;
    /// The bits that a number takes.
    const BITS: u32;

    /// The number nearest to a double.
    fn of(value: f64) -> Self;
    /// The nearest double.
    fn to_f64(self) -> f64;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// The sine.
    fn sin(self) -> Self;
    /// The cosine.
    fn cos(self) -> Self;

    /// The tangent.
    fn tan(self) -> Self {
        self.sin() / self.cos()
    }

    /// The magnitude.
    fn abs(self) -> Self {
        if self < Self::of(0.0) { -self } else { self }
    }
}

macro_rules! primitive {
    ($type:ty, $bits:literal, $($function:ident),+) => {
        impl Real for $type {
            const EPSILON: f64 = <$type>::EPSILON as f64;
            const BITS: u32 = $bits;

            #[inline]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }

            $(fn $function(self) -> Self {
                <$type>::$function(self)
            })+
        }
    };
}

primitive!(f32, 32, sqrt, exp, ln, sin, cos, tan);
primitive!(f64, 64, sqrt, exp, ln, sin, cos, tan);

pub fn inner_product<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).fold(T::of(0.0), |sum, (&a, &b)| sum + a * b)
}

/// The Euclidean length, summed in doubles so that single precision does not overflow.
pub fn length<T: Real>(vector: &[T]) -> f64 {
    vector.iter().fold(0.0, |sum, entry| sum + entry.to_f64() * entry.to_f64()).sqrt()
}

/// `from + factor · direction`.
pub fn moved<T: Real>(from: &[T], factor: T, direction: &[T]) -> Vec<T> {
    from.iter().zip(direction).map(|(&from, &direction)| from + factor * direction).collect()
}

/// The same numbers in another type, with all the digits that two doubles can carry.
pub fn converted<T: Real, U: Real>(vector: &[T]) -> Vec<U> {
    let rest = |entry: T| (entry - T::of(entry.to_f64())).to_f64();
    vector.iter().map(|&entry| U::of(entry.to_f64()) + U::of(rest(entry))).collect()
}
