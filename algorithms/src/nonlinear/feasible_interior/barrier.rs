//! The barrier problem (2.3) at a point, in the scaled variables u of the trust region.
//!
//! The region's norm is ‖(dₓ, S⁻¹dₛ)‖. A bound's slack moves with its variable, so that is ‖u‖ for
//! d = Du, where D⁻² has Σ 1/s² over the variable's bounds, and 1 more unless it is a row's slack.

use karush_core::backend::LinearError;
use karush_core::newton::Bound;
use karush_core::operator::columns;
use karush_core::vector::{entrywise, largest};

use super::slacks::Inside;
use crate::nonlinear::Slopes;
use crate::nonlinear::parts::Boundary;
use crate::nonlinear::parts::composite::{Interrupt, Projection, Split};

pub struct Barrier {
    pub mu: f64,
    /// The number of variables before the slacks.
    decisions: usize,
    /// D.
    pub scales: Vec<f64>,
    /// The means to solve with JD.
    pub projection: Projection,
    /// The scaled gradient of the barrier function, and its split by JD.
    pub gradient: Vec<f64>,
    pub split: Split,
    /// The scaled primal-dual Hessian of the barrier term, which is diagonal.
    pub curvature: Vec<f64>,
}

impl Barrier {
    pub fn new(projection: Projection, decisions: usize, mu: f64) -> Self {
        let (scales, gradient, curvature, split) = Default::default();
        Self { mu, decisions, scales, projection, gradient, split, curvature }
    }

    /// Moves to a point, at the cost of one factorization.
    pub fn linearize(
        &mut self,
        boundary: &Boundary,
        at: &Inside,
        slopes: &Slopes,
        interrupt: Interrupt,
    ) -> Result<(), LinearError> {
        let mut weights = vec![0.0_f64; at.sample.x.len()];
        weights[..self.decisions].fill(1.0);
        for (bound, distance) in boundary.bounds.iter().zip(&at.distances) {
            weights[bound.variable] = weights[bound.variable].hypot(distance.recip());
        }
        self.scales = weights.into_iter().map(f64::recip).collect();
        let scaled = columns(&slopes.jacobian)
            .zip(&self.scales)
            .flat_map(|((_, values), scale)| values.iter().map(move |value| value * scale));
        let mut jacobian = slopes.jacobian.clone();
        jacobian.data_mut().iter_mut().zip(scaled).for_each(|(entry, value)| *entry = value);
        self.projection.update(&jacobian)?;
        self.estimate(boundary, at, slopes, interrupt)
    }

    /// Finds the least-squares multipliers for the present μ, and the curvature that they give.
    pub fn estimate(
        &mut self,
        boundary: &Boundary,
        at: &Inside,
        slopes: &Slopes,
        interrupt: Interrupt,
    ) -> Result<(), LinearError> {
        let pairs = || boundary.bounds.iter().zip(&at.distances);
        self.gradient = entrywise(&self.scales, &slopes.gradient);
        for (bound, distance) in pairs() {
            self.gradient[bound.variable] -=
                bound.sign * self.mu * self.scales[bound.variable] / distance;
        }
        self.split = self.projection.split_finely(&self.gradient, interrupt)?;
        self.curvature = vec![0.0; self.scales.len()];
        for (bound, distance) in pairs() {
            let (j, share) = (bound.variable, self.scales[bound.variable] / distance);
            // The slack times its multiplier. If that has the wrong sign, the primal μ stands in.
            let product = self.mu + bound.sign * share * self.split.rest[j];
            self.curvature[j] += share * share * if product > 0.0 { product } else { self.mu };
        }
        Ok(())
    }

    /// How far the multiplier of a bound falls short of μ/s, or else zero.
    pub fn shortfall(&self, bound: Bound, distance: f64) -> f64 {
        let share = self.scales[bound.variable] / distance;
        (-bound.sign * share * self.split.rest[bound.variable]).max(0.0) / distance
    }

    /// The error in the dual and the complementarity conditions of the barrier problem.
    pub fn error(&self) -> f64 {
        largest(&self.split.rest)
    }

    /// The limits on u that let a step go at most this share of the way to each bound.
    pub fn limits(&self, boundary: &Boundary, at: &Inside, share: f64) -> [Vec<f64>; 2] {
        let mut limits = [f64::NEG_INFINITY, f64::INFINITY].map(|far| vec![far; self.scales.len()]);
        for (bound, distance) in boundary.bounds.iter().zip(&at.distances) {
            limits[usize::from(bound.sign < 0.0)][bound.variable] =
                -bound.sign * share * distance / self.scales[bound.variable];
        }
        limits
    }
}
