//! Finds the rows, or the columns, that are multiples of one another, in one reading of the matrix.

use super::matrix::Term;
use super::sum::Sum;

/// The bits of a fingerprint that rounding may have touched.
const NOISY_BITS: u32 = 16;
const EMPTY: u32 = u32::MAX;

/// The lines seen so far, in an open-addressed table by a fingerprint that scaling does not change.
pub(super) struct Twins {
    /// Part of a fingerprint, and the line that has it.
    slots: Vec<(u32, u32)>,
    found: usize,
    width: usize,
    /// One line spread out in full while it is compared, and otherwise zero.
    spread: Vec<f64>,
}

impl Twins {
    /// Makes room for this many lines of this width.
    pub fn new(lines: usize, width: usize) -> Self {
        let slots = vec![(0, EMPTY); (2 * lines).next_power_of_two()];
        Self { slots, found: 0, width, spread: Vec::new() }
    }

    /// An earlier line that is probably parallel to this one. If there is none, this one is noted.
    pub fn find(&mut self, line: usize, terms: impl Iterator<Item = Term>) -> Option<usize> {
        let print = fingerprint(terms)?;
        let (tag, mask) = ((print >> 32) as u32, self.slots.len() - 1);
        self.found = print as usize & mask;
        while self.slots[self.found].1 != EMPTY {
            if self.slots[self.found].0 == tag {
                return Some(self.slots[self.found].1 as usize);
            }
            self.found = (self.found + 1) & mask;
        }
        self.slots[self.found] = (tag, line as u32);
        None
    }

    /// Notes a line in place of the one last found.
    pub fn replace_found(&mut self, line: usize) {
        self.slots[self.found].1 = line as u32;
    }

    /// The factor that turns the twin into the line, if there is one.
    pub fn ratio<A, B>(&mut self, line: impl Fn() -> A, twin: impl Fn() -> B) -> Option<f64>
    where
        A: Iterator<Item = Term>,
        B: Iterator<Item = Term>,
    {
        self.spread.resize(self.width, 0.0);
        twin().for_each(|(index, value)| self.spread[index] = value);
        let ratio = line().next().map(|(index, value)| value / self.spread[index]);
        let ratio = ratio.filter(|&ratio| {
            let agrees =
                |(i, value): Term| Sum::new(value).plus(-ratio * self.spread[i]).get() == 0.0;
            ratio.is_normal() && line().count() == twin().count() && line().all(agrees)
        });
        twin().for_each(|(index, _)| self.spread[index] = 0.0);
        ratio
    }
}

/// A line's product with a fixed random vector, over the line's size. An empty line has none.
fn fingerprint(terms: impl Iterator<Item = Term>) -> Option<u64> {
    let (product, size) = terms.fold((0.0, 0.0), |(product, size), (index, value)| {
        (product + value * scramble(index as u64 + 1) as i64 as f64, size + value.abs())
    });
    (size > 0.0).then(|| scramble(f64::abs(product / size).to_bits() >> NOISY_BITS))
}

/// Fibonacci hashing, twice, with the high bits folded down so that the result is far from linear.
fn scramble(bits: u64) -> u64 {
    let round = |bits: u64| {
        let product = bits.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        product ^ (product >> 32)
    };
    round(round(bits))
}
