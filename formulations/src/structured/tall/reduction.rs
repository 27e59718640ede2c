//! The normal equations in a few rows.

use std::sync::Arc;

use karush_core::backend::{Allowance, LinearError, MatrixClass};
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Parts};
use nalgebra::DMatrix;
use sprs::CsMat;

use super::sparse_gram::SparseGram;
use crate::structured::kernels::{gram, triangle};

/// Eliminates every variable, which a diagonal Q allows:
///
/// ```text
/// (AWAᵀ + D) Δy = r_y + AWr,     Δx = W(AᵀΔy − r)      W = (Q + R + Θ)⁻¹,  r = r_x − EᵀS⁻¹r_z
/// ```
///
/// Unlike [`K1`](crate::K1) it sums the matrix itself, so it stores nothing for each term.
#[derive(Clone, Debug)]
pub struct Normal {
    product: Product,
    /// The diagonal of Q.
    curvatures: Vec<f64>,
    /// W, and Wr.
    weights: Vec<f64>,
    weighted: Vec<f64>,
}

/// AWAᵀ, and what it is computed from.
#[derive(Clone, Debug)]
enum Product {
    Dense { transpose: Arc<DMatrix<f64>>, upper: Vec<f64> },
    Sparse(Box<SparseGram>),
}

impl Normal {
    pub fn dense(transpose: Arc<DMatrix<f64>>) -> Self {
        Self::new(Product::Dense { upper: vec![0.0; triangle(transpose.ncols())], transpose })
    }

    pub fn sparse(matrix: &CsMat<f64>, allowance: &Allowance) -> Result<Self, LinearError> {
        Ok(Self::new(Product::Sparse(Box::new(SparseGram::new(matrix, allowance)?))))
    }

    fn new(product: Product) -> Self {
        Self { product, curvatures: Vec::new(), weights: Vec::new(), weighted: Vec::new() }
    }
}

impl Formulation for Normal {
    fn name(&self) -> &str {
        "normal"
    }

    fn summary(&self) -> &str {
        "normal equations in a few rows"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::PositiveDefinite
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        let sizes = blocks.sizes();
        (self.curvatures, self.weights) = (vec![0.0; sizes.x], vec![1.0; sizes.x]);
        blocks.hessian.multiply_add(1.0, &self.weights, &mut self.curvatures);
        self.weighted = vec![0.0; sizes.x];
        Ok(crate::signs(0, sizes.y))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        blocks.eliminated_diagonal(&mut self.weights);
        self.weights.iter_mut().zip(&self.curvatures).for_each(|(w, q)| *w = (*w + q).recip());
        match &mut self.product {
            Product::Dense { transpose, upper } => gram(transpose, &self.weights, upper),
            Product::Sparse(product) => product.compute(blocks.entries()?.1, &self.weights),
        }
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        match &self.product {
            Product::Dense { transpose, upper } => (0..transpose.ncols()).for_each(|j| {
                let column = upper[triangle(j)..][..=j].iter();
                matrix.extend(column.enumerate().map(|(i, &value)| (i, j, value)));
            }),
            Product::Sparse(product) => {
                matrix.add_block(&product.upper, |i, j, value| (i, j, value))
            }
        }
        matrix.add_diagonal(0, blocks.dual_shift.iter().copied());
        Ok(())
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        blocks.eliminate_bounds(residual, &mut self.weighted);
        self.weighted.iter_mut().zip(&self.weights).for_each(|(r, weight)| *r *= weight);
        reduced.copy_from_slice(residual.y);
        blocks.jacobian.multiply_add(1.0, &self.weighted, reduced);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        step.y.copy_from_slice(solution);
        step.x.fill(0.0);
        blocks.jacobian.transpose_multiply_add(1.0, solution, step.x);
        for ((x, weight), weighted) in step.x.iter_mut().zip(&self.weights).zip(&self.weighted) {
            *x = weight * *x - weighted;
        }
        blocks.recover_bounds(residual, step);
    }
}
