//! Start points for any structure.

use karush_core::backend::LinearError;
use karush_core::check::Tolerances;
use karush_core::interior::{
    LinearSystem, PrimalDual, ProblemData, Residuals, StartPoint, Variables,
};
use karush_core::vector::largest;

/// A start point needs residuals, and has no use for the judgement that comes with them.
const UNJUDGED: Tolerances = Tolerances { absolute: 1.0, relative: 0.0 };

/// Each side is first shifted by this multiple of its worst violation.
const VIOLATION_SHIFT: f64 = 1.5;
/// That shift is at least this much, in a problem whose typical values are about 1.
const LEAST_SHIFT: f64 = 0.1;
/// The second shift is this share of the mean of one side, weighted by the other.
const BALANCING_SHIFT: f64 = 0.3;
/// A slack this many times larger than the move from the guess belongs to a loose bound.
const LOOSE: f64 = 1e3;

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

        // A bound resists change with the weight z/s, which falls as its distance squared.
        let (s, z) = weights.pairs_mut();
        s.iter_mut().zip(z).for_each(|(s, z)| (*s, *z) = (s.max(1.0), s.max(1.0).recip()));
        system.factor(data, &weights)?;

        let mut reach = 1.0_f64;
        for side in [PrimalDual { primal: 1.0, dual: 0.0 }, PrimalDual { primal: 0.0, dual: 1.0 }] {
            data.evaluate(&point, UNJUDGED, &mut residuals);
            residuals.scale(side);
            system.solve(data, &weights, &residuals, &mut step)?;
            point.add(&step, side);
            reach = reach.max(side.primal * largest(step.pairs().0));
        }
        let (s, z) = point.pairs_mut();
        shift_inside(s, z, LOOSE * reach);
        Ok(point)
    }
}

/// Makes s and z positive, with products of a like size. Slacks above `loose` would swamp the
/// means, so they are left out, and their multipliers made small instead.
fn shift_inside(s: &mut [f64], z: &mut [f64], loose: f64) {
    for side in [&mut *s, &mut *z] {
        let shift = (VIOLATION_SHIFT * violation(side)).max(LEAST_SHIFT);
        side.iter_mut().for_each(|value| *value += shift);
    }
    let (mut product, mut sum_s, mut sum_z, mut count) = (0.0, 0.0, 0.0, 0.0);
    for (s, z) in s.iter().zip(&*z).filter(|(s, _)| **s <= loose) {
        (product, sum_s, sum_z, count) = (product + s * z, sum_s + s, sum_z + z, count + 1.0);
    }
    let mean = if count > 0.0 { product / count } else { 1.0 };
    for (s, z) in s.iter_mut().zip(z) {
        if *s > loose {
            *z = mean / *s;
        } else {
            *s += BALANCING_SHIFT * product / sum_z;
            *z += BALANCING_SHIFT * product / sum_s;
        }
    }
}

/// How far the least value lies below zero.
fn violation(values: &[f64]) -> f64 {
    -values.iter().copied().fold(0.0, f64::min)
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
        let shift = OOQP_SHIFT + 2.0 * violation(s).max(violation(z));
        s.iter_mut().chain(z).for_each(|value| *value += shift);
        Ok(point)
    }
}
