//! The diagonal D, and the rule for a pivot that rounding has destroyed.

use karush_core::backend::LinearError;

/// A pivot no larger than this share of its terms is all rounding error.
const LOST: f64 = 1e-15;
/// It is replaced by this share: large enough to keep the noise in its column from growing, and
/// small enough for refinement to make up for it.
const REPLACEMENT: f64 = 1e-8;

#[derive(Clone, Debug, Default)]
pub struct Pivots {
    pub values: Vec<f64>,
    pub inverses: Vec<f64>,
    /// For a panel's column, the sum of the magnitudes that have gone into its pivot so far.
    pub terms: Vec<f64>,
    replaced: usize,
}

impl Pivots {
    pub fn new(order: usize) -> Self {
        let zeros = || vec![0.0; order];
        Self { values: zeros(), inverses: zeros(), terms: zeros(), replaced: 0 }
    }

    pub fn begin(&mut self, thin_count: usize) {
        self.terms[thin_count..].fill(0.0);
        self.replaced = 0;
    }

    /// Stores a pivot that was summed from magnitudes totalling `terms`, and returns its inverse.
    ///
    /// The test is relative to those terms, so scaling the matrix does not change its outcome.
    #[inline(always)]
    pub fn accept(&mut self, column: usize, mut pivot: f64, terms: f64, sign: i8) -> f64 {
        let sign = f64::from(sign);
        if sign * pivot <= LOST * terms {
            pivot = sign * if terms > 0.0 { pivot.abs().max(REPLACEMENT * terms) } else { 1.0 };
            self.replaced += 1;
        }
        (self.values[column], self.inverses[column]) = (pivot, pivot.recip());
        self.inverses[column]
    }

    /// The number of pivots replaced. Any overflow or NaN in L has reached some pivot by now.
    pub fn finish(&self) -> Result<usize, LinearError> {
        let is_sound = self.values.iter().fold(true, |sound, pivot| sound & pivot.is_normal());
        if is_sound { Ok(self.replaced) } else { Err(LinearError::Breakdown) }
    }
}
