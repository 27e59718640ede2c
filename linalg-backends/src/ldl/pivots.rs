//! The rule for a pivot that rounding has destroyed.

use karush_core::backend::Inertia;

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

/// What is expected of each pivot.
#[derive(Clone, Copy)]
pub struct PivotRule<'a> {
    pub signs: &'a [i8],
    /// Empty unless the matrix is indefinite.
    pub sizes: &'a [f64],
}

/// The pivots that were replaced.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub replaced: usize,
    /// Those that stand for zero eigenvalues, and how many of them were made negative.
    vanished: usize,
    vanished_negative: usize,
}

impl PivotRule<'_> {
    /// The pivot to use for one that was summed from magnitudes totalling `terms`.
    ///
    /// The test is relative to those terms, so scaling the matrix does not change its outcome.
    /// `below` gives the rows and entries under the pivot.
    #[inline(always)]
    pub fn accept(
        self,
        column: usize,
        (pivot, terms): (f64, f64),
        below: impl Iterator<Item = (u32, f64)>,
        tally: &mut Tally,
    ) -> f64 {
        let sign = f64::from(self.signs[column]);
        if let Some(size) = self.sizes.get(column) {
            if pivot.abs() <= (SUSPECT * size).max(DOUBTFUL * terms) {
                return self.mend((pivot, terms), sign, below, tally);
            }
        } else if sign * pivot <= LOST * terms {
            tally.replaced += 1;
            return sign * if terms > 0.0 { pivot.abs().max(REPLACEMENT * terms) } else { 1.0 };
        }
        pivot
    }

    /// A small pivot of an indefinite matrix, raised if it must be.
    fn mend(
        self,
        (pivot, terms): (f64, f64),
        sign: f64,
        below: impl Iterator<Item = (u32, f64)>,
        tally: &mut Tally,
    ) -> f64 {
        let reach = below.map(|(row, entry)| entry * entry / self.sizes[row as usize]);
        let (least, noise) = (reach.fold(0.0, f64::max) / GREATEST_GROWTH, DOUBTFUL * terms);
        if pivot.abs() > least.max(noise) {
            return pivot;
        }
        tally.replaced += 1;
        if least > noise {
            return sign * least;
        }
        tally.vanished += 1;
        tally.vanished_negative += usize::from(sign < 0.0);
        sign * if terms > 0.0 { REPLACEMENT * terms } else { 1.0 }
    }
}

impl Tally {
    pub fn plus(self, other: Self) -> Self {
        Self {
            replaced: self.replaced + other.replaced,
            vanished: self.vanished + other.vanished,
            vanished_negative: self.vanished_negative + other.vanished_negative,
        }
    }

    /// The inertia of an indefinite matrix that gave these pivots.
    pub fn inertia(self, pivots: &[f64]) -> Inertia {
        let negative = pivots.iter().filter(|&&pivot| pivot < 0.0).count() - self.vanished_negative;
        Inertia { positive: pivots.len() - negative - self.vanished, negative, zero: self.vanished }
    }
}
