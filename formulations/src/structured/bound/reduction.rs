//! Equations (25) and (26) of Gertz and Wright.

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Parts};
use karush_core::operator::diagonal;

use crate::general::GeneralProblem;

/// Eliminates the bounds, and scales what is left on both sides:
///
/// ```text
/// P (Q + R + Θ) P · P⁻¹Δx = −P (r_x − EᵀS⁻¹r_z)      Pⱼⱼ = max(Rⱼⱼ + Θⱼⱼ, Qⱼⱼ)^(−½)
/// ```
///
/// P² is the paper's preconditioner, in units that make Qⱼⱼ equal 1. Near a solution the matrix
/// tends to Q on the variables that are off their bounds, and to the identity on the others.
#[derive(Clone, Debug)]
pub struct Primal {
    /// The diagonal of Q, or an estimate of it.
    curvatures: Vec<f64>,
    /// R + Θ, and P.
    diagonal: Vec<f64>,
    scales: Vec<f64>,
    /// P times the vector of a product.
    scaled: Vec<f64>,
}

impl Primal {
    pub fn new(form: &GeneralProblem) -> Self {
        let zeros = || vec![0.0; form.linear.len()];
        let curvatures = diagonal(&form.quadratic.0).map(Option::unwrap_or_default).collect();
        Self { curvatures, diagonal: zeros(), scales: zeros(), scaled: zeros() }
    }
}

impl Formulation for Primal {
    fn name(&self) -> &str {
        "primal"
    }

    fn summary(&self) -> &str {
        "Q plus a diagonal"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::PositiveDefinite
    }

    fn analyse(&mut self, _: &Blocks) -> Result<Vec<i8>, LinearError> {
        Ok(crate::signs(0, self.diagonal.len()))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        blocks.eliminated_diagonal(&mut self.diagonal);
        let sizes = self.diagonal.iter().zip(&self.curvatures).map(|(own, q)| own.max(*q));
        self.scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale = size.sqrt().recip());
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let scales = &self.scales;
        matrix.add_block(blocks.entries()?.0, |i, j, value| (i, j, scales[i] * value * scales[j]));
        matrix.add_diagonal(0, self.diagonal.iter().zip(scales).map(|(value, p)| p * value * p));
        Ok(())
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        for (j, product) in product.iter_mut().enumerate() {
            self.scaled[j] = self.scales[j] * vector[j];
            *product = self.diagonal[j] * self.scaled[j];
        }
        blocks.hessian.multiply_add(1.0, &self.scaled, product);
        product.iter_mut().zip(&self.scales).for_each(|(product, scale)| *product *= scale);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        blocks.eliminate_bounds(residual, reduced);
        reduced.iter_mut().zip(&self.scales).for_each(|(reduced, scale)| *reduced *= -scale);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        (0..solution.len()).for_each(|j| step.x[j] = self.scales[j] * solution[j]);
        blocks.recover_bounds(residual, step);
    }
}
