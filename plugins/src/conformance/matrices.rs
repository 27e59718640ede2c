//! Test matrices for backends.

use karush_core::backend::{Inertia, MatrixClass, SystemMatrix};
use karush_core::operator::{Operator, Sparse, Symmetric};
use sprs::{CsMat, TriMat};

use super::irregular;

/// Entries off the diagonal, per row.
const COUPLINGS: usize = 2;
/// Each pivot exceeds the rest of its row by at least this much, which fixes the inertia.
const DOMINANCE: f64 = 2.0;

/// A well-conditioned matrix of some class.
#[derive(Clone)]
pub struct Sample {
    pub class: MatrixClass,
    pub entries: CsMat<f64>,
    signs: Vec<i8>,
    pub inertia: Inertia,
}

impl Sample {
    /// The pattern depends on the class and order alone, and the values on the seed too.
    pub fn new(class: MatrixClass, order: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(order as u64);
        let mut values = irregular(2 * COUPLINGS * order, seed).into_iter();
        let (mut entries, mut row_sums) = (TriMat::new((order, order)), vec![DOMINANCE; order]);
        for column in (1..order).flat_map(|column| [column; COUPLINGS]) {
            let row = random.usize(..column);
            let places = [(row, column), (column, row)];
            for (place, value) in
                places.into_iter().take(2 - usize::from(class.is_symmetric())).zip(&mut values)
            {
                entries.add_triplet(place.0, place.1, value);
                [row, column].into_iter().for_each(|end| row_sums[end] += value.abs());
            }
        }

        let is_negative = |row: usize| class != MatrixClass::PositiveDefinite && row < order / 3;
        let signs: Vec<i8> = (0..order).map(|row| if is_negative(row) { -1 } else { 1 }).collect();
        let mut pivots: Vec<f64> =
            signs.iter().zip(&row_sums).map(|(&sign, sum)| f64::from(sign) * sum).collect();
        if class == MatrixClass::Symmetric && order >= 3 {
            // The expected signs are wrong, and one pivot must be a 2 × 2 block.
            pivots[order - 1] = -pivots[order - 1];
            entries.add_triplet(0, order / 2, 2.0 * (row_sums[0] + row_sums[order / 2]));
            (pivots[0], pivots[order / 2]) = (0.0, 0.0);
        }
        pivots.iter().enumerate().for_each(|(row, &pivot)| entries.add_triplet(row, row, pivot));
        let negative = pivots.iter().filter(|&&pivot| pivot < 0.0).count()
            + usize::from(pivots.contains(&0.0));
        let inertia = Inertia { positive: order - negative, negative, zero: 0 };
        Self { class, entries: entries.to_csc(), signs, inertia }
    }

    /// The same pattern, with a row and column of zeros.
    pub fn singular(&self) -> Self {
        let mut singular = self.clone();
        for (column, mut entries) in singular.entries.outer_iterator_mut().enumerate() {
            entries
                .iter_mut()
                .filter(|(row, _)| *row == 1 || column == 1)
                .for_each(|(_, value)| *value = 0.0);
        }
        singular
    }

    pub fn order(&self) -> usize {
        self.signs.len()
    }

    /// Lends the matrix as a backend sees it, with its entries or with products alone.
    pub fn lend<T>(&self, with_entries: bool, call: impl FnOnce(&SystemMatrix) -> T) -> T {
        let stored: &dyn Operator = match self.class.is_symmetric() {
            true => &Symmetric(&self.entries),
            false => &Sparse(&self.entries),
        };
        let operator = if with_entries { stored } else { &ProductsOnly(stored) };
        call(&SystemMatrix::new(self.class, operator, &self.signs))
    }
}

/// Hides the entries of a matrix.
struct ProductsOnly<'a>(&'a dyn Operator);

impl Operator for ProductsOnly<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.multiply_add(factor, x, sum);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.transpose_multiply_add(factor, x, sum);
    }
}
