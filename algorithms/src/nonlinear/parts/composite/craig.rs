//! The system of a projection, by conjugate gradients on JJᵀ.

use karush_core::backend::LinearError;
use karush_core::newton::LinearWork;
use karush_core::operator::{times, transpose_times};
use karush_core::vector::{add_scaled, along, dot, norm};
use sprs::CsMat;

use super::band::Band;
use super::{Interrupt, Split, heed};

/// Rounding delays convergence on a matrix as ill conditioned as JJᵀ, by up to this factor.
const ITERATIONS_PER_ROW: usize = 20;
/// A residual below this share of the first is rounding error.
const ROUNDING: f64 = 1e-14;

pub struct Craig {
    bandwidth: Option<usize>,
    preconditioner: Option<Band>,
    pub work: LinearWork,
}

impl Craig {
    pub fn new(bandwidth: Option<usize>) -> Self {
        Self { bandwidth, preconditioner: None, work: LinearWork::default() }
    }

    pub fn prepare(&mut self, jacobian: &CsMat<f64>) {
        self.preconditioner = self.bandwidth.map(|width| Band::new(jacobian, width));
    }

    /// Moves u = g − Jᵀy until ‖Ju − r‖ ≤ `allowed(u)`. If it never is, as when the rows conflict,
    /// the iterate with the least residual is returned.
    pub fn solve(
        &mut self,
        jacobian: &CsMat<f64>,
        (gradient, rows): (&[f64], &[f64]),
        allowed: &dyn Fn(&[f64]) -> f64,
        interrupt: Interrupt,
    ) -> Result<Split, LinearError> {
        let mut split = Split { rest: gradient.to_vec(), multipliers: vec![0.0; rows.len()] };
        if rows.is_empty() {
            return Ok(split);
        }
        self.work.solves += 1;
        let mut residual = along(&times(jacobian, gradient), -1.0, rows);
        let (mut best, mut least) = (split.clone(), norm(&residual));
        let (floor, mut direction, mut size) = (ROUNDING * least, vec![0.0; rows.len()], 1.0);
        for _ in 0..ITERATIONS_PER_ROW * rows.len() {
            if least <= allowed(&best.rest).max(floor) {
                break;
            }
            heed(interrupt)?;
            let mut smoothed = residual.clone();
            self.preconditioner.iter().for_each(|band| band.solve(&mut smoothed));
            let previous = std::mem::replace(&mut size, dot(&residual, &smoothed));
            direction = along(&smoothed, size / previous, &direction);
            let pull = transpose_times(jacobian, &direction);
            let length = size / dot(&pull, &pull);
            if !length.is_normal() {
                break;
            }
            add_scaled(&mut split.multipliers, length, &direction);
            add_scaled(&mut split.rest, -length, &pull);
            add_scaled(&mut residual, -length, &times(jacobian, &pull));
            self.work.krylov_iterations += 1;
            if norm(&residual) < least {
                (best, least) = (split.clone(), norm(&residual));
            }
        }
        Ok(best)
    }
}
