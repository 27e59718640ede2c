//! The high-point problem, and the cuts that turn it into the master problem: (P2), (P5) and (P5-D).

use std::collections::BTreeMap;

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::{self, Model, Outcome, Request};
use karush_core::problem::Sense;
use karush_core::status::Status;

use super::budget::Budget;
use super::products::{Linearized, Terms};
use crate::bilevel::class::{Unsupported, leader_products};
use crate::bilevel::run::Run;
use crate::bilevel::ties::add_loss_limit;

/// A relaxation of the bilevel problem, whose objective is the leader's cost.
pub struct Master<'a> {
    problem: &'a BilevelProblem,
    linearized: Linearized<'a>,
    costs: Terms,
    /// The sum of each cut's terms is at most its limit.
    cuts: Vec<(Terms, f64)>,
}

impl<'a> Master<'a> {
    /// The high-point problem, which takes no cuts.
    pub fn high_point(problem: &'a BilevelProblem) -> Result<Self, Unsupported> {
        Self::with_products(problem, Vec::new())
    }

    /// The same, ready for cuts.
    pub fn new(problem: &'a BilevelProblem) -> Result<Self, Unsupported> {
        let payments = (0..problem.followers().len()).flat_map(|index| payments(problem, index));
        Self::with_products(problem, payments.map(|(price, own, _)| (price, own)).collect())
    }

    fn with_products(
        problem: &'a BilevelProblem,
        mut wanted: Vec<(usize, usize)>,
    ) -> Result<Self, Unsupported> {
        let (joint, sign) = (problem.joint(), problem.joint().sense().sign());
        wanted.extend(leader_products(joint).map(|(i, j, _)| (i, j)));
        let linearized = Linearized::new(problem, wanted)?;
        let linear = joint.linear().iter().map(|cost| sign * cost).enumerate();
        let products =
            leader_products(joint).flat_map(|(i, j, q)| linearized.product(i, j, sign * q));
        let costs = gathered(linear.chain(products));
        Ok(Self { problem, linearized, costs, cuts: Vec::new() })
    }

    /// Adds f(x, y) ≤ f(x, ŷ) + ε′ for a follower's part ŷ of a joint point, and says if it is new.
    pub fn add_cut(&mut self, index: usize, point: &[f64], excess: f64) -> bool {
        let objective = &self.problem.followers()[index].objectives()[0];
        let own =
            objective.linear().iter().filter(|term| self.problem.variable_owner(term.0).is_some());
        let mut terms: Terms = own.map(|&(j, cost)| (j, objective.sense().sign() * cost)).collect();
        let limit = excess + terms.iter().map(|&(j, cost)| cost * point[j]).sum::<f64>();
        for (price, own, value) in payments(self.problem, index) {
            terms.extend(self.linearized.product(price, own, value));
            terms.push((price, -value * point[own]));
        }
        let cut = (gathered(terms), limit);
        let is_new = !self.cuts.contains(&cut);
        self.cuts.extend(is_new.then_some(cut));
        is_new
    }

    /// Solves it within the budget. The point or ray is cut down to the joint program's variables.
    pub fn solve(&self, run: &Run, budget: &Budget) -> Outcome {
        let mut outcome = self.attempt(run, budget, budget.penalty);
        // A search that finishes has no need of elastic cuts, and must not rest on them.
        if outcome.status == Status::Unbounded || self.is_stretched(run, &outcome) {
            let strict = self.attempt(run, budget, None);
            if outcome.status == Status::Unbounded
                || strict.status == Status::Infeasible
                || strict.x.is_some()
            {
                outcome = strict;
            }
        }
        outcome.x.iter_mut().for_each(|x| x.truncate(self.problem.joint().variable_count()));
        outcome
    }

    /// Any point that meets the rows and the cuts.
    pub fn any_point(&self, run: &Run, budget: &Budget) -> Outcome {
        let model = self.model(None).without_objective(Sense::Minimize);
        let mut outcome = solve(run, &model, &budget.request(None));
        outcome.x.iter_mut().for_each(|x| x.truncate(self.problem.joint().variable_count()));
        outcome.bound = None;
        outcome
    }

    fn attempt(&self, run: &Run, budget: &Budget, penalty: Option<f64>) -> Outcome {
        let mut model = self.model(penalty);
        let floor = budget.floor(run) - self.constant();
        if floor.is_finite() {
            model.row("", self.costs.iter().copied(), floor..);
        }
        // A search that is cut short would only hand the start back.
        let start = run.best_point().filter(|_| !budget.is_limited());
        solve(run, &model, &budget.request(start.map(|x| self.linearized.lift(x))))
    }

    fn model(&self, penalty: Option<f64>) -> Model {
        let mut model = self.linearized.model.clone();
        model.add_costs(self.costs.iter().copied());
        model.add_constant(self.constant());
        for (terms, limit) in &self.cuts {
            add_loss_limit(&mut model, terms.clone(), *limit, penalty);
        }
        model
    }

    fn constant(&self) -> f64 {
        self.problem.joint().sense().sign() * self.problem.joint().constant()
    }

    /// Whether a finished search paid for breaking a cut.
    fn is_stretched(&self, run: &Run, outcome: &Outcome) -> bool {
        let (Status::Optimal, Some(x), Some(value)) =
            (outcome.status, &outcome.x, outcome.objective)
        else {
            return false;
        };
        let cost = self.constant() + self.costs.iter().map(|&(j, cost)| cost * x[j]).sum::<f64>();
        value > cost + run.tolerance(cost)
    }
}

fn solve(run: &Run, model: &Model, request: &Request) -> Outcome {
    match model.build() {
        Ok(program) => integer::solve(run.engine, &program, request, &mut |_| {}),
        Err(error) => Outcome::failure(error.to_string()),
    }
}

/// The products `(leader's variable, own variable, cost)` that a follower would like to be small.
fn payments(problem: &BilevelProblem, index: usize) -> impl Iterator<Item = (usize, usize, f64)> {
    let objective = &problem.followers()[index].objectives()[0];
    objective.products().iter().filter_map(move |&(i, j, value)| {
        let (price, own) = if problem.variable_owner(i).is_none() { (i, j) } else { (j, i) };
        problem.variable_owner(own).map(|_| (price, own, objective.sense().sign() * value))
    })
}

/// One term for each variable, and none that has cancelled to rounding error.
fn gathered(terms: impl IntoIterator<Item = (usize, f64)>) -> Terms {
    const CANCELLED: f64 = 1e-14;
    let mut sums = BTreeMap::<usize, (f64, f64)>::new();
    for (j, value) in terms {
        let (sum, size) = sums.entry(j).or_default();
        (*sum, *size) = (*sum + value, *size + value.abs());
    }
    let has_cancelled = |sum: f64, size: f64| size.is_finite() && sum.abs() <= CANCELLED * size;
    sums.into_iter()
        .filter(|&(_, (sum, size))| !has_cancelled(sum, size))
        .map(|(j, (sum, _))| (j, sum))
        .collect()
}
