//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952).
//!
//! ```text
//! r = b,  p = 0
//! repeat  z = M⁻¹r,   ρ = rᵀz,   p = z + (ρ/ρ₋)p
//!         α = ρ/pᵀKp,   x += αp,   r −= αKp
//! ```

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot, norm, recur};

use super::recurrence::{Goal, Recurrence};
use crate::preconditioner::Preconditioner;

#[derive(Clone, Default)]
pub struct Cg([Vec<f64>; 3]);

impl Recurrence for Cg {
    const NAME: &str = "cg";
    const SUMMARY: &str = "preconditioned conjugate gradients";
    const ACCEPTS: MatrixClass = MatrixClass::PositiveDefinite;

    fn resize(&mut self, order: usize) -> Result<(), LinearError> {
        self.0.fill(vec![0.0; order]);
        Ok(())
    }

    fn run(
        &mut self,
        matrix: &dyn Operator,
        preconditioner: &mut dyn Preconditioner,
        x: &mut [f64],
        goal: Goal,
    ) -> usize {
        let [r, p, z] = &mut self.0;
        r.copy_from_slice(x);
        x.fill(0.0);
        p.fill(0.0);
        let (target, mut last_rho) = (goal.reduction * norm(r), 1.0);
        for iteration in (1..).take_while(|next| goal.allows(next - 1)) {
            z.copy_from_slice(r);
            preconditioner.apply(z);
            let rho = dot(r, z);
            recur(p, rho / last_rho, z);
            last_rho = rho;

            let product = &mut *z;
            product.fill(0.0);
            matrix.multiply_add(1.0, p, product);
            let alpha = rho / dot(p, product);
            if alpha <= 0.0 || alpha.is_infinite() {
                // Rounding has left no curvature along p.
                return iteration;
            }
            add_scaled(x, alpha, p);
            add_scaled(r, -alpha, product);
            if norm(r) <= target || alpha.is_nan() {
                return iteration;
            }
        }
        goal.iterations
    }
}
