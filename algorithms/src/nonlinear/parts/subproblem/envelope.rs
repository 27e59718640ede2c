//! The piecewise linear merit function of Gomes (2007), section 2.

use super::acceptance::FAIR_RATIO;
use super::{Agreement, StepAcceptance, Trial};
use crate::nonlinear::parts::Merit;

/// γ_c and γ_f, which shift the vertices.
const VIOLATION_MARGIN: f64 = 1e-3;
const MARGIN: f64 = 1e-6;
/// γ_s, the slope beyond the last vertex.
const LAST_SLOPE: f64 = 1e-4;
/// γ_m. A step for optimality must agree with its model for some θ above this.
const LEAST_WEIGHT: f64 = 1e-4;

/// A convex, falling chain of pairs (φ, f), below which a new point must lie. Each piece is a merit
/// function θf + (1 − θ)φ with a θ of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Envelope(Vec<Merit>);

impl Envelope {
    /// The pairs, by rising violation.
    pub fn vertices(&self) -> &[Merit] {
        &self.0
    }

    /// Adds a pair, and deletes those that are then dominated or spoil convexity.
    pub fn insert(&mut self, new: Merit) {
        let mut pairs = std::mem::take(&mut self.0);
        let key = |pair: &Merit| (pair.violation, pair.objective);
        pairs.insert(pairs.partition_point(|old| key(old) < key(&new)), new);
        for pair in pairs {
            if self.0.last().is_some_and(|last| last.objective <= pair.objective) {
                continue;
            }
            while let [.., left, middle] = self.0[..]
                && middle.objective >= interpolate(left, pair, middle.violation)
            {
                self.0.pop();
            }
            self.0.push(pair);
        }
    }

    /// 𝒫(φ), through the vertices as (10) and (11) shift them for these predicted reductions.
    pub fn height(&self, violation: f64, predicted: Merit) -> f64 {
        let shifted = |vertex: &Merit| {
            let leftward = (VIOLATION_MARGIN * predicted.violation).max(MARGIN * vertex.violation);
            let downward = (MARGIN * predicted.objective).max(leftward);
            Merit { violation: vertex.violation - leftward, objective: vertex.objective - downward }
        };
        let next = self.0.partition_point(|vertex| shifted(vertex).violation <= violation);
        match (self.0[..next].last().map(shifted), self.0.get(next).map(shifted)) {
            (None, _) => f64::INFINITY,
            (Some(left), Some(right)) => interpolate(left, right, violation),
            (Some(last), None) => last.objective - LAST_SLOPE * (violation - last.violation),
        }
    }
}

fn interpolate(left: Merit, right: Merit, violation: f64) -> f64 {
    let share = (violation - left.violation) / (right.violation - left.violation);
    left.objective + share * (right.objective - left.objective)
}

/// θ_sup of (15): the greatest θ in [0, 1] whose merit function agrees with its model, if any does.
fn greatest_weight(trial: &Trial) -> Option<f64> {
    match (trial.objective.surplus(FAIR_RATIO), trial.violation.surplus(FAIR_RATIO)) {
        (objective, _) if objective >= 0.0 => Some(1.0),
        (objective, violation) => (violation >= 0.0).then(|| violation / (violation - objective)),
    }
}

impl StepAcceptance for Envelope {
    fn reset(&mut self) {
        self.0.clear();
    }

    /// Steps 1.7 and 1.8 of Algorithm 1.
    fn judge(&mut self, trial: &Trial) -> Option<Agreement> {
        let mut working = self.clone();
        working.insert(trial.from);
        let predicted =
            Merit { objective: trial.objective.predicted, violation: trial.violation.predicted };
        let is_below = trial.to.objective < working.height(trial.to.violation, predicted);
        let weight = greatest_weight(trial);
        if !is_below || (trial.is_for_optimality() && weight.is_none_or(|w| w < LEAST_WEIGHT)) {
            return None;
        }
        if trial.leaves_a_mark() {
            self.remember(trial.from);
        }
        Some(match weight {
            // The ratio for f says nothing where no fall was predicted.
            _ if predicted.objective <= 0.0 => trial.violation.agreement(),
            Some(1.0) => trial.objective.agreement(),
            Some(_) => Agreement::Fair,
            None => Agreement::Poor,
        })
    }

    fn remember(&mut self, point: Merit) {
        if point.violation > 0.0 {
            self.insert(point);
        }
    }

    fn admits(&self, point: Merit) -> bool {
        point.objective < self.height(point.violation, Merit { violation: 0.0, objective: 0.0 })
    }
}
