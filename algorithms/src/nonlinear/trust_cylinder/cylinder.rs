//! The radius of the cylinder, and the dynamic control of its upper limit.

use karush_core::check::Tolerances;
use karush_core::vector::norm;

use super::horizontal::Step;
use super::lagrangian;
use crate::nonlinear::parts::composite::Iterate;

/// (4.6): the first ρ_max is at least this, and these multiples of ‖c‖ and of n_p.
const FIRST_WIDEST: [f64; 3] = [1e-5, 5.1, 50.0];
/// ρ is at least this share of n_p ρ_max.
const NARROWEST: f64 = 1e-4;
/// (4.2): a fresh ρ is at most this share of ρ_max.
const FRESH: f64 = 0.75;
/// Where n_p vanishes ρ would too, so it has a floor at this share of the tolerance.
const FLOOR_SHARE: f64 = 0.1;
/// The run ends when ρ_max is below this share of the tolerance.
const COLLAPSED_SHARE: f64 = 1e-2;

/// n_p.
pub fn optimality(at: &Iterate) -> f64 {
    norm(&at.split.rest) / (norm(&at.slopes.gradient) + 1.0)
}

pub struct Cylinder {
    /// ρ.
    pub radius: f64,
    /// ρ_max.
    pub widest: f64,
    tolerance: f64,
    /// L_ref.
    reference: f64,
    /// L at the end of the last horizontal step, and ΔL_H, its change along it.
    last: Option<(f64, f64)>,
}

impl Cylinder {
    pub fn new(at: &Iterate, widest: Option<f64>, tolerances: Tolerances) -> Self {
        let [least, per_violation, per_optimality] = FIRST_WIDEST;
        let usual = least.max(per_violation * at.violation()).max(per_optimality * optimality(at));
        let (widest, tolerance) = (widest.unwrap_or(usual), tolerances.allowed(1.0));
        let mut cylinder = Self { radius: 0.0, widest, tolerance, reference: 0.0, last: None };
        cylinder.choose(at);
        cylinder
    }

    /// Step 1.2: ρ from an estimate of n_p that needs no Jacobian, after a step from `at`.
    pub fn guess(&mut self, at: &Iterate, step: &Step) {
        self.last = Some((lagrangian(&step.sample, &at.split.multipliers), step.change));
        let scale = (step.sample.objective - at.sample.objective).abs() + step.length;
        let estimate = if scale > 0.0 { step.change.abs() / scale } else { 0.0 };
        self.radius = (self.widest * estimate.min(FRESH)).max(self.floor(at));
    }

    /// Step 1.3.3: keeps ρ if it suits n_p, and otherwise applies (4.2).
    pub fn choose(&mut self, at: &Iterate) {
        let most = optimality(at) * self.widest;
        if !(NARROWEST * most..=most).contains(&self.radius) {
            self.radius = most.min(FRESH * self.widest);
        }
        self.radius = self.radius.max(self.floor(at));
    }

    /// Step 3: halves ρ_max if the vertical phase has undone too much of the fall in the
    /// Lagrangian. Says whether enough of it is left.
    pub fn control(&mut self, at: &Iterate) -> bool {
        let now = lagrangian(&at.sample, &at.split.multipliers);
        let Some((before, horizontal)) = self.last else {
            self.reference = now;
            return true;
        };
        let vertical = now - before;
        if vertical >= 0.5 * (self.reference - before) {
            self.widest /= 2.0;
        }
        if vertical > -0.5 * horizontal {
            self.reference = now;
        }
        self.widest >= COLLAPSED_SHARE * self.tolerance
    }

    fn floor(&self, at: &Iterate) -> f64 {
        (FLOOR_SHARE * self.tolerance).max(at.rounding().violation)
    }
}
