//! A continuous follower, stated by its optimality conditions.
//!
//! The relaxation gets a multiplier for each of the follower's limits, and the rows of stationarity.
//! What it lacks is complementarity: a limit is tight, or its multiplier is zero. Branching on just
//! that choice needs no bound on the multiplier.

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::Model;
use karush_core::vector::largest_of;

use super::tree::{Narrowing, Split};
use crate::bilevel::simplex::Simplex;

/// What a limit is on.
#[derive(Clone, Copy)]
enum Limited {
    Variable(usize),
    Row(usize),
}

/// One finite limit of a follower, and its multiplier.
pub struct Pair {
    limited: Limited,
    limit: f64,
    multiplier: usize,
    /// Whether the multiplier is free to be whatever suits the point, touching nothing else.
    is_separate: bool,
}

/// Adds a follower's conditions to the relaxation, and its pairs to the list.
///
/// Returns the terms of the dual objective, in the follower's own sense and units.
pub fn add_conditions(
    problem: &BilevelProblem,
    index: usize,
    model: &mut Model,
    pairs: &mut Vec<Pair>,
) -> Vec<(usize, f64)> {
    let (joint, follower) = (problem.joint(), &problem.followers()[index]);
    let objective = &follower.objectives()[0];
    let products = objective.products().iter().flat_map(|&(i, j, q)| [(i, j, q), (j, i, q)]);
    let is_own = |j| problem.variable_owner(j).is_some();
    let own_costs = objective.linear().iter().filter(|term| is_own(term.0));
    // In these units the multipliers are of ordinary size, whatever the size of the objective.
    let size =
        largest_of(own_costs.clone().map(|term| term.1).chain(products.clone().map(|term| term.2)));
    let unit = objective.sense().sign() * if size > 0.0 { size } else { 1.0 };

    let mut stationarity = vec![(Vec::new(), 0.0); joint.variable_count()];
    own_costs.for_each(|&(j, cost)| stationarity[j].1 += cost / unit);
    products.for_each(|(j, other, q)| stationarity[j].0.push((other, -q / unit)));

    let mut dual_objective = Vec::new();
    let rows = follower.rows().iter().map(|&row| (Limited::Row(row), joint.row_bounds(), row));
    let bounds = follower.variables().iter().map(|&j| (Limited::Variable(j), joint.bounds(), j));
    for (limited, limits, place) in rows.chain(bounds) {
        let terms: Vec<_> = match limited {
            Limited::Row(row) => problem.follower_terms(row).collect(),
            Limited::Variable(j) => vec![(j, 1.0)],
        };
        let (lower, upper) = (limits.lower[place], limits.upper[place]);
        let sides =
            [(lower, 1.0), (upper, -1.0)].into_iter().take(if lower == upper { 1 } else { 2 });
        for (limit, sign) in sides.filter(|side| side.0.is_finite() && !terms.is_empty()) {
            let multiplier =
                model.continuous("", if lower == upper { f64::NEG_INFINITY } else { 0.0 }..);
            terms.iter().for_each(|&(j, value)| stationarity[j].0.push((multiplier, sign * value)));
            dual_objective.push((multiplier, unit * sign * limit));
            if lower != upper {
                pairs.push(Pair {
                    limited,
                    limit,
                    multiplier,
                    is_separate: objective.products().is_empty(),
                });
            }
        }
    }
    for &j in follower.variables() {
        let (terms, cost) = std::mem::take(&mut stationarity[j]);
        model.row("", terms, cost..=cost);
    }
    dual_objective
}

impl Pair {
    fn variable(&self, simplex: &Simplex) -> usize {
        match self.limited {
            Limited::Variable(j) => j,
            Limited::Row(row) => simplex.activity(row),
        }
    }

    /// The slack and the multiplier, a step along the ray if there is one.
    fn sizes(&self, simplex: &Simplex, ray: Option<&[f64]>) -> [f64; 2] {
        [(self.variable(simplex), self.limit), (self.multiplier, 0.0)].map(|(j, origin)| {
            let value = simplex.value(j);
            let distance =
                if simplex.are_alike(j, value, origin) { 0.0 } else { (value - origin).abs() };
            distance + ray.map_or(0.0, |ray| ray[j].abs())
        })
    }
}

/// Makes each slack the cost of its multiplier. The next solve then finds the multipliers that
/// come closest to complementarity, and so the fewest pairs to branch on. The point stays put.
pub fn steer(pairs: &[Pair], simplex: &mut Simplex) -> bool {
    let separate = pairs.iter().filter(|pair| pair.is_separate);
    let costs: Vec<_> =
        separate.map(|pair| (pair.multiplier, pair.sizes(simplex, None)[0])).collect();
    simplex.set_relative_costs(&costs);
    !costs.is_empty()
}

/// Splits on a pair that is not complementary, if there is one: on that whose limit would cost the
/// leader most to make tight, and among equals on the largest part of the follower's duality gap.
pub fn split(pairs: &[Pair], simplex: &Simplex, ray: Option<&[f64]>) -> Option<Split> {
    let scored = pairs.iter().filter_map(|pair| {
        let [slack, multiplier] = pair.sizes(simplex, ray);
        let penalty = || simplex.penalty(pair.variable(simplex), pair.limit);
        (slack > 0.0 && multiplier > 0.0).then(|| (pair, penalty(), slack * multiplier))
    });
    let (pair, ..) = scored.max_by(|a, b| a.1.total_cmp(&b.1).then(a.2.total_cmp(&b.2)))?;
    let tight = Narrowing::exactly(pair.variable(simplex), pair.limit);
    Some(vec![vec![tight], vec![Narrowing::exactly(pair.multiplier, 0.0)]])
}
