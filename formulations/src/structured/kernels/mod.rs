//! Products with a dense matrix.
//!
//! A tall matrix is far larger than the cache. So it is taken in panels of rows, and all that is
//! wanted of a panel is done while it is at hand.

mod dispatch;
mod outer;
mod panel;

pub use dispatch::{Kernel, dispatch, sum_of_products};
pub use outer::{NARROW, OuterProducts, PADDING};

use nalgebra::DMatrix;

use panel::{GRAM_HEIGHT, Panel};

/// The rows of a panel: enough for the prefetcher to follow, and few enough to stay in the cache.
const HEIGHT: usize = 4096;

pub fn panels(matrix: &DMatrix<f64>) -> impl Iterator<Item = Panel<'_>> {
    panels_of(matrix, HEIGHT)
}

fn panels_of(matrix: &DMatrix<f64>, height: usize) -> impl Iterator<Item = Panel<'_>> {
    let (values, shape) = (matrix.as_slice(), matrix.shape());
    let panel = move |first| Panel { values, shape, rows: first..shape.0.min(first + height) };
    (0..shape.0).step_by(height).map(panel)
}

/// Adds `factor · Mx` to `sum`. Either vector may go on beyond the matrix.
pub fn multiply_add(matrix: &DMatrix<f64>, factor: f64, x: &[f64], sum: &mut [f64]) {
    panels(matrix).for_each(|panel| panel.add_along_rows(factor, x, sum, |term| term));
}

/// Adds `factor · Mᵀx` to `sum`. Either vector may go on beyond the matrix.
pub fn transpose_multiply_add(matrix: &DMatrix<f64>, factor: f64, x: &[f64], sum: &mut [f64]) {
    panels(matrix).for_each(|panel| panel.add_down_columns(factor, x, sum, |term| term));
}

/// Overwrites `upper` with the upper triangle of MᵀWM, by columns, for the diagonal W.
pub fn gram(matrix: &DMatrix<f64>, weights: &[f64], upper: &mut [f64]) {
    upper.fill(0.0);
    panels_of(matrix, GRAM_HEIGHT).for_each(|panel| panel.add_gram(weights, upper));
}

/// The entries in a triangle of this order, which is also where the next column starts.
pub fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
