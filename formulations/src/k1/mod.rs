//! The normal equations.

mod inverse;
mod splitting;

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::{Footprint, Formulation};
use karush_core::newton::{Assembler, Blocks, Parts};
use karush_core::operator::columns;

use inverse::Inverse;
use splitting::Splitting;

/// ```text
/// (AW⁻¹Aᵀ + D) Δy = r_y + AW⁻¹w       W = H + R + Θ,   w = r_x − EᵀS⁻¹r_z
///              Δx = W⁻¹(AᵀΔy − w)
/// ```
///
/// The formulation `k1`, which eliminates Δz and Δx. It is the smallest and the only one that is
/// positive definite, so pick it for Cholesky or conjugate gradients, when H is diagonal or has
/// small diagonal blocks. Its condition number grows without bound near a degenerate solution.
///
/// A free variable relies on R to make W invertible. A dense column of A would fill the matrix, so
/// it is cut into pieces, and each cut adds a row.
#[derive(Clone, Debug, Default)]
pub struct K1 {
    inverse: Inverse,
    splitting: Splitting,
    /// A vector over the variables, within one call.
    scratch: Vec<f64>,
}

impl Formulation for K1 {
    fn name(&self) -> &str {
        "k1"
    }

    fn summary(&self) -> &str {
        "normal equations: the variables eliminated too"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::PositiveDefinite
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        crate::footprint::normal(blocks)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.inverse = Inverse::new(blocks)?;
        self.splitting = Splitting::new(blocks, |variable| self.inverse.is_separate(variable));
        self.scratch = vec![0.0; blocks.sizes().x];
        Ok(crate::signs(0, blocks.sizes().y + self.splitting.added_rows()))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.splitting.update(blocks);
        self.inverse.update(blocks)
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (_, jacobian) = blocks.entries()?;
        matrix.add_diagonal(0, blocks.dual_shift.iter().copied());
        for (j, column) in columns(jacobian).enumerate() {
            if self.inverse.is_separate(j) && !self.splitting.is_split(j) {
                add_outer_product(matrix, self.inverse.diagonal[j], column);
            }
        }
        for (weight, piece) in self.splitting.pieces(&self.inverse.diagonal) {
            add_outer_product(matrix, weight, piece);
        }
        self.inverse.add_coupled_products(jacobian, matrix);
        Ok(())
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        let (m, x) = (blocks.sizes().y, &mut self.scratch);
        x.fill(0.0);
        blocks.jacobian.transpose_multiply_add(1.0, &vector[..m], x);
        self.inverse.apply(x);
        (0..x.len()).filter(|&j| self.splitting.is_split(j)).for_each(|j| x[j] = 0.0);
        (0..m).for_each(|i| product[i] = blocks.dual_shift[i] * vector[i]);
        product[m..].fill(0.0);
        blocks.jacobian.multiply_add(1.0, x, &mut product[..m]);
        for (weight, (rows, values)) in self.splitting.pieces(&self.inverse.diagonal) {
            let share = weight * rows.iter().zip(values).map(|(&i, a)| a * vector[i]).sum::<f64>();
            rows.iter().zip(values).for_each(|(&i, a)| product[i] += share * a);
        }
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        blocks.eliminate_bounds(residual, &mut self.scratch);
        self.inverse.apply(&mut self.scratch);
        let (rows, links) = reduced.split_at_mut(residual.y.len());
        rows.copy_from_slice(residual.y);
        blocks.jacobian.multiply_add(1.0, &self.scratch, rows);
        links.fill(0.0);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        step.y.copy_from_slice(&solution[..residual.y.len()]);
        blocks.eliminate_bounds(residual, step.x);
        step.x.iter_mut().for_each(|w| *w = -*w);
        blocks.jacobian.transpose_multiply_add(1.0, step.y, step.x);
        self.inverse.apply(step.x);
        blocks.recover_bounds(residual, step);
    }
}

/// Adds `weight · aaᵀ` for a sparse vector a.
fn add_outer_product(matrix: &mut Assembler, weight: f64, (rows, values): (&[usize], &[f64])) {
    matrix.extend(rows.iter().zip(values).enumerate().flat_map(|(last, (&j, right))| {
        rows[..=last].iter().zip(values).map(move |(&i, left)| (i, j, weight * right * left))
    }));
}
