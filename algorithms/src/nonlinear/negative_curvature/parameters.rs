//! The augmented Lagrangian (3), and the rules of section 5 for its vectors ρ and μ.

use karush_core::settings::negative_curvature::NegativeCurvatureSettings;
use karush_core::vector::{dot, norm};

use super::state::State;
use crate::nonlinear::parts::barrier::least_mu;
use crate::nonlinear::{Program, Run, Sample};

/// δ̄_ρ grows by this factor whenever a penalty falls, so that they settle.
const RELUCTANCE_GROWTH: f64 = 2.0;
/// β_c is at least this many times the violation.
const LEAST_ROOM: f64 = 1.0001;
/// The cap of (58).
const SLOWEST_DECREASE: f64 = 0.25;
/// The least μ, as a share of the tolerance.
const FLOOR_SHARE: f64 = 0.01;

pub struct Parameters<'a> {
    settings: &'a NegativeCurvatureSettings,
    /// One μ for each bound.
    pub mu: Vec<f64>,
    /// One ρ for each row.
    pub rho: Vec<f64>,
    /// β_c, the limit (38) on ‖c‖.
    pub most_violation: f64,
    least_mu: f64,
    /// δ̄_ρ.
    reluctance: f64,
}

impl<'a> Parameters<'a> {
    pub fn new(state: &State, program: &Program, run: &Run<'_, 'a>) -> Self {
        let mut parameters = Self {
            settings: &run.settings().negative_curvature,
            mu: state.products(),
            rho: vec![0.0; state.y.len()],
            least_mu: least_mu(FLOOR_SHARE, run.tolerances(), program, state.z.len()),
            most_violation: 1.0,
            reluctance: 1.0,
        };
        parameters.mu = parameters.targets(state);
        parameters
    }

    /// L_A.
    pub fn merit(&self, sample: &Sample, slacks: &[f64], y: &[f64]) -> f64 {
        let barrier: f64 = self.mu.iter().zip(slacks).map(|(mu, s)| mu * s.ln()).sum();
        let penalty: f64 = self.rho.iter().zip(&sample.rows).map(|(rho, c)| rho * c * c).sum();
        sample.objective - barrier - dot(y, &sample.rows) + penalty / 2.0
    }

    /// λ − Rc.
    pub fn shifted(&self, y: &[f64], rows: &[f64]) -> Vec<f64> {
        y.iter().zip(&self.rho).zip(rows).map(|((y, rho), c)| y - rho * c).collect()
    }

    /// (50) and (51): moves ρ, so that ζᵀρ is at least `needed`.
    pub fn update_penalties(&mut self, gains: &[f64], needed: f64) {
        let size: f64 = gains.iter().map(|gain| gain.max(0.0).powi(2)).sum();
        let factor = Some(needed.max(0.0) / size).filter(|f| f.is_finite()).unwrap_or(0.0);
        let mut has_fallen = false;
        for (rho, gain) in self.rho.iter_mut().zip(gains) {
            let least = factor * gain.max(0.0);
            let trial = (*rho * (self.reluctance + least)).sqrt();
            if self.settings.penalty_growth * least > *rho {
                *rho = self.settings.penalty_growth * least;
            } else if *rho > 0.0 && trial <= *rho / 2.0 {
                (*rho, has_fallen) = (trial, true);
            }
        }
        self.reluctance *= if has_fallen { RELUCTANCE_GROWTH } else { 1.0 };
    }

    /// Section 7.4, but always above the present violation, which a short step hardly changes.
    pub fn update_violation(&mut self, rows: &[f64]) {
        let violation = norm(rows);
        let mean = (self.settings.violation_growth * violation * self.most_violation).sqrt();
        self.most_violation = mean.max(LEAST_ROOM * violation).max(1.0);
    }

    /// (57).
    pub fn update_barriers(&mut self, state: &State) {
        for (target, mu) in self.targets(state).into_iter().zip(&mut self.mu) {
            if target < *mu {
                *mu = (self.settings.barrier_decrease * target).max(self.least_mu);
            }
        }
    }

    /// δ max(μ*, μ̂), from (52) to (58).
    fn targets(&self, state: &State) -> Vec<f64> {
        let products = state.products();
        let weight = self.settings.centrality_weight;
        let bounds = state.slacks.iter().zip(&state.z).zip(&self.mu);
        let mut errors = state.stationarity(&state.estimate, &state.z);
        errors.extend(&state.sample.rows);
        errors
            .extend(bounds.map(|((s, z), mu)| (1.0 - weight) * s * z + weight * (z - mu / s + mu)));
        let error = norm(&errors);
        let error = if error >= 1.0 { error } else { error * error };

        let (size, mean) = (norm(&products), products.iter().sum::<f64>() / products.len() as f64);
        let decrease = (-error.recip()).exp().min(SLOWEST_DECREASE);
        let spread = self.settings.barrier_spread * size;
        let target = |product: &f64| (error * (product + spread) / (size * size)).max(mean);
        products.iter().map(|product| (decrease * target(product)).max(self.least_mu)).collect()
    }
}
