//! Sums that know how much of their value could be rounding.

/// What is left of a sum, as a fraction of its terms, when it should have cancelled exactly.
pub(super) const ROUNDING: f64 = 1e-14;
/// A violation below this fraction of its terms is not worth a claim: the limits touch.
pub(super) const TOUCHING: f64 = 1e-9;

/// A sum, and the sum of its terms' magnitudes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    value: f64,
    scale: f64,
}

impl Sum {
    pub fn new(value: f64) -> Self {
        Self { value, scale: value.abs() }
    }

    #[must_use]
    pub fn plus(self, term: f64) -> Self {
        Self { value: self.value + term, scale: self.scale + term.abs() }
    }

    #[must_use]
    pub fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, scale: self.scale + other.scale }
    }

    #[must_use]
    pub fn over(self, divisor: f64) -> Self {
        Self { value: self.value / divisor, scale: self.scale / divisor.abs() }
    }

    /// The value, or zero if it is only rounding.
    pub fn get(self) -> f64 {
        self.beyond(ROUNDING)
    }

    /// The value, or zero if it is less than this fraction of the terms.
    pub fn beyond(self, fraction: f64) -> f64 {
        if self.value.abs() < fraction * self.scale { 0.0 } else { self.value }
    }

    pub fn is_finite(self) -> bool {
        self.value.is_finite()
    }
}
