//! The composite step (5.20), in the scaled variables.

use karush_core::backend::LinearError;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::times;
use karush_core::problem::Intervals;
use karush_core::settings::feasible_interior::CauchyDirection;
use karush_core::vector::{along, dot, entrywise, norm, scaled};

use super::search::Search;
use crate::nonlinear::Program;
use crate::nonlinear::parts::composite::{
    Dogleg, Exit, Forecast, Interrupt, Region, Rounding, Steihaug, linearized_violation,
    steepest_descent,
};

/// θ, the share of the radius that the normal step may use.
const NORMAL_SHARE: f64 = 0.8;
/// A step goes at most this share of the way to a bound, and its normal part half as far.
pub const BOUNDARY_SHARE: f64 = 0.995;
/// The barrier's pull on a slack is μ, so conjugate gradients must leave less to notice it.
const RESOLVED: f64 = 0.3;
/// The tightest and the loosest factor by which they cut the residual.
const TOLERANCES: (f64, f64) = (1e-8, 0.01);
/// A normal step that leaves more than this share of the violation was cut short.
const CUT: f64 = 1e-6;

pub struct Composite {
    pub normal: Vec<f64>,
    pub tangential: Vec<f64>,
    pub forecast: Forecast,
    pub is_normal_cut: bool,
    pub is_tangential_cut: bool,
}

pub fn boxed(radius: f64, [lower, upper]: &[Vec<f64>; 2]) -> Region<'_> {
    Region { radius, limits: Some(Intervals { lower, upper }) }
}

impl Search<'_> {
    pub fn compose(
        &mut self,
        program: &mut Program,
        interrupt: Interrupt,
    ) -> Result<Composite, NonlinearError> {
        let (normal, weights) = (self.normal_step(interrupt)?, self.row_weights());
        let (model, sample) = (&mut self.model, &self.at.sample);
        let limits = model.limits(&self.slacks.boundary, &self.at, BOUNDARY_SHARE);
        let limits = limits.map(|limits| along(&limits, -1.0, &normal));
        let region = boxed(Region::radius_left(self.radius, &normal), &limits);

        let point = (&sample.x[..], &weights[..]);
        let mut hessian = |u: &[f64]| {
            let product = self.hessian.times(program, point, &entrywise(&model.scales, u))?;
            Ok(along(&entrywise(&model.scales, &product), 1.0, &entrywise(&model.curvature, u)))
        };
        let bend = hessian(&normal)?;
        let gradient = along(&model.split.rest, 1.0, &bend);
        let needed = RESOLVED * model.mu / norm(&model.split.rest);
        let iteration = Steihaug::new(TOLERANCES.0.max(needed).min(TOLERANCES.1));
        let found =
            iteration.solve(&mut model.projection, (&gradient, &mut hessian), region, interrupt)?;

        let violation = norm(&sample.rows);
        let remaining = linearized_violation(model.projection.jacobian(), &sample.rows, &normal);
        let rounding = Rounding::new(sample, &self.slopes, &model.split.multipliers);
        let change = dot(&model.gradient, &normal) + 0.5 * dot(&bend, &normal) + found.model;
        Ok(Composite {
            forecast: Forecast { model: change, gain: violation - remaining, rounding },
            is_normal_cut: remaining > CUT * violation + rounding.violation,
            is_tangential_cut: found.exit != Exit::Inside,
            tangential: found.step,
            normal,
        })
    }

    /// The multipliers for the Hessian. The reset puts μ/s times a row's curvature into the merit
    /// function, so a model with much less would creep along a curved edge and never leave it.
    pub fn row_weights(&self) -> Vec<f64> {
        let mut weights = self.model.split.multipliers.clone();
        for (row, side) in self.slacks.honoured_sides() {
            let bound = self.slacks.boundary.bounds[side];
            weights[row] += bound.sign * self.model.shortfall(bound, self.at.distances[side]);
        }
        weights
    }

    /// The dogleg for (5.21).
    fn normal_step(&mut self, interrupt: Interrupt) -> Result<Vec<f64>, LinearError> {
        let (rows, projection) = (&self.at.sample.rows[..], &mut self.model.projection);
        let newton = projection.cancel(rows, 0.0, interrupt)?;
        let mut direction = steepest_descent(projection.jacobian(), rows);
        if self.slacks.is_honouring && self.settings.cauchy == CauchyDirection::Modified {
            // (5.30): the shortest direction that changes the other rows as steepest descent does,
            // and moves each honoured slack with its row.
            let mut change = scaled(-1.0, &times(projection.jacobian(), &direction));
            self.slacks.honoured_rows().for_each(|row| change[row] = 0.0);
            direction = projection.cancel(&change, 0.0, interrupt)?;
        }
        let limits = self.model.limits(&self.slacks.boundary, &self.at, 0.5 * BOUNDARY_SHARE);
        let path = Dogleg::new((self.model.projection.jacobian(), rows), &direction, newton);
        Ok(path.step(boxed(NORMAL_SHARE * self.radius, &limits)))
    }
}
