//! R2, the proximal gradient method with adaptive regularization of Aravkin, Baraldi and Orban.

use karush_core::backend::LinearError;
use karush_core::vector::dot;

use super::regulator::Regulator;
use super::{Composite, ProximalSolver, ShiftedProx, Trial};

/// The first-order solver: each step minimizes gᵀs + ½σ‖s‖² + ψ(s). It starts with σ = 1.
#[derive(Clone, Debug, Default)]
pub struct R2 {
    regulator: Regulator,
    cauchy: CauchyStep,
}

impl<P: Composite> ProximalSolver<P> for R2 {
    fn restart(&mut self, sigma: f64, floor: f64) {
        self.regulator = Regulator::new(sigma, floor);
    }

    fn measure(&mut self, problem: &mut P) -> Result<f64, LinearError> {
        self.cauchy.find(problem, self.regulator.sigma().recip())
    }

    fn advance(&mut self, problem: &mut P) -> Result<Trial, LinearError> {
        Ok(self.regulator.judge(problem, &self.cauchy.step, self.cauchy.decrease))
    }
}

/// A proximal gradient step, with the decrease ξ that it makes in gᵀs + ψ(s).
#[derive(Clone, Debug, Default)]
pub(super) struct CauchyStep {
    pub step: Vec<f64>,
    pub decrease: f64,
}

impl CauchyStep {
    /// Finds the step for ν = `length`, and returns √(ξ/ν).
    pub fn find(&mut self, problem: &mut impl Composite, length: f64) -> Result<f64, LinearError> {
        let (gradient, term) = problem.model();
        self.step.resize(gradient.len(), 0.0);
        let decrease = term.prox(gradient, length, &mut self.step)? - dot(gradient, &self.step);
        // The step is no worse than zero, so only rounding can take ξ below this.
        let least = dot(&self.step, &self.step) / (2.0 * length);
        self.decrease = if decrease < least { least } else { decrease };
        Ok((self.decrease / length).sqrt())
    }
}
