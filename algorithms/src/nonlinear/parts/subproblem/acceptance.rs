//! The seam for accepting trust-region steps, and two classical rules. The symbols are those of
//! Gomes, "A sequential quadratic programming algorithm that combines merit function and filter
//! ideas" (2007).

use crate::nonlinear::parts::{Filter, Merit};

/// κ. A predicted fall of f below this share of φ makes a step one for feasibility.
const SIGNIFICANT: f64 = 1e-4;
/// γ_r, γ_g and η: ever better ratios of an actual reduction to its prediction.
const POOR_RATIO: f64 = 0.01;
pub(super) const FAIR_RATIO: f64 = 0.05;
const GOOD_RATIO: f64 = 0.9;
/// γ of the filter.
const FILTER_MARGIN: f64 = 1e-4;
/// The single weight stays below 1, where the violation would not count at all.
const GREATEST_WEIGHT: f64 = 0.9;
/// In iteration k the single weight may be 1 + N/kᵖ times the least one so far, for these N and p.
const WEIGHT_RISE: (f64, f64) = (1e6, 1.1);

/// How much a function fell along a step, and how much its model did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the type explains its fields")]
pub struct Reduction {
    pub actual: f64,
    pub predicted: f64,
}

impl Reduction {
    /// The reduction of θ times this function plus 1 − θ times another.
    pub fn blended(self, weight: f64, other: Self) -> Self {
        Self {
            actual: weight * self.actual + (1.0 - weight) * other.actual,
            predicted: weight * self.predicted + (1.0 - weight) * other.predicted,
        }
    }

    /// By how much the actual reduction exceeds this share of the predicted one.
    pub fn surplus(self, share: f64) -> f64 {
        self.actual - share * self.predicted
    }

    /// How well a predicted reduction that is positive came true.
    pub fn agreement(self) -> Agreement {
        match (self.surplus(FAIR_RATIO) >= 0.0, self.surplus(GOOD_RATIO) >= 0.0) {
            (true, true) => Agreement::Good,
            (true, false) => Agreement::Fair,
            (false, _) => Agreement::Poor,
        }
    }
}

/// A step to be judged. Its violations are φ = ½‖c‖².
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// f and φ before the step.
    pub from: Merit,
    /// f and φ after it.
    pub to: Merit,
    /// The reduction of f.
    pub objective: Reduction,
    /// The reduction of φ.
    pub violation: Reduction,
    /// The reduction of the Lagrangian, whose multipliers move with the step.
    pub lagrangian: Reduction,
}

impl Trial {
    /// Whether the model promises a fall of f that is worth asking for.
    pub fn is_for_optimality(&self) -> bool {
        self.objective.predicted >= SIGNIFICANT * self.from.violation
    }

    /// Whether the point that is left should be remembered, so that the search cannot come back.
    pub fn leaves_a_mark(&self) -> bool {
        !self.is_for_optimality() || self.objective.surplus(POOR_RATIO) < 0.0
    }
}

/// What the step says of the model, which decides the next radius.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the radius shrinks, stays or grows")]
pub enum Agreement {
    Poor,
    Fair,
    Good,
}

/// Decides whether a trust-region step is taken.
pub trait StepAcceptance {
    /// Forgets earlier iterates, before a new run.
    fn reset(&mut self);

    /// The agreement if the step is accepted, and nothing if it is rejected.
    fn judge(&mut self, trial: &Trial) -> Option<Agreement>;

    /// Whether the rule needs a restoration when the radius gets small.
    fn needs_restoration(&self) -> bool {
        true
    }

    /// Remembers the point that a restoration leaves.
    fn remember(&mut self, _point: Merit) {}

    /// Whether a restoration may end at this point.
    fn admits(&self, _point: Merit) -> bool {
        true
    }
}

/// The ordinary filter (6), which takes any point that no earlier one dominates.
#[derive(Clone, Debug, Default)]
pub struct PlainFilter(Filter);

impl PlainFilter {
    fn passes(filter: &Filter, Merit { violation, objective }: Merit) -> bool {
        filter.accepts(Merit {
            violation: violation / (1.0 - FILTER_MARGIN),
            objective: objective + FILTER_MARGIN * violation,
        })
    }
}

impl StepAcceptance for PlainFilter {
    fn reset(&mut self) {
        self.0.clear();
    }

    fn judge(&mut self, trial: &Trial) -> Option<Agreement> {
        let mut filter = self.0.clone();
        filter.add(trial.from);
        let aim = if trial.is_for_optimality() { trial.objective } else { trial.violation };
        let falls_short = trial.is_for_optimality() && aim.agreement() == Agreement::Poor;
        if falls_short || !Self::passes(&filter, trial.to) {
            return None;
        }
        if trial.leaves_a_mark() {
            self.remember(trial.from);
        }
        Some(aim.agreement())
    }

    fn remember(&mut self, point: Merit) {
        if point.violation > 0.0 {
            self.0.add(point);
        }
    }

    fn admits(&self, point: Merit) -> bool {
        Self::passes(&self.0, point)
    }
}

/// The one merit function θℓ + (1 − θ)φ of (2), with the Lagrangian ℓ, after Gomes, Maciel and
/// Martínez (1999). The weight θ may rise again, by less and less.
#[derive(Clone, Copy, Debug)]
pub struct SingleMerit {
    least_weight: f64,
    /// The weight of the last trial, if that was rejected.
    rejected_weight: f64,
    steps: usize,
}

impl Default for SingleMerit {
    fn default() -> Self {
        Self { least_weight: GREATEST_WEIGHT, rejected_weight: GREATEST_WEIGHT, steps: 0 }
    }
}

impl StepAcceptance for SingleMerit {
    fn reset(&mut self) {
        *self = Self::default();
    }

    fn judge(&mut self, trial: &Trial) -> Option<Agreement> {
        let rise = 1.0 + WEIGHT_RISE.0 / ((self.steps + 1) as f64).powf(WEIGHT_RISE.1);
        let mut weight = self.rejected_weight.min(rise * self.least_weight);
        // The merit function must be predicted to fall by half of what φ is.
        let (optimality, feasibility) = (trial.lagrangian.predicted, trial.violation.predicted);
        if feasibility > 0.0 && optimality < 0.5 * feasibility {
            weight = weight.min(0.5 * feasibility / (feasibility - optimality));
        }
        let merit = trial.lagrangian.blended(weight, trial.violation);
        if merit.agreement() == Agreement::Poor || merit.predicted <= 0.0 {
            self.rejected_weight = weight;
            return None;
        }
        let least_weight = self.least_weight.min(weight);
        *self = Self { least_weight, rejected_weight: GREATEST_WEIGHT, steps: self.steps + 1 };
        Some(merit.agreement())
    }

    fn needs_restoration(&self) -> bool {
        false
    }
}
