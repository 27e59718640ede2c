//! The penalty parameter: (4.14) and Algorithm 4.2.

use karush_core::settings::byrd_omojokun::ByrdOmojokunSettings;
use karush_core::vector::{largest, norm};

use crate::nonlinear::parts::composite::{Forecast, Iterate};

/// The penalty exceeds by this the one at which a step would promise nothing.
const MARGIN: f64 = 0.1;
/// Heuristic II raises the penalty by at most this factor, unless the violation fell by as much.
const FACTOR: f64 = 5.0;
/// It looks this many times the recent rise ahead.
const FORESIGHT: f64 = 25.0;
/// It lowers the penalty once the vertical step is within this share of its radius, and no row
/// misses by more than 10⁴ times the paper's tolerance.
const SHORT: f64 = 0.1;
const NEARLY_FEASIBLE: f64 = 0.1;

pub struct Penalty {
    value: f64,
    first: f64,
    is_heuristic: bool,
    /// μ and ‖c‖ where the last accepted step began.
    earlier: Option<(f64, f64)>,
    /// Whether each of the last two steps was rejected.
    rejections: [bool; 2],
}

impl Penalty {
    pub fn new(settings: &ByrdOmojokunSettings) -> Self {
        let (first, is_heuristic) = (settings.first_penalty, settings.penalty_heuristic);
        Self { value: first, first, is_heuristic, earlier: None, rejections: [false; 2] }
    }

    /// μ⁺, for a step whose vertical part takes this share of its radius.
    pub fn propose(&self, at: &Iterate, forecast: &Forecast, vertical_share: f64) -> f64 {
        let needed = forecast.break_even().map_or(0.0, |penalty| penalty + MARGIN);
        if !self.is_heuristic {
            return self.value.max(needed);
        }
        if needed <= self.value {
            let is_near = vertical_share < SHORT && largest(&at.sample.rows) < NEARLY_FEASIBLE;
            let lowered = self.first.max(needed).max(norm(&at.split.multipliers));
            return if is_near { lowered } else { self.value };
        }
        match self.earlier {
            Some((penalty, violation))
                if needed < FACTOR * self.value
                    && self.value > penalty
                    && at.violation() > violation / FACTOR
                    && self.rejections.contains(&true) =>
            {
                (FACTOR * self.value).min(needed + FORESIGHT * (needed - penalty))
            }
            _ => needed,
        }
    }

    /// Takes in μ⁺ and the violation at the start of an accepted step, or else a rejection.
    pub fn record(&mut self, accepted: Option<(f64, f64)>) {
        self.rejections = [self.rejections[1], accepted.is_none()];
        if let Some((penalty, violation)) = accepted {
            self.earlier = Some((std::mem::replace(&mut self.value, penalty), violation));
        }
    }
}
