//! Ruiz's scaling, which brings the largest entry of every row and column near one.

use karush_core::backend::{LinearError, SystemMatrix};
use karush_core::operator::columns;

use crate::guards::{not_analysed, require_finite};

/// Each pass halves the exponent of the imbalance, so this many undo a factor of 10¹⁰⁰.
const MOST_PASSES: usize = 10;
/// A row or column is balanced when its largest entry is within this factor of one.
const BALANCED: f64 = 1.5;
/// The error of one update to an entry near one. Those of many updates add up like a random walk.
const NOISE: f64 = 4.0 * f64::EPSILON;

/// The factors by which to multiply the rows and columns. For a symmetric matrix they are equal.
#[derive(Clone, Debug, Default)]
pub struct Equilibration {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    /// The largest scaled entry of each row, and then of each column.
    largest: Vec<f64>,
}

impl Equilibration {
    pub fn new(order: usize) -> Self {
        Self { rows: vec![1.0; order], columns: vec![1.0; order], largest: vec![0.0; 2 * order] }
    }

    pub fn compute(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError> {
        let (entries, n) = (matrix.entries()?, matrix.order());
        if n != self.rows.len() {
            return Err(not_analysed());
        }
        require_finite(entries.data())?;
        self.rows.fill(1.0);
        self.columns.fill(1.0);
        for _ in 0..MOST_PASSES {
            self.largest.fill(0.0);
            let (in_row, in_column) = self.largest.split_at_mut(n);
            for (j, (rows, values)) in columns(entries).enumerate() {
                for (&i, value) in rows.iter().zip(values) {
                    let size = (self.rows[i] * value * self.columns[j]).abs();
                    (in_row[i], in_column[j]) = (in_row[i].max(size), in_column[j].max(size));
                }
            }
            if matrix.class.is_symmetric() {
                in_row.iter_mut().zip(&*in_column).for_each(|(row, other)| *row = row.max(*other));
                in_column.copy_from_slice(in_row);
            }
            let mut is_balanced = true;
            let factors = self.rows.iter_mut().chain(&mut self.columns);
            for (factor, size) in factors.zip(&self.largest).filter(|(_, size)| **size > 0.0) {
                *factor /= size.sqrt();
                is_balanced &= (BALANCED.recip()..BALANCED).contains(size);
            }
            if is_balanced {
                break;
            }
        }
        Ok(())
    }

    /// A pivot of the equilibrated matrix that is no larger than this is rounding error.
    pub fn noise(&self) -> f64 {
        NOISE * (self.rows.len() as f64).sqrt()
    }

    /// Rounds to powers of two, so that scaling is exact and a singular matrix stays singular.
    pub fn round(&mut self) {
        let mantissa = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;
        for factor in self.rows.iter_mut().chain(&mut self.columns) {
            *factor = f64::from_bits((*factor * std::f64::consts::SQRT_2).to_bits() & !mantissa);
        }
    }
}

/// Multiplies each entry of a vector by its factor.
pub fn scale(vector: &mut [f64], factors: &[f64]) {
    vector.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
}
