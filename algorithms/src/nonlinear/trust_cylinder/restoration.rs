//! Step 1: the vertical phase, which brings a point into its cylinder. See section 4.1.1.

use karush_core::nonlinear::NonlinearError;
use karush_core::settings::trust_cylinder::TrustCylinderSettings;
use karush_core::vector::{along, norm};

use super::Event;
use super::cylinder::Cylinder;
use super::fallback::minimize_violation;
use crate::nonlinear::parts::composite::{
    Dogleg, Interrupt, Iterate, Projection, Region, dead_end, is_violation_stationary,
    linearized_violation, steepest_descent,
};
use crate::nonlinear::{Ending, Observer, Program, Run, Sample, Smooth};

/// The ratios of actual to predicted reduction in ‖c‖² that accept a step, and double the radius.
const ACCEPTANCE: f64 = 1e-3;
const SUCCESS: f64 = 0.5;
const SHRINKAGE: f64 = 0.25;
/// A step that cuts ‖c‖ to this share lets the next keep its Jacobian.
const FAST: f64 = 0.9;
/// After so many steps in a row that do not cut it to this share, the fallback takes over.
const SLOW: f64 = 0.95;
const MOST_SLOW: usize = 3;
/// This many rejections in a row leave nothing of the radius.
const MOST_REJECTIONS: usize = 30;
/// A restoration has failed after this many trials.
const MOST_TRIALS: usize = 3000;
/// The share of ‖c‖ that an iterative solve may leave in a Newton step.
const NEWTON_LAXITY: f64 = 1e-4;

pub struct Restoration<'a> {
    settings: &'a TrustCylinderSettings,
    /// Δ_VS.
    radius: f64,
}

impl<'a> Restoration<'a> {
    pub fn new(settings: &'a TrustCylinderSettings, radius: f64) -> Self {
        Self { settings, radius }
    }

    /// Moves `at` to `sample` or, if that is outside the cylinder, to a restored point. The cylinder
    /// depends on the point, so it repeats until the two agree. Returns the ending if it fails.
    pub fn enter(
        &mut self,
        program: &mut Program,
        (at, mut sample): (&mut Iterate, Sample),
        cylinder: &mut Cylinder,
        run: &mut Run,
        observer: &mut Observer<Event>,
    ) -> Result<Option<Ending>, NonlinearError> {
        loop {
            let interrupt = &|| run.is_interrupted();
            let is_fresh = sample.x == at.sample.x;
            let from = (&mut at.projection, is_fresh);
            self.restore(program, from, (&mut sample, cylinder.radius), interrupt, observer)?;
            let is_restored = norm(&sample.rows) <= cylinder.radius;
            if at.move_to(program, sample, interrupt)?.is_none() {
                let reason = "the derivatives cannot be evaluated at the next point";
                return Ok(Some(Ending::stalled(reason)));
            }
            cylinder.choose(at);
            if at.violation() <= cylinder.radius {
                return Ok(None);
            }
            if !is_restored {
                run.judge(program, &at.sample.x, &at.split.multipliers);
                let reason = "the restoration cannot bring the point into its cylinder";
                return Ok(Some(dead_end(
                    &at.sample,
                    &at.slopes.jacobian,
                    program.bounds(),
                    reason,
                )));
            }
            sample = at.sample.clone();
        }
    }

    /// Lowers ‖c‖ to `target`, or as far as it can. The projection's Jacobian `is_fresh` if it is
    /// that of the sample.
    fn restore(
        &mut self,
        program: &mut Program,
        (projection, mut is_fresh): (&mut Projection, bool),
        (sample, target): (&mut Sample, f64),
        interrupt: Interrupt,
        observer: &mut Observer<Event>,
    ) -> Result<(), NonlinearError> {
        let (mut reuses, mut slow, mut rejections) = (0, 0, 0);
        self.radius = self.radius.max(self.settings.least_radius);
        for _ in 0..MOST_TRIALS {
            let before = norm(&sample.rows);
            if before <= target || rejections >= MOST_REJECTIONS || interrupt() {
                break;
            }
            if !is_fresh && reuses >= self.settings.jacobian_reuses {
                let mut jacobian = projection.jacobian().clone();
                program.jacobian(&sample.x, &mut jacobian)?;
                projection.update(&jacobian)?;
                is_fresh = true;
            }
            if is_fresh && is_violation_stationary(sample, projection.jacobian(), program.bounds())
            {
                break;
            }
            let has_moved = self.dogleg(program, (projection, is_fresh), sample, interrupt)?;
            let share = norm(&sample.rows) / before;
            reuses = match (share <= FAST, is_fresh) {
                (true, true) => 0,
                (true, false) => reuses + 1,
                (false, _) => usize::MAX,
            };
            rejections = if has_moved { 0 } else { rejections + 1 };
            if has_moved {
                observer.show(|| Event::Dogleg { is_reused: !is_fresh });
                (slow, is_fresh) = (if share > SLOW { slow + 1 } else { 0 }, false);
            }
            if slow >= MOST_SLOW {
                minimize_violation(program, (sample, target), interrupt, observer)?;
                slow = 0;
            }
        }
        Ok(())
    }

    /// Tries one step, and says whether it was taken. The failure of an old Jacobian is not held
    /// against the radius.
    fn dogleg(
        &mut self,
        program: &mut Program,
        (projection, is_fresh): (&mut Projection, bool),
        sample: &mut Sample,
        interrupt: Interrupt,
    ) -> Result<bool, NonlinearError> {
        let (rows, before) = (&sample.rows[..], norm(&sample.rows));
        let newton = projection.cancel(rows, NEWTON_LAXITY * before, interrupt)?;
        let jacobian = projection.jacobian();
        let path = Dogleg::new((jacobian, rows), &steepest_descent(jacobian, rows), newton);
        let step = path.step(Region::ball(self.radius));
        let fall = |after: f64| (before - after) * (before + after);
        let predicted = fall(linearized_violation(jacobian, rows, &step));
        let trial = Sample::new(program, along(&sample.x, 1.0, &step)).ok();
        let ratio = trial.as_ref().map_or(0.0, |trial| fall(norm(&trial.rows)) / predicted);
        let Some(trial) = trial.filter(|_| predicted > 0.0 && ratio >= ACCEPTANCE) else {
            if is_fresh {
                self.radius = SHRINKAGE * self.radius.min(norm(&step));
            }
            return Ok(false);
        };
        if ratio >= SUCCESS {
            self.radius = (2.0 * self.radius).min(super::LARGEST_RADIUS);
        }
        *sample = trial;
        Ok(true)
    }
}
