//! EEPSM, which visits every efficient vertex, and LOH, which visits the promising ones.

use std::time::Instant;

use karush_core::bilevel::BilevelProblem;
use karush_core::status::Status;

use super::efficient::{Gain, Walk, optimal_vertex};
use super::{gain, is_accepted, leader_costs};
use crate::bilevel::response::verify;
use crate::bilevel::run::{Ending, Run};
use crate::bilevel::simplex::Simplex;

/// What stands for a weight of zero, which could lead to a vertex that is not efficient.
const LEAST_WEIGHT: f64 = 1e-4;

/// EEPSM (section 3.2).
pub fn exact(run: &mut Run, simplex: &mut Simplex) -> Result<Ending, Status> {
    run.method = "enumeration of efficient vertices";
    if !is_high_point_efficient(run, simplex)? {
        let gains = gains(run.problem);
        explore(run, simplex, &gains, &vec![1.0; gains.len()], f64::INFINITY, None)?;
    }
    Ok(Ending::Proved)
}

/// LOH(δ) (section 5), and its multistart (section 6.1), whose walks share the time equally.
pub fn local(run: &mut Run, simplex: &mut Simplex) -> Result<Ending, Status> {
    run.method = "local search over efficient vertices";
    if is_high_point_efficient(run, simplex)? {
        return Ok(Ending::Proved);
    }
    let (gains, settings) = (gains(run.problem), &run.settings.bilevel);
    let of_followers = gains.len() - run.problem.leader_variables().count() - 1;
    let mut favoured = Vec::from_iter(Some(0..gains.len()));
    if settings.local_multistart {
        favoured.extend((0..gains.len()).map(|k| k..k + 1).chain(Some(0..of_followers)));
    }
    let mut is_complete = true;
    for (done, range) in favoured.iter().enumerate() {
        let weight = |k| if range.contains(&k) { 1.0 / range.len() as f64 } else { LEAST_WEIGHT };
        let weights: Vec<_> = (0..gains.len()).map(weight).collect();
        let share = run.request.time_left().map(|left| left / (favoured.len() - done) as u32);
        let deadline = share.map(|share| Instant::now() + share);
        is_complete &= explore(run, simplex, &gains, &weights, settings.local_loss, deadline)?;
    }
    Ok(match is_complete {
        true if settings.local_loss.is_infinite() => Ending::Proved,
        true => Ending::Unproved,
        false => Ending::Stopped(Status::TimeLimit),
    })
}

/// Step 0: the leader's best over all rows is a bound, and the optimum if the followers accept it.
fn is_high_point_efficient(run: &mut Run, simplex: &mut Simplex) -> Result<bool, Status> {
    optimal_vertex(simplex, &run.request)?;
    run.raise_bound(run.cost(&simplex.values(run.problem.joint().variable_count())));
    is_accepted(run, simplex)
}

/// The objectives of Proposition 1.
fn gains(problem: &BilevelProblem) -> Vec<Gain> {
    let objectives = problem.followers().iter().flat_map(|follower| follower.objectives());
    let each = problem.leader_variables().map(|j| vec![(j, 1.0)]);
    let minus_sum = problem.leader_variables().map(|j| (j, -1.0)).collect();
    objectives.map(gain).chain(each).chain([minus_sum]).collect()
}

/// Steps 1 to 4, along edges that lose the leader at most `loss` percent. Returns false if its own
/// deadline cut it short.
fn explore(
    run: &mut Run,
    simplex: &mut Simplex,
    gains: &[Gain],
    weights: &[f64],
    loss: f64,
    deadline: Option<Instant>,
) -> Result<bool, Status> {
    let costs = leader_costs(run);
    let mut walk = Walk::new(simplex, gains, weights, &run.request)?;
    while !walk.is_finished() {
        run.count_node()?;
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Ok(false);
        }
        let is_new = walk.advance(&run.request)?;
        let x = walk.simplex.values(costs.len());
        let cost = run.cost(&x);
        if is_new {
            record(run, x, cost)?;
        }
        let most_lost =
            if loss.is_finite() { cost.abs() * loss / 100.0 + run.tolerance(cost) } else { loss };
        walk.expand(&run.request, |simplex, edge, length| {
            loss.is_infinite() || simplex.slope(&costs, edge) * length <= most_lost
        })?;
    }
    Ok(true)
}

/// Keeps every vertex that is as good as the best. Each is efficient, so a rejection is a failure.
fn record(run: &mut Run, x: Vec<f64>, cost: f64) -> Result<(), Status> {
    let failure =
        |status| if status == Status::Infeasible { Status::NumericalFailure } else { status };
    if cost < run.cutoff() {
        run.offer(&x).map_err(failure)?;
        run.alternatives.clear();
    } else if cost <= run.best_cost() + run.tolerance(cost) && !run.holds(&x) {
        verify(run.problem, &x, run.engine, &run.request).map_err(failure)?;
        run.alternatives.push(x);
    }
    Ok(())
}
