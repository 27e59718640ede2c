//! The augmented system.

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::{Footprint, Formulation};
use karush_core::newton::{Assembler, Blocks, Parts};

/// ```text
/// ⎡ −(H + R + Θ)   Aᵀ ⎤ ⎡Δx⎤   ⎡ r_x − EᵀS⁻¹r_z ⎤
/// ⎣       A        D  ⎦ ⎣Δy⎦ = ⎣ r_y            ⎦       Θ = EᵀS⁻¹ZE
/// ```
///
/// The formulation `k2`, which eliminates Δz. Pick it for a direct backend: it is small, as sparse
/// as the data and cheap to form. Its condition number grows without bound near a solution, which
/// a factorization tolerates and a Krylov method does not.
#[derive(Clone, Debug, Default)]
pub struct K2 {
    /// R + Θ.
    diagonal: Vec<f64>,
}

impl Formulation for K2 {
    fn name(&self) -> &str {
        "k2"
    }

    fn summary(&self) -> &str {
        "augmented system: the bounds' multipliers eliminated"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::QuasiDefinite
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        crate::footprint::augmented(blocks, 0, 0)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        let sizes = blocks.sizes();
        self.diagonal = vec![0.0; sizes.x];
        Ok(crate::signs(sizes.x, sizes.y))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        blocks.eliminated_diagonal(&mut self.diagonal);
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (n, (hessian, jacobian)) = (blocks.sizes().x, blocks.entries()?);
        matrix.add_block(hessian, |i, j, value| (i, j, -value));
        matrix.add_diagonal(0, self.diagonal.iter().map(|value| -value));
        matrix.add_block(jacobian, |i, j, value| (n + i, j, value));
        matrix.add_diagonal(n, blocks.dual_shift.iter().copied());
        Ok(())
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        let (x, y) = vector.split_at(self.diagonal.len());
        let (top, bottom) = product.split_at_mut(x.len());
        (0..x.len()).for_each(|j| top[j] = -self.diagonal[j] * x[j]);
        (0..y.len()).for_each(|i| bottom[i] = blocks.dual_shift[i] * y[i]);
        blocks.couple(1.0, (x, y), top, bottom);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let (top, bottom) = reduced.split_at_mut(residual.x.len());
        blocks.eliminate_bounds(residual, top);
        bottom.copy_from_slice(residual.y);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let (x, y) = solution.split_at(step.x.len());
        step.x.copy_from_slice(x);
        step.y.copy_from_slice(y);
        blocks.recover_bounds(residual, step);
    }
}
