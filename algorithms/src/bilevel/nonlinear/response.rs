//! Solving the followers at the leader's choice.

use karush_core::check::{Accuracy, Tolerances, Values, local_accuracy};
use karush_core::expression::{Expression, Model};
use karush_core::nonlinear::{Evaluator, NonlinearProblem};
use karush_core::point::Point;
use karush_core::vector::dot;

use super::functions::{Functions, costs, inside};
use super::run::Run;
use super::solver::Approach;
use crate::bilevel::{Multipliers, Reaction, Unsupported};

/// A proposed answer stands only well within the tolerances, or the leader would live off its error.
const PROPOSAL_EXCESS: f64 = 0.1;

/// A joint point at which every follower is at its optimum.
#[derive(Clone)]
pub struct Answer {
    pub x: Vec<f64>,
    /// The leader's objective, with the sign that makes less better.
    pub cost: f64,
    /// The worst miss of a row, over its tolerance.
    pub violation: f64,
    pub reactions: Vec<Reaction>,
}

impl Answer {
    pub fn is_feasible(&self) -> bool {
        self.violation <= 1.0
    }

    /// A follower's multipliers.
    pub fn multipliers(&self, follower: usize) -> &Multipliers {
        self.reactions[follower].multipliers.as_ref().expect("a smooth follower has multipliers")
    }
}

impl Run<'_> {
    /// The followers' answer to the leader's part of `proposal`, if they all have one. The rest of
    /// it stands if it is optimal for them, which breaks ties in the leader's favour.
    pub(super) fn respond(&mut self, proposal: &[f64], weights: &[f64]) -> Option<Answer> {
        let (mut x, mut reactions) = (inside(self.joint.outline(), proposal.to_vec()), Vec::new());
        for (index, follower) in self.problem.followers().iter().enumerate() {
            let (mut model, tolerances) =
                (self.weighted(index, &x, weights), self.request.tolerances);
            let start = model.outline().start.clone();
            let mut solved = self.solvers.minimize(&mut model, &self.request).ok()?;
            let least = judge(&mut model, &mut solved, tolerances).filter(Accuracy::is_optimal)?;
            let mut proposed = Point { x: start, ..solved.clone() };
            let (point, gain) = match judge(&mut model, &mut proposed, tolerances) {
                Some(accuracy) if accuracy.excess() <= PROPOSAL_EXCESS => {
                    (proposed, accuracy.objective - least.objective)
                }
                _ => (solved, 0.0),
            };
            follower.variables().iter().zip(point.x).for_each(|(&j, value)| x[j] = value);
            let factor = follower.objectives()[0].sense().sign() * self.units[index];
            let restated = |values: Vec<f64>| values.iter().map(|y| factor * y + 0.0).collect();
            let (rows, bounds) = (restated(point.y), restated(point.z));
            reactions.push(Reaction {
                objectives: self.problem.follower_objectives(index, &x),
                gap: self.units[index] * gain.max(0.0) + 0.0,
                multipliers: Some(Multipliers { rows, bounds, weights: weights.to_vec() }),
            });
        }
        let mut point = Point::zeros(x.len(), self.joint.outline().row_count());
        point.x = x;
        let accuracy = judge(&mut self.joint.model, &mut point, self.request.tolerances)?;
        let cost = self.joint.outline().sense.sign() * accuracy.objective;
        Some(Answer { x: point.x, cost, violation: accuracy.primal.excess, reactions })
    }

    /// Solves each follower once more, by another method and from the problem's own start, and
    /// records what it gains. A convex follower gains nothing beyond the tolerances.
    pub(super) fn confirm(&self, answer: &mut Answer) -> Result<(), Unsupported> {
        for (index, follower) in self.problem.followers().iter().enumerate() {
            let weights = &answer.multipliers(index).weights;
            let mut model = Functions::new(self.weighted(index, &answer.x, weights));
            let cold =
                follower.variables().iter().map(|&j| self.joint.outline().start[j]).collect();
            let given = std::mem::replace(&mut model.model.outline_mut().start, cold);
            let solved =
                self.solvers.programs.solve(&mut model.model, Approach::Interior, &self.request);
            let least = solved.ok().and_then(|point| model.cost(&point.x));
            let (Some(least), Some(cost), Some(slopes)) =
                (least, model.cost(&given), model.gradient(&given))
            else {
                continue;
            };
            let sizes: Vec<_> = given.iter().map(|y| 1.0 + y.abs()).collect();
            let terms = dot(&slopes.iter().map(|slope| slope.abs()).collect::<Vec<_>>(), &sizes);
            let gain = self.units[index] * (cost - least);
            let allowed = self.request.tolerances.allowed(terms + cost.abs()) * given.len() as f64;
            if cost - least > allowed {
                let evidence =
                    format!("follower {index} gains {gain:.3e} at another local optimum");
                return Err(Unsupported::new("nonconvex followers", evidence));
            }
            answer.reactions[index].gap = answer.reactions[index].gap.max(gain);
        }
        Ok(())
    }

    /// A follower's problem at `x`: to minimize its weighted costs, in its unit.
    fn weighted(&self, index: usize, x: &[f64], weights: &[f64]) -> Model {
        let mut model = self.problem.follower_model(index, x);
        let terms = costs(&model).into_iter().zip(weights).map(|(cost, &weight)| cost * weight);
        model.minimize(terms.sum::<Expression>() / self.units[index]);
        model
    }
}

/// The checker's measure of a point, which also fills in the multipliers of its bounds.
fn judge(model: &mut Model, point: &mut Point, tolerances: Tolerances) -> Option<Accuracy> {
    let (mut evaluator, mut values) = (Evaluator::new(model).ok()?, Values::default());
    values.update(&mut evaluator, &point.x).ok()?;
    local_accuracy(&mut evaluator, &values, point, tolerances).ok()
}
