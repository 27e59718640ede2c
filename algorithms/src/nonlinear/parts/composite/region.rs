//! Where a step may go.

use karush_core::problem::Intervals;
use karush_core::vector::{dot, norm};

/// A ball about the origin, and perhaps a box that holds the origin too.
#[derive(Clone, Copy, Debug)]
pub struct Region<'a> {
    /// The ball's radius.
    pub radius: f64,
    /// The limits on each entry of a step.
    pub limits: Option<Intervals<'a>>,
}

impl Region<'_> {
    /// A ball alone.
    pub fn ball(radius: f64) -> Self {
        Self { radius, limits: None }
    }

    /// The radius that a step leaves for another that is orthogonal to it.
    pub fn radius_left(radius: f64, step: &[f64]) -> f64 {
        radius * (1.0 - (norm(step) / radius).powi(2)).max(0.0).sqrt()
    }

    /// Whether a step is within the limits, whatever its length.
    pub fn is_in_box(&self, step: &[f64]) -> bool {
        let is_within = |((lower, upper), entry): ((f64, f64), _)| (lower..=upper).contains(entry);
        self.limits.is_none_or(|limits| limits.iter().zip(step).all(is_within))
    }

    /// The multiple of `direction` that leads from a point of the region to its edge.
    pub fn reach(&self, from: &[f64], direction: &[f64]) -> f64 {
        self.to_sphere(from, direction).min(self.to_box(from, direction))
    }

    /// The same for the ball alone.
    pub fn to_sphere(&self, from: &[f64], direction: &[f64]) -> f64 {
        let length = norm(direction);
        if length == 0.0 || self.radius.is_infinite() {
            return f64::INFINITY;
        }
        let outwards = dot(from, direction) / length;
        let room = (self.radius.powi(2) - dot(from, from)).max(0.0);
        let root = (outwards * outwards + room).sqrt();
        // Of the two forms of the root, this is the one without cancellation.
        (if outwards > 0.0 { room / (root + outwards) } else { root - outwards }) / length
    }

    /// The same for the box alone.
    pub fn to_box(&self, from: &[f64], direction: &[f64]) -> f64 {
        let Some(limits) = self.limits else { return f64::INFINITY };
        let moves = limits.iter().zip(from).zip(direction).filter(|&(_, &rate)| rate != 0.0);
        let lengths = moves.map(|(((lower, upper), from), &rate)| {
            ((if rate > 0.0 { upper } else { lower }) - from) / rate
        });
        lengths.fold(f64::INFINITY, f64::min).max(0.0)
    }
}
