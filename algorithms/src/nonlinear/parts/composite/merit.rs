//! Judging a step on the merit function f + ν‖c‖, and setting the next radius.

use crate::nonlinear::parts::rounding::term_sizes;
use crate::nonlinear::{Sample, Slopes};

/// The rounding error of a function, per unit of its terms.
const ERROR: f64 = 10.0 * f64::EPSILON;
/// That covers a sum of up to this many terms.
const SHORT_SUM: f64 = 20.0;
/// A predicted reduction within this many rounding errors cannot be told from none.
const BLURRED: f64 = 10.0;
/// The ratios of a very good and of a good step, and the growth after the latter.
const VERY_GOOD: f64 = 0.9;
const GOOD: f64 = 0.3;
const MODEST_GROWTH: f64 = 2.0;
/// After a rejection the radius is between these shares of the step's length.
const SHRINKAGE: (f64, f64) = (0.1, 0.5);

/// Estimates of the rounding errors at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rounding {
    /// In f, and in the Lagrangian.
    pub objective: f64,
    /// In ‖c‖.
    pub violation: f64,
}

impl Rounding {
    /// Takes the size of each function's terms from its derivatives.
    pub fn new(sample: &Sample, slopes: &Slopes, multipliers: &[f64]) -> Self {
        let terms = term_sizes(sample, slopes, multipliers);
        // The errors of a sum over many variables add up like a random walk.
        let walk = (sample.x.len() as f64 / SHORT_SUM).sqrt().max(1.0);
        Self { objective: ERROR * walk * terms.objective, violation: ERROR * terms.violation }
    }
}

/// What the models predict of a step d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Forecast {
    /// The change gᵀd + ½dᵀWd in the objective.
    pub model: f64,
    /// The fall ‖c‖ − ‖c + Jd‖ in the violation.
    pub gain: f64,
    /// The rounding errors where the step starts.
    pub rounding: Rounding,
}

impl Forecast {
    /// The penalty at which the predicted reduction is zero, unless the gain is only rounding.
    pub fn break_even(&self) -> Option<f64> {
        (self.gain > self.rounding.violation).then(|| self.model / self.gain)
    }

    /// The predicted reduction in the merit function.
    pub fn reduction(&self, penalty: f64) -> f64 {
        penalty * self.gain - self.model
    }

    /// Whether that is too small for the functions' values to confirm.
    pub fn is_blurred(&self, penalty: f64) -> bool {
        self.reduction(penalty) <= BLURRED * self.noise(penalty)
    }

    /// The ratio of actual to predicted reduction, given the actual falls in f and in ‖c‖.
    ///
    /// The rounding error is added to both, so that near a solution the ratio tends to 1 and not
    /// to noise. It is −∞ if it is not a number or if an increase was predicted.
    pub fn ratio(&self, penalty: f64, (objective_fall, violation_fall): (f64, f64)) -> f64 {
        let actual = objective_fall + penalty * violation_fall + self.noise(penalty);
        let predicted = self.reduction(penalty) + self.noise(penalty);
        let ratio = actual / predicted;
        if predicted > 0.0 && !ratio.is_nan() { ratio } else { f64::NEG_INFINITY }
    }

    fn noise(&self, penalty: f64) -> f64 {
        self.rounding.objective + penalty * self.rounding.violation
    }
}

/// The radius update in section 4.8 of Lalee, Nocedal and Plantenga.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RadiusRule {
    /// The least ratio at which a step is accepted.
    pub acceptance: f64,
    /// After a very good step, the radius is at least this many times its length.
    pub growth: f64,
}

impl RadiusRule {
    /// The rule with these two parameters.
    pub const fn new(acceptance: f64, growth: f64) -> Self {
        Self { acceptance, growth }
    }

    /// The radius after a step of this length and ratio. A rejected step with no finite ratio says
    /// nothing of how far to shrink, and is halved.
    pub fn next(&self, radius: f64, length: f64, ratio: f64) -> f64 {
        if ratio >= self.acceptance {
            let growth = match ratio {
                VERY_GOOD.. => self.growth,
                GOOD.. => MODEST_GROWTH.min(self.growth),
                _ => 0.0,
            };
            return radius.max(growth * length);
        }
        let share = if ratio.is_finite() { (1.0 - self.acceptance) / (1.0 - ratio) } else { 1.0 };
        share.clamp(SHRINKAGE.0, SHRINKAGE.1) * length.min(radius)
    }
}
