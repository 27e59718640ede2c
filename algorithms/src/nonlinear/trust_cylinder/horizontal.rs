//! Step 4: a tangent step that lowers the Lagrangian and stays within twice the cylinder.

use karush_core::backend::LinearError;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::trust_cylinder::TrustCylinderSettings;
use karush_core::vector::{along, norm};

use super::cylinder::optimality;
use super::{Event, LARGEST_RADIUS, lagrangian};
use crate::nonlinear::parts::composite::{
    Forecast, Hessian, Interrupt, Iterate, Region, Rounding, Steihaug,
};
use crate::nonlinear::{Observer, Program, Run, Sample};

/// The factor by which conjugate gradients cut the residual. Near a solution it is √n_p.
const LOOSEST: f64 = 0.01;
/// Below this violation, a step that doubles it is corrected whatever the cylinder allows.
const NEARLY_FEASIBLE: f64 = 1e-5;
/// The share of its right-hand side that an iterative solve may leave of a correction.
const CORRECTION_LAXITY: f64 = 1e-4;
/// After this many rejections the point stays where it is.
const MOST_TRIALS: usize = 100;

/// An accepted step.
pub struct Step {
    /// Where it leads.
    pub sample: Sample,
    /// ΔL_H.
    pub change: f64,
    /// ‖δ_t‖.
    pub length: f64,
    pub is_corrected: bool,
    /// Whether its gain is lost in rounding.
    pub is_blurred: bool,
}

pub struct Horizontal<'a> {
    settings: &'a TrustCylinderSettings,
    radius: f64,
}

impl<'a> Horizontal<'a> {
    pub fn new(settings: &'a TrustCylinderSettings, radius: f64) -> Self {
        Self { settings, radius }
    }

    pub fn step(
        &mut self,
        program: &mut Program,
        at: &mut Iterate,
        (hessian, cylinder): (&Hessian, f64),
        run: &Run,
        observer: &mut Observer<Event>,
    ) -> Result<Step, NonlinearError> {
        let (settings, interrupt) = (self.settings, &|| run.is_interrupted());
        let iteration = Steihaug::new(LOOSEST.min(optimality(at).sqrt()));
        let rounding = Rounding { violation: 0.0, ..at.rounding() };
        let mut may_correct = settings.correction;
        self.radius = self.radius.max(settings.least_radius).min(LARGEST_RADIUS);
        for _ in 0..if at.is_determined() { 0 } else { MOST_TRIALS } {
            let point = (&at.sample.x[..], &at.split.multipliers[..]);
            let mut product = |vector: &[f64]| hessian.times(program, point, vector);
            let (quadratic, region) =
                ((&at.split.rest[..], &mut product as _), Region::ball(self.radius));
            let tangent = iteration.solve(&mut at.projection, quadratic, region, interrupt)?;
            let length = norm(&tangent.step);
            if !length.is_normal() {
                break;
            }
            if let Ok(mut sample) = Sample::new(program, along(&at.sample.x, 1.0, &tangent.step)) {
                let mut is_corrected = false;
                if may_correct && has_strayed(at.violation(), norm(&sample.rows), cylinder) {
                    is_corrected = correct(program, at, &mut sample, interrupt)?;
                    may_correct = is_corrected;
                }
                let (y, violation) = (&at.split.multipliers, norm(&sample.rows));
                let change = lagrangian(&sample, y) - lagrangian(&at.sample, y);
                let forecast = Forecast { model: tangent.model, gain: 0.0, rounding };
                let ratio = forecast.ratio(0.0, (-change, 0.0));
                let is_accepted = violation <= 2.0 * cylinder && ratio >= settings.acceptance;
                let step = tangent.step;
                observer.show(|| Event::Trial {
                    step,
                    violation,
                    change,
                    ratio,
                    is_corrected,
                    is_accepted,
                });
                if is_accepted {
                    self.radius *= if ratio > settings.success { settings.growth } else { 1.0 };
                    let is_blurred = forecast.is_blurred(0.0);
                    return Ok(Step { sample, change, length, is_corrected, is_blurred });
                }
            }
            // A radius that still holds the step would only bring the same step again.
            self.radius *= settings.shrinkage;
            while self.radius >= length {
                self.radius *= settings.shrinkage;
            }
        }
        let sample = at.sample.clone();
        Ok(Step { sample, change: 0.0, length: 0.0, is_corrected: false, is_blurred: true })
    }
}

/// The test of section 4.1.4, on the violations before and after a step.
fn has_strayed(before: f64, after: f64, cylinder: f64) -> bool {
    after > (2.0 * cylinder).min(2.0 * before + 0.5 * cylinder)
        || (before <= NEARLY_FEASIBLE && after > NEARLY_FEASIBLE.max(2.0 * before))
}

/// Takes back to first order what the step has added to the rows, unless that does not lower the
/// violation. Says whether it did.
fn correct(
    program: &mut Program,
    at: &mut Iterate,
    trial: &mut Sample,
    interrupt: Interrupt,
) -> Result<bool, LinearError> {
    let added = along(&trial.rows, -1.0, &at.sample.rows);
    let correction = at.projection.cancel(&added, CORRECTION_LAXITY * norm(&added), interrupt)?;
    let corrected = Sample::new(program, along(&trial.x, 1.0, &correction)).ok();
    let better = corrected.filter(|corrected| norm(&corrected.rows) < norm(&trial.rows));
    Ok(better.map(|better| *trial = better).is_some())
}
