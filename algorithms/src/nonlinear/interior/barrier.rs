//! The barrier parameter μ.

use std::collections::VecDeque;

use karush_core::settings::interior::BarrierUpdate;

use super::state::Errors;

/// κε. A barrier problem is solved when its error is within this many μ.
const SOLVED: f64 = 10.0;
/// κμ and θμ. Then μ becomes the lesser of this share and this power of itself.
const SHARE: f64 = 0.2;
const POWER: f64 = 1.5;
/// A free μ must keep the error below this share of the worst among so many recent iterates.
const PROGRESS: f64 = 0.9999;
const REMEMBERED: usize = 4;
/// It falls no further than this share of the primal and dual residuals.
const LEAST_SHARE: f64 = 1e-2;
/// τmin. A step goes at least this share of the way to the boundary, if it would cross it.
const LEAST_STEP_SHARE: f64 = 0.99;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    /// Held until the first barrier problem is solved, which finds the central path.
    Centring,
    /// Chosen anew from each predictor step.
    Free,
    /// Held until its barrier problem is solved, and then lowered.
    Monotone,
}

#[derive(Clone, Debug)]
pub struct Barrier {
    pub mu: f64,
    /// The μ at which the tolerances should hold.
    pub floor: f64,
    mode: Mode,
    /// The last μ near whose central path an iterate has been.
    centred: f64,
    infeasibility: f64,
    recent_errors: VecDeque<f64>,
}

impl Barrier {
    pub fn new(update: BarrierUpdate, mu: f64, floor: f64) -> Self {
        let mode = if update == BarrierUpdate::Adaptive { Mode::Centring } else { Mode::Monotone };
        let (mu, recent_errors) = (mu.max(floor), VecDeque::new());
        Self { mu, floor, mode, centred: mu, infeasibility: 0.0, recent_errors }
    }

    pub fn is_free(&self) -> bool {
        self.mode == Mode::Free
    }

    /// τ.
    pub fn step_share(&self) -> f64 {
        (1.0 - self.mu).clamp(LEAST_STEP_SHARE, 1.0 - 1e-12)
    }

    /// Decides, at a new iterate, whether μ is free, and lowers a held one whose problem is solved.
    /// A step too small to matter counts as solving it.
    pub fn review(&mut self, errors: Errors, mean_product: f64, was_step_tiny: bool) {
        let (error, mut is_solved) = (errors.at(0.0), was_step_tiny);
        self.infeasibility = errors.primal.max(errors.dual);
        if self.mode == Mode::Centring && errors.at(self.mu) <= SOLVED * self.mu {
            self.mode = if mean_product > 0.0 { Mode::Free } else { Mode::Monotone };
        }
        if self.is_free() {
            if errors.at(mean_product) <= SOLVED * mean_product {
                self.centred = self.centred.min(mean_product);
            }
            let worst = self.recent_errors.iter().copied().fold(0.0, f64::max);
            if self.recent_errors.len() == REMEMBERED {
                self.recent_errors.pop_front();
                if error > PROGRESS * worst || was_step_tiny {
                    self.hold();
                }
            }
            self.recent_errors.push_back(error);
        }
        while !self.is_free()
            && self.mu > self.floor
            && (is_solved || errors.at(self.mu) <= SOLVED * self.mu)
        {
            self.mu = (SHARE * self.mu).min(self.mu.powf(POWER)).max(self.floor);
            is_solved = false;
        }
    }

    /// Mehrotra's choice, from the mean products now and after the predictor step.
    pub fn follow(&mut self, now: f64, predicted: f64) {
        let least = (LEAST_SHARE * self.infeasibility).min(self.mu);
        let chosen = (predicted / now).powi(3) * now;
        self.mu = chosen.max(least).min(self.centred).max(self.floor);
    }

    /// Gives up a free μ for good, and goes back to where the central path was left.
    pub fn hold(&mut self) {
        if self.is_free() {
            (self.mode, self.mu) = (Mode::Monotone, (SHARE * self.centred).max(self.floor));
        }
    }
}
