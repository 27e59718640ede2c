//! R2N, the proximal quasi-Newton method of Diouane, Habiboullah and Orban.

use karush_core::backend::LinearError;
use karush_core::vector::{dot, norm};

use super::r2::CauchyStep;
use super::regulator::Regulator;
use super::{Composite, ProximalSolver, QuadraticProx, Spectrum, Trial};
use crate::nonlinear::parts::{LimitedMemory, Update};

/// ϑ ≈ 1/(1 + ε^⅕), which keeps the Cauchy step's ν below 1/(σ + ‖B‖).
const CAUCHY_SHARE: f64 = 0.99926;
/// A step more than this many times as long as the Cauchy step gives way to it.
const LONGEST: f64 = 1.0 / f64::EPSILON;
/// B + σI counts as definite when its least eigenvalue exceeds this share of ‖B‖.
const DEFINITE: f64 = 1e-12;

/// The quasi-Newton solver: each step minimizes gᵀs + ½sᵀ(B + σI)s + ψ(s), where B approximates
/// the Hessian of f alone. It starts with σ = 1, and a restart keeps B.
#[derive(Clone, Debug)]
pub struct R2n {
    regulator: Regulator,
    cauchy: CauchyStep,
    memory: LimitedMemory,
    hessian: Spectrum,
    step: Vec<f64>,
}

impl R2n {
    /// A solver for `order` variables, whose B is made from the last `memory` steps.
    pub fn new(update: Update, order: usize, memory: usize) -> Self {
        let memory = LimitedMemory::new(update, order, memory);
        Self {
            regulator: Regulator::default(),
            cauchy: CauchyStep::default(),
            hessian: Spectrum::new(memory.scale(), memory.terms()),
            memory,
            step: vec![0.0; order],
        }
    }
}

impl<P: Composite<Term: QuadraticProx>> ProximalSolver<P> for R2n {
    fn restart(&mut self, sigma: f64, floor: f64) {
        self.regulator = Regulator::new(sigma, floor);
    }

    fn measure(&mut self, problem: &mut P) -> Result<f64, LinearError> {
        let size = self.hessian.norm();
        while self.hessian.least() + self.regulator.sigma() < DEFINITE * size {
            self.regulator.raise();
        }
        self.cauchy.find(problem, CAUCHY_SHARE / (self.regulator.sigma() + size))
    }

    fn advance(&mut self, problem: &mut P) -> Result<Trial, LinearError> {
        let (sigma, (gradient, term)) = (self.regulator.sigma(), problem.model());
        let relief = term.quadratic_prox(gradient, &self.hessian, sigma, &mut self.step)?;
        let mut decrease = relief - dot(gradient, &self.step);
        if norm(&self.step) > LONGEST * norm(&self.cauchy.step) {
            self.step.copy_from_slice(&self.cauchy.step);
            decrease = self.cauchy.decrease;
        }
        let predicted = (decrease - self.hessian.quadratic_form(&self.step) / 2.0).max(0.0);

        let mut change = gradient.to_vec();
        let trial = self.regulator.judge(problem, &self.step, predicted);
        if trial == Trial::Accepted {
            change.iter_mut().zip(problem.model().0).for_each(|(old, new)| *old = new - *old);
            if self.memory.learn(&self.step, &change) {
                self.hessian = Spectrum::new(self.memory.scale(), self.memory.terms());
            }
        }
        Ok(trial)
    }
}
