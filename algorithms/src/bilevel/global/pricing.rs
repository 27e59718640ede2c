//! A leader whose revenue is what a follower pays: prices times quantities.
//!
//! At the follower's optimum its objective equals its dual objective. That is linear in the
//! multipliers when no leader's variable is in its rows, so the products can be replaced exactly.

use std::collections::BTreeMap;

use karush_core::bilevel::BilevelProblem;

use crate::bilevel::class::Unsupported;

const CLASS: &str = "products in the leader's objective, other than a multiple of all that a \
                     continuous follower without linking variables pays at the leader's prices";
/// Coefficients are in proportion if they are so to this fraction.
const ROUNDING: f64 = 1e-12;

/// For each follower, the multiple of its products that is in the leader's objective.
pub fn shares(problem: &BilevelProblem) -> Result<Vec<f64>, Unsupported> {
    let joint = problem.joint();
    let entries = joint.quadratic().iter().filter(|entry| *entry.0 != 0.0);
    let mut unmatched: BTreeMap<_, _> = entries.map(|(&value, place)| (place, value)).collect();
    let mut shares = Vec::new();
    for (index, follower) in problem.followers().iter().enumerate() {
        let mut products = BTreeMap::new();
        for &(i, j, value) in follower.objectives()[0].products() {
            *products.entry((i.min(j), i.max(j))).or_insert(0.0) += value;
        }
        products.retain(|_, value| *value != 0.0);
        let first = products.iter().find_map(|(place, value)| Some(unmatched.get(place)? / value));
        shares.push(first.unwrap_or(0.0));
        let Some(share) = first else { continue };
        let has_dual = problem.is_continuous(index) && problem.linking_variables(index).is_empty();
        for (&(i, j), value) in &products {
            let is_payment = problem.variable_owner(i) != problem.variable_owner(j);
            let revenue = unmatched.remove(&(i, j)).unwrap_or(0.0);
            if !(has_dual
                && is_payment
                && (revenue - share * value).abs() <= ROUNDING * revenue.abs())
            {
                return Err(Unsupported::product(CLASS, joint, i, j));
            }
        }
    }
    unmatched
        .keys()
        .next()
        .map_or(Ok(shares), |&(i, j)| Err(Unsupported::product(CLASS, joint, i, j)))
}
