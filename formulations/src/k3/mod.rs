//! The formulations that keep Δz. They differ only in how they scale its rows and columns.

mod root_scaled;
mod row_scaled;
mod unscaled;

use std::marker::PhantomData;

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::{Footprint, Formulation};
use karush_core::newton::{Assembler, Blocks, Parts};

pub use root_scaled::K35;
pub use row_scaled::K3S;
pub use unscaled::K3;

/// A scaling of the Newton system's third block row by L, and of its third block column by M.
pub trait BoundScaling: Clone + Default + Send {
    const NAME: &str;
    const SUMMARY: &str;
    /// The matrix is symmetric exactly when LZ = M.
    const CLASS: MatrixClass;

    /// The entries of L and M for a bound with the multiplier z.
    fn factors(z: f64) -> (f64, f64);
}

/// ```text
/// ⎡ −(H + R)   Aᵀ   EᵀM ⎤ ⎡Δx⎤   ⎡ r_x  ⎤
/// ⎢     A      D     0  ⎥ ⎢Δy⎥ = ⎢ r_y  ⎥       Δz = Mv
/// ⎣    LZE     0    LSM ⎦ ⎣ v⎦   ⎣ Lr_z ⎦
/// ```
#[derive(Clone, Debug, Default)]
pub struct ThreeBlock<S> {
    /// For each bound, its entries of L and M.
    factors: Vec<(f64, f64)>,
    scaling: PhantomData<S>,
}

impl<S> ThreeBlock<S> {
    /// For each bound: its variable, and its entries of EᵀM, LZE and LSM.
    fn bound_entries(&self, blocks: &Blocks) -> impl Iterator<Item = (usize, [f64; 3])> {
        blocks.pairs().zip(&self.factors).map(|((bound, s, z), (left, right))| {
            (bound.variable, [bound.sign * right, left * z * bound.sign, left * s * right])
        })
    }

    fn apply(&self, blocks: &Blocks, vector: &[f64], product: &mut [f64], transpose: bool) {
        let (v, product) = (blocks.sizes().split(vector), blocks.sizes().split_mut(product));
        (0..v.x.len()).for_each(|j| product.x[j] = -blocks.primal_shift[j] * v.x[j]);
        (0..v.y.len()).for_each(|i| product.y[i] = blocks.dual_shift[i] * v.y[i]);
        blocks.couple(1.0, (v.x, v.y), product.x, product.y);
        for (k, (j, [above, below, diagonal])) in self.bound_entries(blocks).enumerate() {
            let (above, below) = if transpose { (below, above) } else { (above, below) };
            product.x[j] += above * v.z[k];
            product.z[k] = below * v.x[j] + diagonal * v.z[k];
        }
    }
}

impl<S: BoundScaling> Formulation for ThreeBlock<S> {
    fn name(&self) -> &str {
        S::NAME
    }

    fn summary(&self) -> &str {
        S::SUMMARY
    }

    fn class(&self) -> MatrixClass {
        S::CLASS
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        crate::footprint::augmented(blocks, blocks.sizes().z, blocks.sizes().z)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        let sizes = blocks.sizes();
        self.factors = Vec::with_capacity(sizes.z);
        Ok(crate::signs(sizes.x, sizes.y + sizes.z))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.factors.clear();
        self.factors.extend(blocks.multipliers.iter().map(|&z| S::factors(z)));
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (Parts { x: n, y: m, .. }, (hessian, jacobian)) = (blocks.sizes(), blocks.entries()?);
        matrix.add_block(hessian, |i, j, value| (i, j, -value));
        matrix.add_diagonal(0, blocks.primal_shift.iter().map(|shift| -shift));
        matrix.add_block(jacobian, |i, j, value| (j, n + i, value));
        matrix.add_diagonal(n, blocks.dual_shift.iter().copied());
        for (row, (j, [above, _, diagonal])) in (n + m..).zip(self.bound_entries(blocks)) {
            matrix.extend([(j, row, above), (row, row, diagonal)]);
        }
        if !S::CLASS.is_symmetric() {
            matrix.add_block(hessian, |i, j, value| (j, i, if i == j { 0.0 } else { -value }));
            matrix.add_block(jacobian, |i, j, value| (n + i, j, value));
            let bounds = (n + m..).zip(self.bound_entries(blocks));
            matrix.extend(bounds.map(|(row, (j, [_, below, _]))| (row, j, below)));
        }
        Ok(())
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.apply(blocks, vector, product, false);
    }

    fn transpose_multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.apply(blocks, vector, product, true);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let reduced = blocks.sizes().split_mut(reduced);
        reduced.x.copy_from_slice(residual.x);
        reduced.y.copy_from_slice(residual.y);
        self.factors
            .iter()
            .enumerate()
            .for_each(|(k, (left, _))| reduced.z[k] = left * residual.z[k]);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        _: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let solution = blocks.sizes().split(solution);
        step.x.copy_from_slice(solution.x);
        step.y.copy_from_slice(solution.y);
        self.factors
            .iter()
            .enumerate()
            .for_each(|(k, (_, right))| step.z[k] = right * solution.z[k]);
    }
}
