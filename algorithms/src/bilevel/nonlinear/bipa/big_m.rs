//! The model as the paper solves it: the MILP (14), with a binary variable for each inequality.

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::{self, Model};
use karush_core::status::Status;

use crate::bilevel::nonlinear::run::Run;

/// A multiplier or slack within this share of M is held by it.
const BINDING: f64 = 1e-6;

/// The status and the best step, among those whose multipliers and slacks are at most `big_m`.
pub fn solve(run: &mut Run, problem: &BilevelProblem, big_m: f64) -> (Status, Option<Vec<f64>>) {
    let (joint, count) = (problem.joint(), problem.joint().variable_count());
    let (mut milp, mut limited) = (Model::from(joint), Vec::new());
    let mut stationarity = vec![(Vec::new(), 0.0); count];
    for follower in problem.followers() {
        let objective = &follower.objectives()[0];
        objective.linear().iter().for_each(|&(j, cost)| stationarity[j].1 += cost);
        for &(i, j, q) in objective.products() {
            stationarity[i].0.push((j, -q));
            stationarity[j].0.push((i, -q));
        }
        let rows =
            follower.rows().iter().map(|&i| (problem.terms(i).collect(), joint.row_bounds(), i));
        let bounds = follower.variables().iter().map(|&j| (vec![(j, 1.0)], joint.bounds(), j));
        for (terms, limits, place) in rows.chain(bounds) {
            let (lower, upper) = (limits.lower[place], limits.upper[place]);
            let sides = [(lower, 1.0), (upper, -1.0)].into_iter().filter(|side| side.0.is_finite());
            for (limit, sign) in sides.take(if lower == upper { 1 } else { 2 }) {
                let least = if lower == upper { f64::NEG_INFINITY } else { 0.0 };
                let multiplier = milp.continuous("", least..);
                terms.iter().for_each(|&(j, a)| stationarity[j].0.push((multiplier, sign * a)));
                if lower != upper {
                    // (14f) to (14h).
                    let (slack, is_tight) =
                        (milp.continuous("", 0.0..), milp.integer("", 0.0..=1.0));
                    milp.row("", terms.iter().copied().chain([(slack, -sign)]), limit..=limit);
                    milp.row("", [(multiplier, 1.0), (is_tight, -big_m)], ..=0.0);
                    milp.row("", [(slack, 1.0), (is_tight, big_m)], ..=big_m);
                    limited.extend([multiplier, slack]);
                }
            }
        }
    }
    // (14i).
    for (j, (terms, cost)) in stationarity.into_iter().enumerate() {
        if problem.variable_owner(j).is_some() {
            milp.row("", terms, cost..=cost);
        }
    }
    let Ok(milp) = milp.build() else { return (Status::NumericalFailure, None) };
    let outcome = integer::solve(run.solvers.engine, &milp, &run.request, &mut |_| {});
    let binds = |x: &Vec<f64>| limited.iter().any(|&j| x[j] >= (1.0 - BINDING) * big_m);
    if outcome.status == Status::Infeasible || outcome.x.as_ref().is_some_and(binds) {
        run.note(format!("big_m = {big_m} was reached in a model, and may have cut steps off"));
    }
    (outcome.status, outcome.x.map(|x| x[..count].to_vec()))
}
