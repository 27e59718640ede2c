//! Solving the followers at the leader's choice.

use karush_core::check::{Accuracy, Tolerances, Values, local_accuracy};
use karush_core::expression::{Expression, Model};
use karush_core::nonlinear::Evaluator;
use karush_core::point::Point;
use karush_core::vector::dot;

use super::functions::{Functions, cost, costs, inside};
use super::run::Run;
use super::solver::Approach;
use crate::bilevel::{Multipliers, Reaction, Unsupported};

/// A proposed answer stands only well within the tolerances, or the leader would live off its error.
const TIE_EXCESS: f64 = 0.1;
/// Two answers that are closer than this are the same.
const DISTINCT: f64 = 1e-7;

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
            let (point, gain) = self.optimum(Functions::new(self.weighted(index, &x, weights)))?;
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

    /// A follower's optimum and zero, or else its start and the gain over that, if the two tie.
    fn optimum(&self, mut follower: Functions) -> Option<(Point, f64)> {
        let (start, tolerances) = (follower.outline().start.clone(), self.request.tolerances);
        let mut solved = self.solvers.minimize(&mut follower.model, &self.request).ok()?;
        let least =
            judge(&mut follower.model, &mut solved, tolerances).filter(Accuracy::is_optimal)?;

        // Where the cost is very flat, a small residual still leaves the point far off.
        let weights: Vec<_> = solved.y.iter().map(|y| -y).collect();
        let hessian = follower.hessian(&solved.x, 1.0, &weights).unwrap_or_default();
        let diagonal = hessian.iter().filter(|(i, j, bend)| i == j && *bend > 0.0);
        let curvature = diagonal.fold(1.0, |least, entry| entry.2.min(least));
        if least.dual.size > DISTINCT * curvature {
            solved = self.sharpened(&follower.model, &solved, curvature).unwrap_or(solved);
        }

        let mut proposed = Point { x: start, ..solved.clone() };
        let is_distinct = proposed.x.iter().zip(&solved.x).any(|(a, b)| (a - b).abs() > DISTINCT);
        let tie = judge(&mut follower.model, &mut proposed, tolerances).filter(|accuracy| {
            is_distinct
                && accuracy.excess() <= TIE_EXCESS
                && accuracy.dual.size <= DISTINCT * curvature
        });
        Some(tie.map_or((solved, 0.0), |tie| (proposed, tie.objective - least.objective)))
    }

    /// Solves again from a solution, with the cost divided by its curvature.
    fn sharpened(&self, model: &Model, solved: &Point, curvature: f64) -> Option<Point> {
        let mut model = model.clone();
        model.minimize(cost(&model) / curvature);
        model.outline_mut().start.clone_from(&solved.x);
        let mut point =
            self.solvers.programs.solve(&mut model, Approach::ActiveSet, &self.request).ok()?;
        judge(&mut model, &mut point, self.request.tolerances).filter(Accuracy::is_optimal)?;
        point.y.iter_mut().chain(&mut point.z).for_each(|multiplier| *multiplier *= curvature);
        Some(point)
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
