//! The iterate (x, y), and the penalty-barrier function (1.8) of it.

use super::constraints::Constraints;
use crate::nonlinear::Sample;

#[derive(Clone)]
pub struct Iterate {
    pub sample: Sample,
    /// The value of each constraint.
    pub c: Vec<f64>,
    /// Its multiplier.
    pub y: Vec<f64>,
}

/// The merit function, by its two parameters.
#[derive(Clone, Copy, PartialEq)]
pub struct Merit {
    /// μ_E.
    pub penalty: f64,
    /// μ_I.
    pub barrier: f64,
}

impl Merit {
    /// M(x, y), which is infinite unless the inequalities and their multipliers are positive.
    pub fn value(self, constraints: &Constraints, at: &Iterate) -> f64 {
        let Self { penalty, barrier } = self;
        let terms = at.c.iter().zip(&at.y).enumerate().map(|(i, (&c, &y))| {
            if constraints.is_equation(i) {
                (c * c + (c + penalty * y).powi(2)) / (2.0 * penalty)
            } else if c > 0.0 && y > 0.0 {
                c * y - barrier * (c.ln() + (c * y / barrier).ln() + 1.0)
            } else {
                f64::INFINITY
            }
        });
        at.sample.objective + terms.sum::<f64>()
    }

    /// The primal multipliers π of (1.5), which minimize M over y.
    pub fn primal_multipliers(self, constraints: &Constraints, c: &[f64]) -> Vec<f64> {
        let of = |(i, c): (usize, &f64)| match constraints.is_equation(i) {
            true => -c / self.penalty,
            false => self.barrier / c,
        };
        c.iter().enumerate().map(of).collect()
    }

    /// The diagonal of W.
    pub fn weights(self, constraints: &Constraints, at: &Iterate) -> Vec<f64> {
        let of = |i| if constraints.is_equation(i) { self.penalty } else { at.c[i] / at.y[i] };
        (0..at.c.len()).map(of).collect()
    }
}
