//! The barrier parameter μ.

use std::collections::VecDeque;

use karush_core::settings::BarrierUpdate;

use super::state::Errors;

/// κε. A barrier problem is solved when its error is within this many μ.
const SOLVED: f64 = 10.0;
/// κμ and θμ. Then μ becomes the lesser of this share and this power of itself.
const SHARE: f64 = 0.2;
const POWER: f64 = 1.5;
/// A free μ must keep the error below this share of the worst among so many recent iterates.
const PROGRESS: f64 = 0.9999;
const REMEMBERED: usize = 4;
/// If it does not, μ is held at this share of the mean product until that problem is solved.
const HELD_SHARE: f64 = 0.8;
/// τmin. A step goes at least this share of the way to the boundary, if it would cross it.
const LEAST_STEP_SHARE: f64 = 0.99;

#[derive(Clone, Debug)]
pub struct Barrier {
    pub mu: f64,
    /// The μ at which the tolerances should hold.
    pub floor: f64,
    /// Whether μ follows the predictor step, and is not held until its problem is solved.
    pub is_free: bool,
    update: BarrierUpdate,
    ceiling: f64,
    recent_errors: VecDeque<f64>,
}

impl Barrier {
    pub fn new(update: BarrierUpdate, mu: f64, floor: f64) -> Self {
        Self {
            mu: mu.max(floor),
            floor,
            is_free: false,
            update,
            ceiling: 1e5,
            recent_errors: VecDeque::new(),
        }
    }

    /// τ.
    pub fn step_share(&self) -> f64 {
        (1.0 - self.mu).clamp(LEAST_STEP_SHARE, 1.0 - 1e-12)
    }

    /// Decides, at a new iterate, whether μ is free, and lowers a held one whose problem is solved.
    /// A step too small to matter counts as solving it.
    pub fn review(&mut self, errors: Errors, mean_product: f64, was_step_tiny: bool) {
        let error = errors.at(0.0);
        let worst = self.recent_errors.iter().copied().fold(0.0, f64::max);
        let is_progress = self.recent_errors.len() < REMEMBERED || error <= PROGRESS * worst;
        if self.is_free {
            if is_progress && !was_step_tiny {
                self.remember(error);
            } else {
                self.hold(mean_product);
            }
            return;
        }
        if !was_step_tiny && errors.at(self.mu) > SOLVED * self.mu {
            return;
        }
        if self.update == BarrierUpdate::Adaptive
            && is_progress
            && mean_product > 0.0
            && !was_step_tiny
        {
            (self.is_free, self.ceiling) = (true, self.mu);
            return self.remember(error);
        }
        self.lower();
        while self.mu > self.floor && errors.at(self.mu) <= SOLVED * self.mu {
            self.lower();
        }
    }

    /// Mehrotra's choice, from the mean products now and after the predictor step.
    pub fn follow(&mut self, now: f64, predicted: f64) {
        let centring = (predicted / now).powi(3).min(100.0);
        self.mu = (centring * now).min(self.ceiling).max(self.floor);
    }

    pub fn hold(&mut self, mean_product: f64) {
        if std::mem::take(&mut self.is_free) {
            self.mu = (HELD_SHARE * mean_product).min(self.ceiling).max(self.floor);
        }
    }

    fn lower(&mut self) {
        self.mu = (SHARE * self.mu).min(self.mu.powf(POWER)).max(self.floor);
    }

    fn remember(&mut self, error: f64) {
        if self.recent_errors.len() == REMEMBERED {
            self.recent_errors.pop_front();
        }
        self.recent_errors.push_back(error);
    }
}
