//! Powell's dogleg for min ‖c + Jv‖ within a region.

use karush_core::operator::{times, transpose_times};
use karush_core::vector::{along, dot, norm, scaled};
use sprs::CsMat;

use super::Region;

/// −Jᵀc, the usual first leg.
pub fn steepest_descent(jacobian: &CsMat<f64>, rows: &[f64]) -> Vec<f64> {
    scaled(-1.0, &transpose_times(jacobian, rows))
}

/// ‖c + Jv‖.
pub fn linearized_violation(jacobian: &CsMat<f64>, rows: &[f64], step: &[f64]) -> f64 {
    norm(&along(rows, 1.0, &times(jacobian, step)))
}

/// The path from the origin to the best point along a Cauchy direction, and on to the Newton point.
#[derive(Clone, Debug)]
pub struct Dogleg<'a> {
    jacobian: &'a CsMat<f64>,
    rows: &'a [f64],
    cauchy: Vec<f64>,
    newton: Vec<f64>,
}

impl<'a> Dogleg<'a> {
    /// The path with this first direction, whose length does not matter, and this solution of
    /// Jv = −c.
    pub fn new(
        (jacobian, rows): (&'a CsMat<f64>, &'a [f64]),
        direction: &[f64],
        newton: Vec<f64>,
    ) -> Self {
        let change = times(jacobian, direction);
        let length = -dot(rows, &change) / dot(&change, &change);
        let cauchy = scaled(if length.is_finite() { length } else { 0.0 }, direction);
        Self { jacobian, rows, cauchy, newton }
    }

    /// Drops a Newton point that is nearer than the Cauchy point. After steepest descent only an
    /// error in its solve can make it so.
    #[must_use]
    pub fn distrusting_short_newton(mut self) -> Self {
        if norm(&self.newton) < norm(&self.cauchy) {
            self.newton.clone_from(&self.cauchy);
        }
        self
    }

    /// The point where the path ends or leaves the region. If the box is what stops it, the
    /// straight way to the Newton point is taken when that gains more.
    pub fn step(&self, region: Region) -> Vec<f64> {
        let free = self.follow(Region::ball(region.radius));
        if region.is_in_box(&free) {
            return free;
        }
        let origin = vec![0.0; free.len()];
        self.better(self.follow(region), towards(&origin, &self.newton, region))
    }

    /// The second leg can lose only if the Newton point is inexact, and is then left out.
    fn follow(&self, region: Region) -> Vec<f64> {
        let origin = vec![0.0; self.cauchy.len()];
        if region.reach(&origin, &self.cauchy) < 1.0 {
            return towards(&origin, &self.cauchy, region);
        }
        self.better(self.cauchy.clone(), towards(&self.cauchy, &self.newton, region))
    }

    fn better(&self, usual: Vec<f64>, rival: Vec<f64>) -> Vec<f64> {
        let violation = |step: &[f64]| linearized_violation(self.jacobian, self.rows, step);
        if violation(&rival) < violation(&usual) { rival } else { usual }
    }
}

/// The farthest point of a segment that is within the region.
fn towards(from: &[f64], to: &[f64], region: Region) -> Vec<f64> {
    let leg = along(to, -1.0, from);
    along(from, region.reach(from, &leg).min(1.0), &leg)
}
