//! The diagonal D, and the rule for a pivot that rounding has destroyed.

use karush_core::backend::{Inertia, LinearError};

/// A pivot no larger than this share of its terms is all rounding error.
const LOST: f64 = 1e-15;
/// It is replaced by this share: large enough to keep the noise in its column from growing, and
/// small enough for refinement to make up for it.
const REPLACEMENT: f64 = 1e-8;
/// In an indefinite matrix, a pivot may add at most this many times a later row's size to it.
const GREATEST_GROWTH: f64 = 1e7;
/// Only a pivot below this share of its own row's size is tested for that.
const SUSPECT: f64 = 1e-4;
/// There a pivot stands for a zero eigenvalue if it is no more than this share of its terms.
const DOUBTFUL: f64 = 3e-16;

#[derive(Clone, Debug, Default)]
pub struct Pivots {
    pub values: Vec<f64>,
    pub inverses: Vec<f64>,
    /// For a panel's column, the sum of the magnitudes that have gone into its pivot so far.
    pub terms: Vec<f64>,
    /// The size to expect of each pivot. Empty unless the matrix is indefinite.
    pub sizes: Vec<f64>,
    replaced: usize,
    /// The replaced pivots that stand for zero eigenvalues, and how many of them were made negative.
    vanished: (usize, usize),
}

impl Pivots {
    pub fn new(order: usize) -> Self {
        let zeros = || vec![0.0; order];
        Self { values: zeros(), inverses: zeros(), terms: zeros(), ..Self::default() }
    }

    pub fn begin(&mut self, thin_count: usize) {
        self.terms[thin_count..].fill(0.0);
        (self.replaced, self.vanished) = (0, (0, 0));
    }

    /// Stores a pivot that was summed from magnitudes totalling `terms`, and returns its inverse.
    ///
    /// The test is relative to those terms, so scaling the matrix does not change its outcome.
    /// `below` gives the rows and entries under the pivot.
    #[inline(always)]
    pub fn accept(
        &mut self,
        column: usize,
        (mut pivot, terms): (f64, f64),
        sign: i8,
        below: impl Iterator<Item = (u32, f64)>,
    ) -> f64 {
        let sign = f64::from(sign);
        if let Some(size) = self.sizes.get(column) {
            if pivot.abs() <= (SUSPECT * size).max(DOUBTFUL * terms) {
                pivot = self.mend((pivot, terms), sign, below);
            }
        } else if sign * pivot <= LOST * terms {
            pivot = sign * if terms > 0.0 { pivot.abs().max(REPLACEMENT * terms) } else { 1.0 };
            self.replaced += 1;
        }
        (self.values[column], self.inverses[column]) = (pivot, pivot.recip());
        self.inverses[column]
    }

    /// A small pivot of an indefinite matrix, raised if it must be.
    fn mend(
        &mut self,
        (pivot, terms): (f64, f64),
        sign: f64,
        below: impl Iterator<Item = (u32, f64)>,
    ) -> f64 {
        let reach = below.map(|(row, entry)| entry * entry / self.sizes[row as usize]);
        let (least, noise) = (reach.fold(0.0, f64::max) / GREATEST_GROWTH, DOUBTFUL * terms);
        if pivot.abs() > least.max(noise) {
            return pivot;
        }
        self.replaced += 1;
        if least > noise {
            return sign * least;
        }
        self.vanished = (self.vanished.0 + 1, self.vanished.1 + usize::from(sign < 0.0));
        sign * if terms > 0.0 { REPLACEMENT * terms } else { 1.0 }
    }

    /// The signs of the pivots of an indefinite matrix.
    pub fn inertia(&self) -> Inertia {
        let negative = self.values.iter().filter(|&&pivot| pivot < 0.0).count() - self.vanished.1;
        let zero = self.vanished.0;
        Inertia { positive: self.values.len() - negative - zero, negative, zero }
    }

    /// The number of pivots replaced. Any overflow or NaN in L has reached some pivot by now.
    pub fn finish(&self) -> Result<usize, LinearError> {
        let is_sound = self.values.iter().fold(true, |sound, pivot| sound & pivot.is_normal());
        if is_sound { Ok(self.replaced) } else { Err(LinearError::Breakdown) }
    }
}
