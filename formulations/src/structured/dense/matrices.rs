//! The matrices of a standard form, dense in the user's variables.

use std::sync::Arc;

use karush_core::operator::{Operator, columns};
use nalgebra::DMatrix;

use crate::general::GeneralProblem;
use crate::general::matrices::{Jacobian, Products};
use crate::structured::kernels::{multiply_add, panels, transpose_multiply_add};

/// Q, and then zeros for the variables of the inequalities.
#[derive(Clone, Debug)]
pub struct DenseHessian {
    pub(super) matrix: Arc<DMatrix<f64>>,
    order: usize,
}

/// A, and then a column with one −1 for the variable of each inequality.
#[derive(Clone, Debug)]
pub struct DenseJacobian {
    pub(super) matrix: DMatrix<f64>,
    pub(super) inequality_rows: Vec<usize>,
}

impl DenseHessian {
    pub(crate) fn new(form: &GeneralProblem) -> Self {
        let n = form.user_variable_count();
        let mut matrix = DMatrix::zeros(n, n);
        for (j, (rows, values)) in columns(&form.quadratic.0).enumerate() {
            for (&i, &value) in rows.iter().zip(values) {
                (matrix[(i, j)], matrix[(j, i)]) = (value, value);
            }
        }
        Self { matrix: Arc::new(matrix), order: form.linear.len() }
    }
}

impl DenseJacobian {
    pub(crate) fn new(form: &GeneralProblem) -> Self {
        let mut matrix = DMatrix::zeros(form.targets.len(), form.user_variable_count());
        for (j, (rows, values)) in columns(&form.constraints.0).take(matrix.ncols()).enumerate() {
            rows.iter().zip(values).for_each(|(&i, &value)| matrix[(i, j)] = value);
        }
        Self { matrix, inequality_rows: form.inequality_rows.clone() }
    }

    /// The row and the column of each −1.
    fn added(&self) -> impl Iterator<Item = (usize, usize)> {
        self.inequality_rows.iter().copied().zip(self.matrix.ncols()..)
    }
}

impl Operator for DenseHessian {
    fn shape(&self) -> (usize, usize) {
        (self.order, self.order)
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        multiply_add(&self.matrix, factor, x, sum);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum);
    }
}

impl Operator for DenseJacobian {
    fn shape(&self) -> (usize, usize) {
        (self.matrix.nrows(), self.matrix.ncols() + self.inequality_rows.len())
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        multiply_add(&self.matrix, factor, x, sum);
        self.added().for_each(|(row, column)| sum[row] -= factor * x[column]);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        transpose_multiply_add(&self.matrix, factor, x, sum);
        self.added().for_each(|(row, column)| sum[column] -= factor * x[row]);
    }
}

impl Jacobian for DenseJacobian {
    fn products(&self, x: &[f64], y: &[f64], activity: &mut [f64], products: &mut Products) {
        let Products { row_terms, pull } = products;
        self.multiply_add(1.0, x, activity);
        panels(&self.matrix).for_each(|panel| panel.add_along_rows(1.0, x, row_terms, f64::abs));
        self.added().for_each(|(row, column)| row_terms[row] += x[column].abs());
        pull.fill(0.0);
        self.transpose_multiply_add(1.0, y, pull);
    }
}
