//! The regularizer within a box, shifted to a point.

use karush_core::backend::{Allowance, LinearError};
use karush_core::nonsmooth::{Norm, Parabola, Regularizer, Sparsity};

use crate::nonlinear::proximal::ShiftedProx;
use crate::nonlinear::{Program, Run, Smooth};

/// ψ(s) = h(centre + s) where that is in the box, and infinity elsewhere.
pub struct BoxedTerm<'a> {
    regularizer: Option<&'a dyn Regularizer>,
    none: Sparsity,
    /// Ends an inner iteration, which can be long, when the time is up.
    allowance: Allowance,
    /// The user's index of each variable.
    variables: Vec<usize>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub centre: Vec<f64>,
    /// Where the last minimization ended. Unlike centre + step, it is exactly on a bound or at zero.
    pub target: Vec<f64>,
}

impl<'a> BoxedTerm<'a> {
    /// The run's regularizer within the program's bounds.
    pub fn new(program: &Program, run: &Run<'_, 'a>, centre: &[f64]) -> Self {
        Self {
            regularizer: run.regularizer(),
            none: Norm::L1(0.0).into(),
            allowance: run.allowance(),
            variables: program.user_variables().to_vec(),
            lower: program.bounds().lower.to_vec(),
            upper: program.bounds().upper.to_vec(),
            centre: centre.to_vec(),
            target: centre.to_vec(),
        }
    }

    pub fn is_convex(&self) -> bool {
        self.regularizer.is_none_or(Regularizer::is_convex)
    }

    /// h(from) − h(to), term by term so that it does not cancel.
    pub fn relief(&self, from: &[f64], to: &[f64]) -> f64 {
        let Some(h) = self.regularizer else { return 0.0 };
        self.variables
            .iter()
            .zip(from.iter().zip(to))
            .map(|(&j, (&from, &to))| h.term(j, from) - h.term(j, to))
            .sum()
    }

    /// Sets `target` to a minimizer of gᵀs + ½sᵀDs + ψ(s), for a diagonal D of any sign.
    pub fn minimize(&mut self, gradient: &[f64], diagonal: impl Fn(usize) -> f64) {
        let h = self.regularizer.unwrap_or(&self.none);
        for (j, target) in self.target.iter_mut().enumerate() {
            let (centre, lower, upper) = (self.centre[j], self.lower[j], self.upper[j]);
            let parabola =
                Parabola { centre, slope: gradient[j], curvature: diagonal(j), lower, upper };
            *target = h.minimize(self.variables[j], parabola);
        }
    }
}

impl ShiftedProx for BoxedTerm<'_> {
    fn prox(
        &mut self,
        gradient: &[f64],
        length: f64,
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        self.allowance.require_time()?;
        self.minimize(gradient, |_| length.recip());
        difference(&self.target, &self.centre, step);
        Ok(self.relief(&self.centre, &self.target))
    }
}

/// Overwrites `step` with `to − from`.
pub fn difference(to: &[f64], from: &[f64], step: &mut [f64]) {
    step.iter_mut().zip(to.iter().zip(from)).for_each(|(step, (to, from))| *step = to - from);
}
