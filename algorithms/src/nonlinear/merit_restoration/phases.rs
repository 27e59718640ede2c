//! The three steps of an iteration.

use karush_core::nonlinear::NonlinearError;
use karush_core::problem::Intervals;
use karush_core::settings::merit_restoration::MeritRestorationSettings;
use karush_core::vector::{dot, norm};

use crate::nonlinear::parts::Merit;
use crate::nonlinear::parts::subproblem::{
    Acceleration, Iterate, Proposal, Quadratic, QuadraticSolver, Region, Request, Restoration,
    SharpLagrangian, Termination, displaced, lagrangian, project,
};
use crate::nonlinear::{Ending, Program, Run, Sample, Smooth};

/// α_L and α_Φ.
const DECREASE: f64 = 1e-8;
/// τ and σ_max.
const GROWTH: f64 = 10.0;
const GREATEST_REGULARIZATION: f64 = 1e16;
/// The radius of Λ.
const LARGEST_MULTIPLIER: f64 = 1e16;

pub struct Search<'a> {
    pub at: Iterate,
    pub merit: SharpLagrangian,
    pub solver: &'a mut dyn QuadraticSolver,
    pub settings: &'a MeritRestorationSettings,
}

impl Search<'_> {
    /// Step 0. Moves to the first proposal that passes (4) and (5), and says whether one did.
    pub fn accelerate(
        &mut self,
        program: &mut Program,
        acceleration: &mut dyn Acceleration,
        run: &mut Run,
    ) -> Result<bool, NonlinearError> {
        let at = &mut self.at;
        let (from, noise) = (lagrangian(&at.sample, &at.y), at.noise());
        for attempt in 0..self.settings.accelerations {
            if run.is_interrupted() {
                break;
            }
            at.update_hessian(program);
            let proposal = acceleration.propose(program, at, attempt, self.solver, run)?;
            let fits =
                |new: &Proposal| (new.x.len(), new.y.len()) == (at.sample.x.len(), at.y.len());
            let Some(Proposal { mut x, y }) = proposal.filter(fits) else { continue };
            project(&mut x, program.bounds());
            let (Ok(sample), y) = (Sample::new(program, x), bounded(y)) else { continue };

            let to = lagrangian(&sample, &y);
            let distance: f64 =
                sample.x.iter().zip(&at.sample.x).map(|(a, b)| (a - b).powi(2)).sum();
            let rise = self.settings.allowed_rise * from.violation - DECREASE * distance;
            if self.merit.falls(from, to, DECREASE * from.violation, noise)
                && to.objective <= from.objective + rise + noise.objective
                && (distance > 0.0 || y != at.y)
                && at.move_to(program, sample)
            {
                at.y = y;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Step 1. Cuts the violation by the factor r, or else says how the run ends.
    pub fn restore(
        &mut self,
        program: &mut Program,
        restoration: &mut dyn Restoration,
        run: &mut Run,
    ) -> Result<Option<Ending>, NonlinearError> {
        let at = &mut self.at;
        let (violation, zeros) = (norm(&at.sample.rows), vec![0.0; at.y.len()]);
        if violation <= at.noise().violation {
            return Ok(None);
        }
        let (limits, target) =
            (Intervals { lower: &zeros, upper: &zeros }, self.settings.reduction * violation);
        let request = Request { from: &at.sample, limits, target };
        let restored = request.put_to(restoration, program, self.solver, run)?;
        if let Some(sample) = restored.filter(|sample| norm(&sample.rows) < violation) {
            at.move_to(program, sample);
        }
        // A point that is feasible to the checker is as far as rounding lets a restoration get.
        let Sample { x, rows, .. } = &at.sample;
        let has_failed = norm(rows) > target && !run.judge(program, x, &at.y).primal.is_tolerable();
        Ok(has_failed.then(|| Ending::infeasible_at(&at.sample)))
    }

    /// Step 2, which is Algorithm 4.2. Takes a tangent step from the restored point, and lowers θ,
    /// so that the merit function is below its value at `from`. Says whether it could.
    pub fn optimize(
        &mut self,
        program: &mut Program,
        from: Merit,
        run: &mut Run,
    ) -> Result<bool, NonlinearError> {
        let at = &mut self.at;
        at.update_hessian(program);
        let (n, noise, decrease) = (at.sample.x.len(), at.noise(), DECREASE * from.violation);
        let region = Region::around(&at.sample.x, program.bounds(), f64::INFINITY);
        let mut regularization = 0.0;
        while regularization <= GREATEST_REGULARIZATION && !run.is_interrupted() {
            let model = Quadratic {
                gradient: &at.slopes.gradient,
                hessian: &at.hessian,
                diagonal: &vec![regularization; n],
                jacobian: &at.slopes.jacobian,
                targets: &vec![0.0; at.y.len()],
                softness: 0.0,
                bounds: region.bounds(),
            };
            let found = self.solver.solve(&model, &vec![0.0; n], &at.y, run)?;
            regularization = (GROWTH * regularization).max(self.settings.least_regularization);
            if found.termination != Termination::Solved {
                continue;
            }
            let x = displaced(&at.sample.x, 1.0, &found.step, program.bounds());
            let Ok(sample) = Sample::new(program, x) else { continue };

            // Every test uses the multipliers of this very step.
            let y = bounded(found.multipliers);
            let (restored, to) = (lagrangian(&at.sample, &y), lagrangian(&sample, &y));
            let fall = DECREASE * dot(&found.step, &found.step) - noise.objective;
            // (47) and (48). Where rounding left nothing to restore, θ stays.
            let (merit, from, decrease) = match self.merit.lowered(from, restored, decrease, noise)
            {
                Some(merit) => (merit, from, decrease),
                None => (self.merit, restored, 0.0),
            };
            if to.objective <= restored.objective - fall // (46)
                && merit.falls(from, to, decrease, noise) // (49)
                && at.move_to(program, sample)
            {
                (at.y, self.merit) = (y, merit);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The projection on Λ.
fn bounded(mut y: Vec<f64>) -> Vec<f64> {
    y.iter_mut().for_each(|y| *y = y.clamp(-LARGEST_MULTIPLIER, LARGEST_MULTIPLIER));
    y
}
