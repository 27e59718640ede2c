//! Predictions for the libraries' factorizations, in the unit of [`Analysis`].

use karush_core::backend::Analysis;

/// A multiply-add in a blocked dense kernel, against one in a sparse scalar loop.
const DENSE_MULTIPLY_ADD_COST: f64 = 0.05;
/// Gathering, scattering and indexing, for each entry of a factor.
const ENTRY_COST: f64 = 10.0;

/// The work for one or two triangular factors with these numbers of entries below each pivot.
pub fn sparse_factors(counts: impl Iterator<Item = usize>, triangles: usize) -> Analysis {
    let (entries, multiply_adds) = counts.fold((0, 0.0), |(entries, multiply_adds), count| {
        (entries + triangles * count + 1, multiply_adds + (triangles * count * count) as f64 / 2.0)
    });
    let factor_work = DENSE_MULTIPLY_ADD_COST * multiply_adds + ENTRY_COST * entries as f64;
    Analysis::new(entries, factor_work, 2.0 * entries as f64 / triangles as f64)
}
