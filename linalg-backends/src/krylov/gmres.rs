//! One cycle of GMRES (Saad and Schultz, 1986), preconditioned on the right so that it minimizes
//! the true residual.
//!
//! ```text
//! KM⁻¹Vₖ = Vₖ₊₁H,   βv₁ = b        Arnoldi, by modified Gram–Schmidt
//! Q[H  βe₁] = [R  g]               rotations; |gₖ₊₁| is the residual
//! x = M⁻¹VₖR⁻¹g
//! ```

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot, rotation};

use super::recurrence::{Goal, Recurrence, normalize};
use crate::preconditioner::Preconditioner;
use crate::storage::filled;

/// A restart forgets the small eigenvalues that a Newton system is full of, so cycles are long.
const RESTART: usize = 200;

#[derive(Clone)]
pub struct Gmres {
    restart: usize,
    /// V, by columns.
    basis: Vec<f64>,
    /// R, by columns, with column k of length k + 1.
    triangle: Vec<f64>,
    rotations: Vec<(f64, f64)>,
    g: Vec<f64>,
}

impl Default for Gmres {
    fn default() -> Self {
        Self { restart: RESTART, basis: vec![], triangle: vec![], rotations: vec![], g: vec![] }
    }
}

/// The entries in the first `columns` columns of a triangle.
fn packed(columns: usize) -> usize {
    columns.saturating_mul(columns + 1) / 2
}

impl Recurrence for Gmres {
    const NAME: &str = "gmres";
    const SUMMARY: &str = "the restarted generalized minimum residual method";
    const ACCEPTS: MatrixClass = MatrixClass::General;

    fn restart(&mut self) -> Option<&mut usize> {
        Some(&mut self.restart)
    }

    fn resize(&mut self, order: usize) -> Result<(), LinearError> {
        let length = self.restart.min(order);
        // The backend has checked that this fits, and zeros take no time until they are used.
        self.basis = vec![0.0; order * (length + 1)];
        self.triangle = filled(packed(length), 0.0)?;
        (self.rotations, self.g) = (vec![(1.0, 0.0); length], vec![0.0; length + 1]);
        Ok(())
    }

    fn run(
        &mut self,
        matrix: &dyn Operator,
        preconditioner: &mut dyn Preconditioner,
        x: &mut [f64],
        goal: Goal,
    ) -> usize {
        let (Self { basis, triangle, rotations, g, .. }, n) = (self, x.len());
        basis[..n].copy_from_slice(x);
        g[0] = normalize(&mut basis[..n]);
        let (target, mut k) = (goal.reduction * g[0], 0);

        while k < rotations.len() && goal.allows(k) && g[k].abs() > target {
            let (earlier, next) = basis[..(k + 2) * n].split_at_mut((k + 1) * n);
            x.copy_from_slice(&earlier[k * n..]);
            preconditioner.apply(x);
            next.fill(0.0);
            matrix.multiply_add(1.0, x, next);
            let h = &mut triangle[packed(k)..packed(k + 1)];
            for (h, v) in h.iter_mut().zip(earlier.chunks_exact(n)) {
                *h = dot(v, next);
                add_scaled(next, -*h, v);
            }

            for (i, (c, s)) in rotations[..k].iter().enumerate() {
                (h[i], h[i + 1]) = (c * h[i] + s * h[i + 1], c * h[i + 1] - s * h[i]);
            }
            let (c, s, diagonal) = rotation(h[k], normalize(next));
            if diagonal == 0.0 {
                break;
            }
            (rotations[k], h[k]) = ((c, s), diagonal);
            (g[k], g[k + 1]) = (c * g[k], -s * g[k]);
            k += 1;
        }

        x.fill(0.0);
        for j in (0..k).rev() {
            let column = &triangle[packed(j)..packed(j + 1)];
            let y = g[j] / column[j];
            add_scaled(&mut g[..j], -y, &column[..j]);
            add_scaled(x, y, &basis[j * n..][..n]);
        }
        preconditioner.apply(x);
        k
    }
}
