//! Backtracking along a trust-region step, until the Armijo condition (3.1) holds.

use karush_core::backend::LinearError;
use karush_core::settings::primal_dual_tr::PrimalDualTrSettings;
use karush_core::vector::add_scaled;

use super::constraints::Constraints;
use super::merit::{Iterate, Merit};
use super::model::Model;
use crate::nonlinear::parts::curvature::TrustStep;
use crate::nonlinear::{Program, Run, Slopes, Smooth};

/// No shorter step can change the iterate.
const SHORTEST: f64 = 1e-20;
/// Corrections go on while each cuts the model's error to this share.
const LEAST_PROGRESS: f64 = 0.5;

pub struct LineSearch<'a> {
    pub settings: &'a PrimalDualTrSettings,
    pub constraints: &'a Constraints,
    pub from: &'a Iterate,
    pub merit: Merit,
    /// M at `from`, plus its rounding error.
    pub ceiling: f64,
}

/// A point that the search accepts.
pub struct Accepted {
    pub iterate: Iterate,
    /// α.
    pub length: f64,
    /// The change in M, as a share of q(αs).
    pub ratio: f64,
    pub corrections: usize,
}

impl LineSearch<'_> {
    /// Finds the next iterate, and leaves its derivatives in `slopes`.
    pub fn run(
        &self,
        (program, run): (&mut Program, &Run),
        (model, trust): (&mut Model, &TrustStep),
        slopes: &mut Slopes,
    ) -> Result<Option<Accepted>, LinearError> {
        let (step, mut length) = (model.unscaled(trust.step.clone()), 1.0);
        while length > SHORTEST && !run.is_interrupted() {
            // (3.2), kept negative so that a step of zero has a ratio.
            let predicted = length * (trust.slope + length * trust.curvature.min(0.0) / 2.0);
            let predicted = predicted.min(-f64::MIN_POSITIVE);
            if let Some(accepted) = self.attempt(program, model, (&step, length), predicted)?
                && slopes.evaluate(program, &accepted.iterate.sample.x).is_ok()
            {
                return Ok(Some(accepted));
            }
            length *= self.settings.backtrack;
        }
        Ok(None)
    }

    /// Tries one length, with corrections for the curvature of the constraints.
    fn attempt(
        &self,
        program: &mut Program,
        model: &mut Model,
        (step, length): (&[f64], f64),
        predicted: f64,
    ) -> Result<Option<Accepted>, LinearError> {
        let straight: Vec<_> = step.iter().map(|entry| length * entry).collect();
        let (mut step, mut last_error) = (straight.clone(), f64::INFINITY);
        let is_curved = (0..program.row_count()).any(|row| !program.is_linear(row));
        for corrections in 0.. {
            let Some(iterate) = self.evaluate(program, &step) else { break };
            let change = self.merit.value(self.constraints, &iterate) - self.ceiling;
            let (ratio, error) = (change / predicted, change - predicted);
            if ratio >= self.settings.acceptable_ratio {
                return Ok(Some(Accepted { iterate, length, ratio, corrections }));
            }
            let is_gaining = corrections == 0 || error < LEAST_PROGRESS * last_error;
            if !(is_curved && is_gaining && corrections < self.settings.corrections) {
                break;
            }
            last_error = error;
            step = model.correction(&step, &iterate)?;
            add_scaled(&mut step, 1.0, &straight);
        }
        Ok(None)
    }

    /// The point that a step leads to, unless it breaks a bound or a multiplier's sign, or has no
    /// values. Outside an inequality the objective is not evaluated, and M is infinite anyway.
    fn evaluate(&self, program: &mut Program, step: &[f64]) -> Option<Iterate> {
        let (Self { constraints, .. }, mut to) = (self, self.from.clone());
        let (primal, dual) = step.split_at(to.sample.x.len());
        let is_inside = |values: &[f64]| {
            values.iter().enumerate().all(|(i, &value)| value > 0.0 || constraints.is_equation(i))
        };
        add_scaled(&mut to.y, 1.0, dual);
        let (sides, slacks) = to.c.split_at_mut(constraints.side_count());
        let is_bounded =
            constraints.boundary.changes(primal).zip(&*slacks).all(|(d, s)| s + d > 0.0);
        if !(is_bounded && is_inside(&to.y)) {
            return None;
        }
        constraints.boundary.advance(&mut to.sample.x, slacks, 1.0, primal);
        program.constraints(&to.sample.x, &mut to.sample.rows).ok()?;
        sides.iter_mut().zip(constraints.values(&to.sample.rows)).for_each(|(c, new)| *c = new);
        if is_inside(&to.c) {
            to.sample.objective = program.objective(&to.sample.x).ok()?;
        }
        Some(to)
    }
}
