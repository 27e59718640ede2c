//! Matrices seen through their products.

mod stored;

use sprs::CsMat;

pub use stored::{
    add_row_squares, add_term_sizes, column, columns, diagonal, have_same_pattern, padded, times,
    transpose_times, zero,
};

/// A matrix that can multiply a vector, and that may or may not have stored entries.
pub trait Operator {
    /// The numbers of rows and columns.
    fn shape(&self) -> (usize, usize);

    /// Adds `factor · Mx` to `sum`.
    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]);

    /// Adds `factor · Mᵀx` to `sum`.
    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]);

    /// The entries by columns, if they are stored. Of a symmetric matrix, the upper triangle.
    fn entries(&self) -> Option<&CsMat<f64>> {
        None
    }
}

/// A sparse matrix stored by columns, as an [`Operator`].
#[derive(Clone, Copy, Debug)]
pub struct Sparse<'a>(pub &'a CsMat<f64>);

impl Operator for Sparse<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        for ((rows, values), x) in columns(self.0).zip(x) {
            let weight = factor * x;
            for (&row, value) in rows.iter().zip(values) {
                sum[row] += weight * value;
            }
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        for ((rows, values), sum) in columns(self.0).zip(sum) {
            *sum +=
                factor * rows.iter().zip(values).map(|(&row, value)| value * x[row]).sum::<f64>();
        }
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        Some(self.0)
    }
}

/// A symmetric matrix whose upper triangle is stored by columns, as an [`Operator`].
#[derive(Clone, Copy, Debug)]
pub struct Symmetric<'a>(pub &'a CsMat<f64>);

impl Operator for Symmetric<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        if self.0.nnz() == 0 {
            return;
        }
        for (column, (rows, values)) in columns(self.0).enumerate() {
            let weight = factor * x[column];
            let mut mirrored = 0.0;
            for (&row, value) in rows.iter().zip(values) {
                mirrored += value * x[row];
                if row != column {
                    sum[row] += weight * value;
                }
            }
            sum[column] += factor * mirrored;
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum);
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        Some(self.0)
    }
}
