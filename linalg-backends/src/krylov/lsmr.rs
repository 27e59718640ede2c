//! LSMR (Fong and Saunders, 2011) on A = M₁⁻¹KM₂⁻¹, which is MINRES on AᵀA without forming it.
//!
//! ```text
//! βu = Av − αu,   αv = Aᵀu − βv                                     Golub–Kahan
//! (c, s, ρ) = rotation(ᾱ, β),   θ = sα,   ᾱ = cα                    first QR
//! θ̄ = s̄ρ,   (c̄, s̄, ρ̄) = rotation(c̄ρ, θ),   ζ = c̄ζ̄,   ζ̄ = −s̄ζ̄        second QR
//! h̄ = h − θ̄ρ/(ρ₋ρ̄₋) h̄,   x += ζ/(ρρ̄) h̄,   h = v − (θ/ρ)h
//! ```
//!
//! The system is square, so it stops on ‖r‖, by the paper's recurrence, and not on ‖Aᵀr‖ = |ζ̄|.

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, recur, rotation};

use super::recurrence::{Goal, Recurrence, normalize};
use crate::preconditioner::{Half, Preconditioner};

#[derive(Clone, Default)]
pub struct Lsmr([Vec<f64>; 6]);

impl Recurrence for Lsmr {
    const NAME: &str = "lsmr";
    const SUMMARY: &str = "least-squares minimum residual, with a split preconditioner";
    const ACCEPTS: MatrixClass = MatrixClass::General;
    const PRODUCTS: f64 = 2.0;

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
        let [u, v, h, h_bar, input, output] = &mut self.0;
        u.copy_from_slice(x);
        x.fill(0.0);
        preconditioner.apply_half(Half::Left, u);
        // Overwrites `next` with the unit vector along A·source − last·next, or the same with Aᵀ.
        let mut advance = |next: &mut [f64], last: f64, source: &[f64], is_transposed: bool| {
            input.copy_from_slice(source);
            output.fill(0.0);
            if is_transposed {
                preconditioner.apply_half(Half::LeftTransposed, input);
                matrix.transpose_multiply_add(1.0, input, output);
                preconditioner.apply_half(Half::RightTransposed, output);
            } else {
                preconditioner.apply_half(Half::Right, input);
                matrix.multiply_add(1.0, input, output);
                preconditioner.apply_half(Half::Left, output);
            }
            recur(next, -last, output);
            normalize(next)
        };
        let mut beta = normalize(u);
        let mut alpha = advance(v, beta, u, true);
        h.copy_from_slice(v);
        let (mut residual, target) = (Residual::new(beta), goal.reduction * beta);
        let (mut alpha_bar, mut zeta_bar) = (alpha, alpha * beta);
        let (mut c_bar, mut s_bar, mut last_rhos) = (1.0, 0.0, 1.0);

        let mut iterations = 0;
        while goal.allows(iterations) && zeta_bar != 0.0 {
            iterations += 1;
            beta = advance(u, alpha, v, false);
            alpha = advance(v, beta, u, true);

            let (c, s, rho) = rotation(alpha_bar, beta);
            let (theta, theta_bar, rho_bar) =
                (s * alpha, s_bar * rho, (c_bar * rho).hypot(s * alpha));
            (alpha_bar, c_bar, s_bar) = (c * alpha, c_bar * rho / rho_bar, theta / rho_bar);
            let zeta = c_bar * zeta_bar;
            zeta_bar *= -s_bar;

            recur(h_bar, -theta_bar * rho / last_rhos, h);
            last_rhos = rho * rho_bar;
            add_scaled(x, zeta / last_rhos, h_bar);
            recur(h, -theta / rho, v);
            let size = residual.advance((c, s), theta_bar, rho_bar, zeta);
            if size <= target || size.is_nan() {
                break;
            }
        }
        preconditioner.apply_half(Half::Right, x);
        iterations
    }
}

/// ‖r‖ from scalars alone, by a third QR factorization.
#[derive(Clone, Copy, Default)]
struct Residual {
    beta_two_dots: f64,
    beta_dot: f64,
    rho_dot: f64,
    tau_tilde: f64,
    theta_tilde: f64,
    zeta: f64,
}

impl Residual {
    fn new(beta: f64) -> Self {
        Self { beta_two_dots: beta, rho_dot: 1.0, ..Self::default() }
    }

    fn advance(&mut self, (c, s): (f64, f64), theta_bar: f64, rho_bar: f64, zeta: f64) -> f64 {
        let (c_tilde, s_tilde, rho_tilde) = rotation(self.rho_dot, theta_bar);
        *self = Self {
            beta_two_dots: -s * self.beta_two_dots,
            beta_dot: c_tilde * c * self.beta_two_dots - s_tilde * self.beta_dot,
            rho_dot: c_tilde * rho_bar,
            tau_tilde: (self.zeta - self.theta_tilde * self.tau_tilde) / rho_tilde,
            theta_tilde: s_tilde * rho_bar,
            zeta,
        };
        let tau_dot = (zeta - self.theta_tilde * self.tau_tilde) / self.rho_dot;
        (self.beta_dot - tau_dot).hypot(self.beta_two_dots)
    }
}
