//! Equation (15) of Gertz and Wright.

use std::sync::Arc;

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Parts};
use nalgebra::DMatrix;

use super::{DenseHessian, DenseJacobian};
use crate::structured::kernels::{
    NARROW, OuterProducts, PADDING, dispatch, multiply_add, transpose_multiply_add,
};

/// Eliminates the inequalities Cx − t = 0 with their variables t, and keeps the equalities Bx = b:
///
/// ```text
/// ⎡ −(Q + F_x + CᵀWC)   Bᵀ ⎤ ⎡Δx  ⎤   ⎡ r_x − CᵀWg ⎤      F = R + Θ
/// ⎣         B           D  ⎦ ⎣Δy_B⎦ = ⎣ r_B        ⎦      W = (F_t⁻¹ + D)⁻¹,  g = r_C − F_t⁻¹r_t
/// ```
///
/// With no equalities the system is negated, so that a Cholesky backend can take it.
#[derive(Clone, Debug)]
pub struct Condensed {
    quadratic: Arc<DMatrix<f64>>,
    /// Cᵀ and Bᵀ, padded with rows of zeros, each with the rows of A that it holds.
    inequalities: (DMatrix<f64>, Vec<usize>),
    equalities: (DMatrix<f64>, Vec<usize>),
    /// F, W, and the upper triangle of Q + CᵀWC in a padded square.
    diagonal: Vec<f64>,
    weights: Vec<f64>,
    sum: Vec<f64>,
    scratch: Vec<f64>,
    /// (r_x, r_t) with Δz eliminated, a padded vector of variables, and Wg.
    reduced: Vec<f64>,
    padded: Vec<f64>,
    pull: Vec<f64>,
}

impl Condensed {
    pub fn new(hessian: &DenseHessian, jacobian: &DenseJacobian) -> Self {
        let DenseJacobian { matrix, inequality_rows } = jacobian;
        let is_equality = |row: &usize| inequality_rows.binary_search(row).is_err();
        let equality_rows: Vec<_> = (0..matrix.nrows()).filter(is_equality).collect();
        let (n, added) = (matrix.ncols(), inequality_rows.len());
        let padded = n.next_multiple_of(PADDING);
        let transposed = |rows: Vec<usize>| {
            let mut transpose = DMatrix::zeros(padded, rows.len());
            for (j, column) in matrix.column_iter().enumerate() {
                rows.iter().enumerate().for_each(|(k, &row)| transpose[(j, k)] = column[row]);
            }
            (transpose, rows)
        };
        Self {
            quadratic: hessian.matrix.clone(),
            inequalities: transposed(inequality_rows.clone()),
            equalities: transposed(equality_rows),
            diagonal: vec![0.0; n + added],
            weights: vec![0.0; added],
            sum: vec![0.0; padded * padded],
            scratch: Vec::new(),
            padded: vec![0.0; padded],
            reduced: vec![0.0; n + added],
            pull: vec![0.0; added],
        }
    }

    fn sign(&self) -> f64 {
        if self.equalities.1.is_empty() { -1.0 } else { 1.0 }
    }
}

impl Formulation for Condensed {
    fn name(&self) -> &str {
        "condensed"
    }

    fn summary(&self) -> &str {
        "a dense system in the variables and the equalities"
    }

    fn class(&self) -> MatrixClass {
        if self.sign() < 0.0 { MatrixClass::PositiveDefinite } else { MatrixClass::QuasiDefinite }
    }

    fn analyse(&mut self, _: &Blocks) -> Result<Vec<i8>, LinearError> {
        Ok(match (self.quadratic.nrows(), self.equalities.1.len()) {
            (variables, 0) => crate::signs(0, variables),
            (variables, equalities) => crate::signs(variables, equalities),
        })
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        blocks.eliminated_diagonal(&mut self.diagonal);
        let added = self.diagonal[self.quadratic.nrows()..].iter().zip(&self.inequalities.1);
        for (weight, (diagonal, &row)) in self.weights.iter_mut().zip(added) {
            *weight = diagonal / (1.0 + diagonal * blocks.dual_shift[row]);
        }
        let (n, padded) = (self.quadratic.nrows(), self.padded.len());
        for j in 0..n {
            self.sum[j * padded..][..=j].copy_from_slice(&self.quadratic.as_slice()[j * n..][..=j]);
        }
        dispatch(OuterProducts {
            target: &mut self.sum,
            columns: 0..n.next_multiple_of(NARROW),
            is_lower: false,
            source: self.inequalities.0.as_slice(),
            weights: &self.weights,
            order: padded,
            stride: padded,
            scratch: &mut self.scratch,
        });
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (n, padded, factor) = (self.quadratic.nrows(), self.padded.len(), -self.sign());
        for j in 0..n {
            let sums = self.sum[j * padded..][..=j].iter();
            matrix.extend(sums.enumerate().map(|(i, sum)| (i, j, factor * sum)));
        }
        matrix.add_diagonal(0, self.diagonal[..n].iter().map(|diagonal| factor * diagonal));
        for (k, &row) in self.equalities.1.iter().enumerate() {
            let column = &self.equalities.0.as_slice()[k * padded..][..n];
            matrix.extend(column.iter().enumerate().map(|(i, &value)| (i, n + k, value)));
            // These zeros fill in anyway. Stating them keeps an ordering from pivoting on D first.
            matrix.extend((n..n + k).map(|i| (i, n + k, 0.0)));
            matrix.add(n + k, n + k, blocks.dual_shift[row]);
        }
        Ok(())
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let (n, sign) = (self.quadratic.nrows(), self.sign());
        blocks.eliminate_bounds(residual, &mut self.reduced);
        for (k, &row) in self.inequalities.1.iter().enumerate() {
            let g = residual.y[row] - self.reduced[n + k] / self.diagonal[n + k];
            self.pull[k] = self.weights[k] * g;
        }
        let (top, bottom) = reduced.split_at_mut(n);
        self.padded[..n].copy_from_slice(&self.reduced[..n]);
        multiply_add(&self.inequalities.0, -1.0, &self.pull, &mut self.padded);
        top.iter_mut().zip(&self.padded).for_each(|(top, reduced)| *top = sign * reduced);
        bottom
            .iter_mut()
            .zip(&self.equalities.1)
            .for_each(|(right, &row)| *right = residual.y[row]);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let n = self.quadratic.nrows();
        let (x, t) = step.x.split_at_mut(n);
        x.copy_from_slice(&solution[..n]);
        self.equalities.1.iter().zip(&solution[n..]).for_each(|(&row, &y)| step.y[row] = y);
        t.fill(0.0);
        self.padded[..n].copy_from_slice(x);
        self.padded[n..].fill(0.0);
        transpose_multiply_add(&self.inequalities.0, 1.0, &self.padded, t);
        for (k, (t, &row)) in t.iter_mut().zip(&self.inequalities.1).enumerate() {
            let (y, diagonal) = (self.pull[k] - self.weights[k] * *t, self.diagonal[n + k]);
            step.y[row] = y;
            // Two equations give Δt. Each is taken where it shrinks the error in Δy.
            *t = match diagonal > 1.0 {
                true => -(self.reduced[n + k] + y) / diagonal,
                false => *t + blocks.dual_shift[row] * y - residual.y[row],
            };
        }
        blocks.recover_bounds(residual, step);
    }
}
