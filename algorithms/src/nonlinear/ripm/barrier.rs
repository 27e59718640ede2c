//! The barrier (82) and its multipliers.

use crate::nonlinear::parts::Boundary;

/// κ_bar, the cap on each z/s in Θ (48).
const GREATEST_CURVATURE: f64 = 1e6;
/// κ_zl and κ_zu of (29).
const MULTIPLIER_RANGE: (f64, f64) = (0.5, 1e20);

/// With no bounds and μ = 0 it is no barrier at all.
#[derive(Default)]
pub struct Barrier {
    pub mu: f64,
    pub boundary: Boundary,
    pub slacks: Vec<f64>,
    pub z: Vec<f64>,
}

impl Barrier {
    pub fn new(boundary: Boundary, x: &[f64], mu: f64) -> Self {
        let slacks = boundary.slacks(x);
        Self { mu, z: vec![1.0; slacks.len()], slacks, boundary }
    }

    /// ‖Sz − μe‖.
    pub fn off_centre(&self) -> f64 {
        self.slacks.iter().zip(&self.z).map(|(s, z)| (s * z - self.mu).powi(2)).sum::<f64>().sqrt()
    }

    /// Adds the barrier's gradient, and overwrites `theta` with Θ.
    pub fn add_derivatives(&self, gradient: &mut [f64], theta: &mut [f64]) {
        theta.fill(0.0);
        for (bound, (s, z)) in self.boundary.bounds.iter().zip(self.slacks.iter().zip(&self.z)) {
            gradient[bound.variable] -= bound.sign * self.mu / s;
            theta[bound.variable] += (z / s).min(GREATEST_CURVATURE);
        }
    }

    /// How much a step lowers the barrier.
    pub fn relief(&self, step: &[f64]) -> f64 {
        let changes = self.boundary.changes(step).zip(&self.slacks);
        self.mu * changes.map(|(change, s)| (change / s).ln_1p()).sum::<f64>()
    }

    /// Follows a step that has led to `x`: (28), clipped by (29).
    pub fn follow(&mut self, x: &[f64], step: &[f64]) {
        let (mu, (low, high), next) = (self.mu, MULTIPLIER_RANGE, self.boundary.slacks(x));
        for (k, change) in self.boundary.changes(step).enumerate() {
            let (z, central) = (self.z[k], mu / next[k]);
            let least = low * z.min(central).min(1.0);
            let greatest = z.max(high * central.max(mu.recip()).max(1.0));
            self.z[k] = ((mu - z * change) / self.slacks[k]).max(least).min(greatest);
        }
        self.slacks = next;
    }

    /// Puts each variable that is near enough to a bound onto it.
    pub fn cross_over(&self, x: &mut [f64]) {
        let (root, fourth_root) = (self.mu.sqrt(), self.mu.powf(0.25));
        for (k, (bound, &limit)) in
            self.boundary.bounds.iter().zip(&self.boundary.limits).enumerate()
        {
            let (s, z) = (self.slacks[k], self.z[k]);
            // Of two bounds that are both so near, the nearer one wins.
            let is_nearest = !self.has_nearer(k);
            if is_nearest && (s < root || s.max(z) < fourth_root) {
                x[bound.variable] = limit;
            }
        }
    }

    fn has_nearer(&self, k: usize) -> bool {
        let bounds = &self.boundary.bounds;
        let is_nearer = |other: usize| {
            bounds.get(other).is_some_and(|b| b.variable == bounds[k].variable)
                && self.slacks[other] < self.slacks[k]
        };
        is_nearer(k + 1) || k.checked_sub(1).is_some_and(is_nearer)
    }
}
