//! Which trial points the filter line search accepts: section 2.3 of Wächter and Biegler.

use crate::nonlinear::parts::{Filter, Merit};

/// γθ and γφ, the margins by which a point must beat another.
const VIOLATION_MARGIN: f64 = 1e-5;
const OBJECTIVE_MARGIN: f64 = 1e-8;
/// sθ and sφ, the exponents of the switching condition (19).
const VIOLATION_POWER: f64 = 1.1;
const SLOPE_POWER: f64 = 2.3;
/// ηφ, of Armijo's condition (20).
const ARMIJO: f64 = 1e-8;
/// γα, the safety factor of the shortest step (23).
const SHORTEST_SHARE: f64 = 0.05;
/// θmax and 1/θmin, as multiples of the first violation.
const VIOLATION_RANGE: f64 = 1e4;
/// No step may raise φ by more than this many times its size.
const GREATEST_RISE: f64 = 1e5;
/// The filter is cleared after it alone has shortened this many steps in a row, this many times.
const MOST_BLOCKED: usize = 5;
const MOST_CLEARINGS: usize = 5;

/// The point that a step starts from.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub merit: Merit,
    /// The derivative of φ along the step.
    pub slope: f64,
}

#[derive(Clone, Debug)]
pub struct Acceptance {
    pub filter: Filter,
    first_violation: f64,
    was_blocked: bool,
    blocked: usize,
    clearings: usize,
}

impl Acceptance {
    pub fn new(violation: f64) -> Self {
        let (filter, first_violation) = (Filter::default(), violation.max(1.0));
        Self { filter, first_violation, was_blocked: false, blocked: 0, clearings: 0 }
    }

    pub fn accepts(&mut self, from: Reference, length: f64, trial: Merit) -> bool {
        let rise = trial.objective - from.merit.objective;
        let is_better = if self.is_nearly_feasible(from) && promises_descent(from, length) {
            meets_armijo(from, length, trial)
        } else {
            rise <= GREATEST_RISE * from.merit.objective.abs().max(10.0)
                && improves(from.merit, trial)
        };
        if !is_better || trial.violation > VIOLATION_RANGE * self.first_violation {
            self.was_blocked = false;
            return false;
        }
        let is_accepted = self.filter.accepts(trial);
        self.was_blocked |= !is_accepted;
        is_accepted
    }

    /// Records a step that was taken, which bars its start unless it gave the descent it promised.
    pub fn record(&mut self, from: Reference, length: f64, trial: Merit) {
        self.blocked = if std::mem::take(&mut self.was_blocked) { self.blocked + 1 } else { 0 };
        if self.blocked >= MOST_BLOCKED && self.clearings < MOST_CLEARINGS {
            (self.blocked, self.clearings) = (0, self.clearings + 1);
            self.filter.clear();
        }
        if !(promises_descent(from, length) && meets_armijo(from, length, trial)) {
            self.bar(from.merit);
        }
    }

    /// Adds a point to the filter, with its margins (22).
    pub fn bar(&mut self, Merit { violation, objective }: Merit) {
        self.filter.add(Merit {
            violation: (1.0 - VIOLATION_MARGIN) * violation,
            objective: objective - OBJECTIVE_MARGIN * violation,
        });
    }

    /// The step length below which no test can pass (23).
    pub fn shortest_step(&self, from: Reference) -> f64 {
        let (violation, descent) = (from.merit.violation, -from.slope);
        let mut length = VIOLATION_MARGIN;
        if descent > 0.0 {
            length = length.min(OBJECTIVE_MARGIN * violation / descent);
            if self.is_nearly_feasible(from) {
                length = length.min(violation.powf(VIOLATION_POWER) / descent.powf(SLOPE_POWER));
            }
        }
        SHORTEST_SHARE * length
    }

    fn is_nearly_feasible(&self, from: Reference) -> bool {
        from.merit.violation <= self.first_violation / VIOLATION_RANGE
    }
}

/// Sufficient progress in one of the two measures (18).
fn improves(from: Merit, trial: Merit) -> bool {
    trial.violation < (1.0 - VIOLATION_MARGIN) * from.violation
        || trial.objective - from.objective <= rounding(from) - OBJECTIVE_MARGIN * from.violation
}

/// The switching condition (19).
fn promises_descent(from: Reference, length: f64) -> bool {
    from.slope < 0.0
        && length * (-from.slope).powf(SLOPE_POWER) > from.merit.violation.powf(VIOLATION_POWER)
}

fn meets_armijo(from: Reference, length: f64, trial: Merit) -> bool {
    trial.objective - from.merit.objective <= ARMIJO * length * from.slope + rounding(from.merit)
}

fn rounding(merit: Merit) -> f64 {
    10.0 * f64::EPSILON * merit.objective.abs()
}
