//! The one linear program that every node of the search narrows.

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::Model;
use karush_core::problem::{Sense, VariableKind};

use super::complementarity::{Pair, add_conditions};
use super::lattice::common_step;
use super::pricing;
use super::tree::{Narrowing, Node, Split};
use super::value::ValueFunction;
use crate::bilevel::class::{self, Unsupported};
use crate::bilevel::simplex::Simplex;

/// A value this near a whole number counts as that number.
const INTEGRALITY: f64 = 1e-9;
/// A bound is rounded up to the next possible cost only if it passes the last by this many steps.
const STEP_MARGIN: f64 = 1e-4;
/// The most nodes without a bound that are split while a linking variable has none either.
const MOST_ENDLESS_NODES: usize = 1000;

/// The joint program without integrality, and with whatever each follower adds to it.
pub struct Relaxation {
    pub simplex: Simplex,
    pub pairs: Vec<Pair>,
    pub value_functions: Vec<ValueFunction>,
    costs: Vec<(usize, f64)>,
    constant: f64,
    /// The distance between possible costs, if only integer variables have any.
    cost_step: Option<f64>,
    variable_count: usize,
    /// Each integer variable, and whether it is a linking one.
    integers: Vec<(usize, bool)>,
    /// The bounds that the current node has replaced.
    replaced: Vec<(usize, (f64, f64))>,
    endless_nodes: usize,
}

impl Relaxation {
    pub fn new(problem: &BilevelProblem) -> Result<Self, Unsupported> {
        let (joint, sign) = (problem.joint(), problem.joint().sense().sign());
        class::forbid(joint, VariableKind::SemiContinuous, "semi-continuous variables")?;
        let mut model = Model::from(joint).without_objective(Sense::Minimize);
        model.add_costs(joint.linear().iter().map(|cost| sign * cost).enumerate());
        let (mut pairs, mut value_functions, mut linking) = (Vec::new(), Vec::new(), Vec::new());
        for (index, share) in pricing::shares(problem)?.into_iter().enumerate() {
            linking.extend(problem.linking_variables(index));
            if !problem.is_continuous(index) {
                value_functions.push(ValueFunction::new(problem, index, &mut model)?);
                continue;
            }
            class::require_convex(problem, index)?;
            let dual_objective = add_conditions(problem, index, &mut model, &mut pairs);
            let linear = problem.followers()[index].objectives()[0].linear().iter();
            let own = linear.filter(|term| problem.variable_owner(term.0).is_some());
            let payments = dual_objective.into_iter().chain(own.map(|&(j, cost)| (j, -cost)));
            model.add_costs(payments.map(|(j, value)| (j, sign * share * value)));
        }
        let overflow = |error| Unsupported::new("data of this size", format!("{error}"));
        let program = model.build().map_err(overflow)?;
        let mut simplex = class::simplex(&program)?;

        let is_integer = |j: usize| program.kind(j) == VariableKind::Integer;
        let integers = (0..joint.variable_count()).filter(|&j| is_integer(j));
        for j in integers.clone() {
            let (lower, upper) = simplex.bounds(j);
            simplex.set_bounds(j, (lower.ceil(), upper.floor()));
        }
        linking.sort_unstable();
        let mut costs: Vec<_> = program.linear().iter().copied().enumerate().collect();
        costs.retain(|term| term.1 != 0.0);
        let is_stepped = costs.iter().all(|term| is_integer(term.0));
        Ok(Self {
            simplex,
            pairs,
            value_functions,
            cost_step: common_step(costs.iter().map(|term| term.1)).filter(|_| is_stepped),
            costs,
            constant: sign * joint.constant(),
            variable_count: joint.variable_count(),
            integers: integers.map(|j| (j, linking.binary_search(&j).is_ok())).collect(),
            replaced: Vec::new(),
            endless_nodes: 0,
        })
    }

    /// Gives the simplex method the bounds of a node.
    pub fn narrow(&mut self, node: &Node) {
        self.replaced.drain(..).for_each(|(j, bounds)| self.simplex.set_bounds(j, bounds));
        for &Narrowing { variable, lower, upper } in &node.narrowings {
            let old = self.simplex.bounds(variable);
            self.replaced.push((variable, old));
            self.simplex.set_bounds(variable, (lower.max(old.0), upper.min(old.1)));
        }
    }

    /// Whether to go on with a node that has no bound. With infinitely many choices to put to an
    /// integer follower, splitting such nodes need never end.
    pub fn allows_unbounded_node(&mut self) -> bool {
        let is_finite = self.value_functions.iter().all(|one| one.is_finite(&self.simplex));
        self.endless_nodes += usize::from(!is_finite);
        is_finite || self.endless_nodes <= MOST_ENDLESS_NODES
    }

    /// The least cost in the node, once the relaxation is solved.
    pub fn bound(&self) -> f64 {
        let cost: f64 = self.costs.iter().map(|&(j, cost)| cost * self.simplex.value(j)).sum();
        let rounded = |step: f64| cost.max(step * (cost / step - STEP_MARGIN).ceil());
        self.constant + self.cost_step.map_or(cost, rounded)
    }

    /// The joint point, with the integer variables rounded where they are all but whole.
    pub fn point(&self) -> Vec<f64> {
        let mut x = self.simplex.values(self.variable_count);
        for &(j, _) in &self.integers {
            if (x[j] - x[j].round()).abs() <= INTEGRALITY {
                x[j] = x[j].round() + 0.0;
            }
        }
        x
    }

    /// Splits on a fractional variable, if there is one: a linking one first, since a follower can be
    /// asked only when those are whole, and then that whose two parts raise the bound most.
    pub fn split_on_integer(&self, x: &[f64]) -> Option<Split> {
        const LEAST_PENALTY: f64 = 1e-6;
        let fractional = self.integers.iter().filter(|(j, _)| x[*j].fract() != 0.0);
        let scored = fractional.map(|&(j, is_linking)| {
            let penalty =
                |end: f64| self.simplex.penalty(j, end) + LEAST_PENALTY * (end - x[j]).abs();
            (is_linking, penalty(x[j].floor()), penalty(x[j].ceil()), j)
        });
        let (_, down, up, j) =
            scored.max_by(|a, b| a.0.cmp(&b.0).then((a.1 * a.2).total_cmp(&(b.1 * b.2))))?;
        let mut parts = vec![
            vec![Narrowing::at_most(j, x[j].floor())],
            vec![Narrowing::at_least(j, x[j].ceil())],
        ];
        if up < down {
            parts.reverse();
        }
        Some(parts)
    }
}
