//! The state of a run, with its restoration, penalty update and line search.

use karush_core::nonlinear::NonlinearError;
use karush_core::problem::Intervals;
use karush_core::settings::inexact_restoration::InexactRestorationSettings;
use karush_core::vector::dot;

use super::tangent::{Tangent, TangentStep};
use crate::nonlinear::parts::Merit;
use crate::nonlinear::parts::subproblem::{
    Iterate, QuadraticSolver, Region, Request, Restoration, SharpLagrangian, displaced,
    infeasibility, misses,
};
use crate::nonlinear::{Ending, Program, Run, Sample, Smooth};

/// σ_min and γ_c.
const LEAST_CURVATURE: f64 = 1e-8;
const RELAXATION_PRICE: f64 = 1e-4;
/// The run fails after this many restorations in a row that find no better point than earlier ones.
const MOST_FAILURES: usize = 10;
/// A point is better only by more than this share of the violation.
const LEAST_GAIN: f64 = 1e-6;

/// Bounds count as rows, after the others. Each row has one multiplier, which is positive where it
/// leans on the lower limit.
pub struct Search<'a> {
    pub at: Iterate,
    pub merit: SharpLagrangian,
    pub(super) multipliers: Vec<f64>,
    /// The multipliers plus those of the last tangent step.
    pub(super) estimates: Vec<f64>,
    pub(super) limits: Region,
    pub(super) tangent: Tangent,
    pub(super) solver: &'a mut dyn QuadraticSolver,
    pub(super) settings: &'a InexactRestorationSettings,
    /// ε_feas for each row, in the program's units.
    tolerances: Vec<f64>,
    /// The best point of the restorations that have failed in a row, and those since it.
    failure: Option<(Sample, usize)>,
}

impl<'a> Search<'a> {
    pub fn new<'b: 'a>(
        program: &mut Program,
        solver: &'a mut dyn QuadraticSolver,
        run: &Run<'_, 'b>,
    ) -> Result<Self, NonlinearError> {
        let (settings, x) = (&run.settings().inexact_restoration, program.start());
        let y = vec![0.0; program.row_count()];
        let at = Iterate::new(program, x, y)?;
        let (rows, bounds) = (program.row_bounds(), program.bounds());
        let (lower, upper) = rows.iter().chain(bounds.iter()).unzip();
        let (zeros, tolerance) =
            (vec![0.0; at.y.len() + at.sample.x.len()], run.tolerances().absolute);
        Ok(Self {
            merit: SharpLagrangian { weight: settings.first_weight },
            multipliers: zeros.clone(),
            estimates: zeros,
            limits: Region { lower, upper },
            tangent: Tangent::new(&at, rows),
            tolerances: program.row_scales().iter().map(|scale| scale * tolerance).collect(),
            failure: None,
            at,
            solver,
            settings,
        })
    }

    pub(super) fn row_limits(&self) -> Intervals<'_> {
        let m = self.at.y.len();
        Intervals { lower: &self.limits.lower[..m], upper: &self.limits.upper[..m] }
    }

    /// The best estimate of the rows' multipliers, for the checker.
    pub fn row_multipliers(&self) -> Vec<f64> {
        self.estimates[..self.at.y.len()].to_vec()
    }

    /// The Lagrangian and φ.
    pub fn value(&self, sample: &Sample) -> Merit {
        let entries = sample.rows.iter().chain(&sample.x).zip(&self.multipliers).enumerate();
        let leaning = entries.filter(|(_, (_, multiplier))| **multiplier != 0.0);
        let terms = leaning.map(|(k, (value, &y))| y * (value - self.limits.bounds().side(k, y)));
        let violation = infeasibility(&sample.rows, self.row_limits());
        Merit { objective: sample.objective - terms.sum::<f64>(), violation }
    }

    pub fn is_feasible(&self) -> bool {
        let (rows, limits) = (&self.at.sample.rows, self.row_limits());
        misses(rows, limits).iter().zip(&self.tolerances).all(|(miss, most)| miss.abs() <= *most)
            || infeasibility(rows, limits) <= self.at.noise().violation
    }

    /// Step 1. Moves to the best point that the restoration finds, or else says how the run ends.
    pub fn restore(
        &mut self,
        program: &mut Program,
        restoration: &mut dyn Restoration,
        run: &mut Run,
    ) -> Result<Option<Ending>, NonlinearError> {
        if self.is_feasible() {
            self.failure = None;
            return Ok(None);
        }
        let m = self.at.y.len();
        let limits = Intervals { lower: &self.limits.lower[..m], upper: &self.limits.upper[..m] };
        let violation = |sample: &Sample| infeasibility(&sample.rows, limits);
        let before = violation(&self.at.sample);
        let target = self.settings.reduction * before;
        let request = Request { from: &self.at.sample, limits, target };
        let restored = request.put_to(restoration, program, self.solver, run)?;
        if let Some(sample) = restored.filter(|sample| violation(sample) < before) {
            self.at.move_to(program, sample);
        }

        let after = violation(&self.at.sample);
        self.failure = match self.failure.take() {
            Some((best, count)) if after >= violation(&best) * (1.0 - LEAST_GAIN) => {
                Some((best, count + 1))
            }
            _ if after <= target || run.accuracy().primal.is_tolerable() => None,
            _ => Some((self.at.sample.clone(), 0)),
        };
        let failure = self.failure.take_if(|(_, count)| *count >= MOST_FAILURES);
        Ok(failure.map(|(Sample { x, rows, .. }, _)| {
            let weights = misses(&rows, limits).iter().map(|miss| -miss).collect();
            Ending::Infeasible { x, weights }
        }))
    }

    /// Steps 4 to 6. Lowers θ, backtracks from the restored point, and returns the length taken.
    pub fn line_search(&mut self, program: &mut Program, from: Merit, step: &TangentStep) -> f64 {
        let (restored, noise) = (self.value(&self.at.sample), self.at.noise());
        let gain = (1.0 - self.settings.reduction) * (from.violation - restored.violation);
        // With nothing restored, no θ makes up for a change of multipliers, so θ stays.
        let (merit, from) = match self.merit.lowered(from, restored, gain / 2.0, noise) {
            Some(merit) => (merit, from),
            None => (self.merit, restored),
        };
        self.merit = merit;

        let TangentStep { direction, relaxation } = step;
        let fall = LEAST_CURVATURE / 4.0 * dot(direction, direction)
            + RELAXATION_PRICE * dot(relaxation, relaxation);
        let mut length = 1.0;
        while length > 0.0 {
            let x = displaced(&self.at.sample.x, length, direction, program.bounds());
            if x == self.at.sample.x {
                return if length == 1.0 { 1.0 } else { 0.0 };
            }
            if let Ok(sample) = Sample::new(program, x) {
                let to = self.value(&sample);
                if to.objective <= restored.objective - length * fall + noise.objective // (4.3)
                    && merit.falls(from, to, gain / 4.0, noise) // (4.4)
                    && self.at.move_to(program, sample)
                {
                    break;
                }
            }
            length /= 2.0;
        }
        length
    }
}
