//! How large a set of numbers is, and how widely its sizes differ.

/// An entry smaller than this share of the largest beside it is taken for noise, not a unit.
const NEGLIGIBLE_ENTRY: f64 = 1e-8;
/// No factor is further from 1 than this, so that it and its inverse times the data stay finite.
const WIDEST_FACTOR: f64 = 1e200;
/// A double holds its binary exponent, plus a bias, just above its fraction.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_MASK: u64 = f64::INFINITY.to_bits();

/// The least and greatest of some nonzero magnitudes.
#[derive(Clone, Copy)]
pub struct Span {
    pub least: f64,
    pub greatest: f64,
}

impl Span {
    pub const EMPTY: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    #[inline]
    pub fn include(&mut self, value: f64) {
        let size = value.abs();
        let nonzero = if size > 0.0 { size } else { f64::INFINITY };
        self.least = if nonzero < self.least { nonzero } else { self.least };
        self.greatest = if size > self.greatest { size } else { self.greatest };
    }

    #[inline]
    pub fn centre(self) -> f64 {
        let square = self.least.max(NEGLIGIBLE_ENTRY * self.greatest) * self.greatest;
        if square.is_normal() { square.sqrt() } else { 1.0 }
    }
}

/// The moments of some numbers' binary exponents.
#[derive(Default)]
pub struct Exponents {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Exponents {
    pub fn include(&mut self, value: f64) {
        let exponent = ((value.to_bits() & EXPONENT_MASK) >> FRACTION_BITS) as f64;
        self.count += 1.0;
        self.sum += exponent;
        self.squares += exponent * exponent;
    }

    /// Their standard deviation, which is zero if there are none.
    pub fn deviation(&self) -> f64 {
        let count = self.count.max(1.0);
        (self.squares / count - (self.sum / count).powi(2)).max(0.0).sqrt()
    }
}

/// Roughly the geometric mean of the positive values, or 1 if there are none.
pub fn typical(values: impl Iterator<Item = f64>) -> f64 {
    // Read as an integer, a positive float is close to an affine function of its logarithm.
    let bits = values.filter(|value| value.is_normal()).map(|value| u128::from(value.to_bits()));
    let (sum, count) = bits.fold((0, 0), |(sum, count), bits| (sum + bits, count + 1));
    sum.checked_div(count).map_or(1.0, |mean| f64::from_bits(mean as u64))
}

/// A factor that scales without rounding error. For NaN it is 1.
pub fn nearest_power_of_two(value: f64) -> f64 {
    let value =
        if value.is_nan() { 1.0 } else { value.clamp(WIDEST_FACTOR.recip(), WIDEST_FACTOR) };
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT_MASK)
}
