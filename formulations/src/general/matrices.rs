//! What a standard form asks of its matrices, and the sparse ones.

use karush_core::operator::{Operator, Sparse, Symmetric, columns};
use sprs::CsMat;

/// The matrix A of a standard form, however it is stored.
pub trait Jacobian: Operator {
    /// Adds Ax to `activity` and |A||x| to `products.row_terms`, and overwrites
    /// `products.pull` with Aᵀy. One call lets one pass over A serve all three.
    fn products(&self, x: &[f64], y: &[f64], activity: &mut [f64], products: &mut Products);
}

/// The products with A that the residuals are judged by.
#[derive(Clone, Debug)]
pub struct Products {
    pub(crate) row_terms: Vec<f64>,
    pub(crate) pull: Vec<f64>,
}

/// A matrix that owns its compressed columns: all of them, or the upper triangle if it is symmetric.
#[derive(Clone, Debug)]
pub struct Compressed<const IS_SYMMETRIC: bool>(pub(crate) CsMat<f64>);

/// A sparse Q.
pub type SparseHessian = Compressed<true>;
/// A sparse A.
pub type SparseJacobian = Compressed<false>;

impl<const IS_SYMMETRIC: bool> Operator for Compressed<IS_SYMMETRIC> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        match IS_SYMMETRIC {
            true => Symmetric(&self.0).multiply_add(factor, x, sum),
            false => Sparse(&self.0).multiply_add(factor, x, sum),
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        match IS_SYMMETRIC {
            true => self.multiply_add(factor, x, sum),
            false => Sparse(&self.0).transpose_multiply_add(factor, x, sum),
        }
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        Some(&self.0)
    }
}

impl Jacobian for SparseJacobian {
    fn products(&self, x: &[f64], y: &[f64], activity: &mut [f64], products: &mut Products) {
        let Products { row_terms, pull } = products;
        for (((rows, values), x), pull) in columns(&self.0).zip(x).zip(pull) {
            let mut sum = 0.0;
            for (&row, value) in rows.iter().zip(values) {
                sum += value * y[row];
                activity[row] += value * x;
                row_terms[row] += (value * x).abs();
            }
            *pull = sum;
        }
    }
}
