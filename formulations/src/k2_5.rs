//! The augmented system, scaled so that its entries stay bounded.

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::{Footprint, Formulation};
use karush_core::newton::{Assembler, Blocks, Parts};

/// ```text
/// ⎡ −P^½(H + R + Θ)P^½   P^½Aᵀ ⎤ ⎡ v ⎤   ⎡ P^½(r_x − EᵀS⁻¹r_z) ⎤
/// ⎣        AP^½            D   ⎦ ⎣Δy ⎦ = ⎣ r_y                 ⎦       Δx = P^½v
/// ```
///
/// The formulation `k2.5`, where Pⱼ is the product of variable j's slacks, or 1 if it is free. It
/// has the size and sparsity of [`K2`](crate::K2), but under strict complementarity its condition
/// number stays bounded. Pick it for a Krylov method, or for a backend that pivots.
#[derive(Clone, Debug, Default)]
pub struct K25 {
    /// P^½.
    root: Vec<f64>,
    /// P(R + Θ).
    diagonal: Vec<f64>,
    /// P^½v, within a product.
    unscaled: Vec<f64>,
}

impl Formulation for K25 {
    fn name(&self) -> &str {
        "k2.5"
    }

    fn summary(&self) -> &str {
        "k2 scaled by the slacks, so that its condition number stays bounded"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::QuasiDefinite
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        crate::footprint::augmented(blocks, 0, blocks.sizes().x)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        let sizes = blocks.sizes();
        let zeros = || vec![0.0; sizes.x];
        *self = Self { root: zeros(), diagonal: zeros(), unscaled: zeros() };
        Ok(crate::signs(sizes.x, sizes.y))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.root.fill(1.0);
        blocks.pairs().for_each(|(bound, slack, _)| self.root[bound.variable] *= slack);
        blocks.eliminated_diagonal(&mut self.diagonal);
        for (root, diagonal) in self.root.iter_mut().zip(&mut self.diagonal) {
            *diagonal *= *root;
            *root = root.sqrt();
        }
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (n, root, (hessian, jacobian)) = (self.root.len(), &self.root, blocks.entries()?);
        matrix.add_block(hessian, |i, j, value| (i, j, -root[i] * value * root[j]));
        matrix.add_diagonal(0, self.diagonal.iter().map(|value| -value));
        matrix.add_block(jacobian, |i, j, value| (n + i, j, value * root[j]));
        matrix.add_diagonal(n, blocks.dual_shift.iter().copied());
        Ok(())
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        let (v, y) = vector.split_at(self.root.len());
        let (top, bottom) = product.split_at_mut(v.len());
        (0..v.len()).for_each(|j| self.unscaled[j] = self.root[j] * v[j]);
        top.fill(0.0);
        (0..y.len()).for_each(|i| bottom[i] = blocks.dual_shift[i] * y[i]);
        blocks.couple(1.0, (&self.unscaled, y), top, bottom);
        (0..v.len()).for_each(|j| top[j] = self.root[j] * top[j] - self.diagonal[j] * v[j]);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let (top, bottom) = reduced.split_at_mut(self.root.len());
        blocks.eliminate_bounds(residual, top);
        top.iter_mut().zip(&self.root).for_each(|(entry, root)| *entry *= root);
        bottom.copy_from_slice(residual.y);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let (v, y) = solution.split_at(self.root.len());
        (0..v.len()).for_each(|j| step.x[j] = self.root[j] * v[j]);
        step.y.copy_from_slice(y);
        blocks.recover_bounds(residual, step);
    }
}
