//! Preconditioned MINRES (Paige and Saunders, 1975), which minimizes the residual's M⁻¹-norm.
//!
//! ```text
//! β₊u₊ = Kv − αu − βu₋,   v = M⁻¹u,   α = vᵀKv,   uᵀv = 1       Lanczos
//! (0, β, α, β₊) becomes (ε, δ, γ, 0) under three rotations       QR of the tridiagonal
//! w = (v − δw₋ − εw₋₋)/γ,   x += cφw,   φ = −sφ                  |φ| is the residual
//! ```

use std::mem::swap;

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot, rotation};

use super::recurrence::{Goal, Recurrence, rescale};
use crate::preconditioner::Preconditioner;

#[derive(Clone, Default)]
pub struct Minres([Vec<f64>; 5]);

impl Recurrence for Minres {
    const NAME: &str = "minres";
    const SUMMARY: &str = "the preconditioned minimum residual method";
    const ACCEPTS: MatrixClass = MatrixClass::Symmetric;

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
        self.0.iter_mut().for_each(|vector| vector.fill(0.0));
        let [u, last_u, v, w, last_w] = &mut self.0;
        // Sets v = M⁻¹u, and returns the M⁻¹-norm of u. It is NaN if M is not positive definite.
        let mut precondition = |u: &[f64], v: &mut [f64]| {
            v.copy_from_slice(u);
            preconditioner.apply(v);
            dot(u, v).sqrt()
        };
        u.copy_from_slice(x);
        let mut beta = precondition(u, v);
        x.fill(if beta.is_nan() { beta } else { 0.0 });
        let (mut phi, target) = (beta, goal.reduction * beta);
        let ((mut c, mut s), (mut last_c, mut last_s)) = ((1.0, 0.0), (1.0, 0.0));

        for iteration in (1..).take_while(|next| goal.allows(next - 1)) {
            rescale(u, beta.recip());
            rescale(v, beta.recip());
            rescale(last_u, -beta);
            matrix.multiply_add(1.0, v, last_u);
            let alpha = dot(v, last_u);
            add_scaled(last_u, -alpha, u);
            swap(u, last_u);

            let epsilon = last_s * beta;
            let delta = c * last_c * beta + s * alpha;
            let diagonal = c * alpha - s * last_c * beta;
            for ((next, w), v) in last_w.iter_mut().zip(&*w).zip(&*v) {
                *next = v - delta * w - epsilon * *next;
            }
            swap(w, last_w);

            beta = precondition(u, v);
            let gamma;
            (last_c, last_s) = (c, s);
            (c, s, gamma) = rotation(diagonal, beta);
            if !gamma.is_normal() {
                return iteration;
            }
            rescale(w, gamma.recip());
            add_scaled(x, c * phi, w);
            phi *= -s;
            if phi.abs() <= target {
                return iteration;
            }
        }
        goal.iterations
    }
}
