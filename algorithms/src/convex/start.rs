//! Start points for any structure.

use karush_core::backend::LinearError;
use karush_core::check::Tolerances;
use karush_core::interior::{
    LinearSystem, PrimalDual, ProblemData, Residuals, StartPoint, Variables,
};
use karush_core::knob;
use karush_core::vector::largest;

/// A start point needs residuals, and has no use for the judgement that comes with them.
const UNJUDGED: Tolerances = Tolerances { absolute: 1.0, relative: 0.0 };

/// Mehrotra's start, the default: the least changes to the guess that satisfy the primal and then
/// the dual equations, shifted inside the bounds and balanced.
#[derive(Clone, Copy, Debug, Default)]
pub struct LeastSquaresStart;

impl<D: ProblemData> StartPoint<D> for LeastSquaresStart {
    fn start(
        &mut self,
        data: &D,
        system: &mut dyn LinearSystem<D>,
    ) -> Result<D::Variables, LinearError> {
        let mut point = data.guess();
        let (mut residuals, mut step, mut weights) =
            (data.residuals(), point.clone(), point.clone());
        if point.pairs().0.is_empty() {
            return Ok(point);
        }

        // A bound resists the change with the weight z/s, so less the further off it is.
        let (s, z) = weights.pairs_mut();
        let (power, w) = (knob("SPOW", 1.0), knob("SW", 1.0));
        for (s, z) in s.iter_mut().zip(z) {
            *s = s.max(1.0);
            *z = w * s.powf(-power);
        }
        system.factor(data, &weights)?;

        let mode = knob("SMODE", 0.0);
        data.evaluate(&point, UNJUDGED, &mut residuals);
        residuals.scale(PrimalDual { primal: 1.0, dual: if mode == 1.0 { 1.0 } else { 0.0 } });
        system.solve(data, &weights, &residuals, &mut step)?;
        point.add(&step, PrimalDual { primal: 1.0, dual: if mode == 1.0 { 1.0 } else { 0.0 } });
        let reach = largest(step.pairs().0).max(1.0);
        if mode != 1.0 {
            data.evaluate(&point, UNJUDGED, &mut residuals);
            residuals.scale(PrimalDual { primal: 0.0, dual: 1.0 });
            system.solve(data, &weights, &residuals, &mut step)?;
            point.add(&step, PrimalDual { primal: 0.0, dual: 1.0 });
        }

        let (s, z) = point.pairs_mut();
        let far = knob("FAR", 1e3) * reach;
        let deficit = |values: &[f64]| -values.iter().copied().fold(0.0, f64::min);
        let floor = knob("SFLOOR", 1e-2);
        let (shift_s, shift_z) = ((1.5 * deficit(s)).max(floor), (1.5 * deficit(z)).max(floor));
        let (mut product, mut sum_s, mut sum_z) = (0.0, 0.0, 0.0);
        for (s, z) in s.iter().zip(&*z).filter(|(s, _)| **s <= far) {
            product += (s + shift_s) * (z + shift_z);
            sum_s += s + shift_s;
            sum_z += z + shift_z;
        }
        let k = knob("SK", 0.5);
        let (shift_s, shift_z) = if product > 0.0 {
            (shift_s + k * product / sum_z, shift_z + k * product / sum_s)
        } else {
            (shift_s, shift_z)
        };
        for (s, z) in s.iter_mut().zip(z) {
            *z = (*z + shift_z) * if *s > far { far / *s } else { 1.0 };
            *s += shift_s;
        }
        Ok(point)
    }
}

/// The start of Gertz and Wright: one affine-scaling step from s = z = √N, where N is the largest
/// magnitude in the data, and then a large shift.
#[derive(Clone, Copy, Debug, Default)]
pub struct OoqpStart;

/// What OOQP adds to every slack and multiplier, beyond twice their worst violation.
const OOQP_SHIFT: f64 = 1000.0;

impl<D: ProblemData> StartPoint<D> for OoqpStart {
    fn start(
        &mut self,
        data: &D,
        system: &mut dyn LinearSystem<D>,
    ) -> Result<D::Variables, LinearError> {
        let mut point = data.guess();
        let (mut residuals, mut step) = (data.residuals(), point.clone());
        let (s, z) = point.pairs_mut();
        let root = data.norm().max(1.0).sqrt();
        s.iter_mut().chain(z).for_each(|value| *value = root);

        data.evaluate(&point, UNJUDGED, &mut residuals);
        residuals.aim_at_zero(&point);
        system.factor(data, &point)?;
        system.solve(data, &point, &residuals, &mut step)?;
        point.add(&step, PrimalDual::both(1.0));

        let (s, z) = point.pairs_mut();
        let violation = -s.iter().chain(&*z).copied().fold(0.0, f64::min);
        s.iter_mut().chain(z).for_each(|value| *value += OOQP_SHIFT + 2.0 * violation);
        Ok(point)
    }
}
