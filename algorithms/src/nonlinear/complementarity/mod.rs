//! Complementarity constraints, by the ℓ1 penalty of Leyffer, López-Calva and Nocedal, "Interior
//! methods for mathematical programs with complementarity constraints" (2006).
//!
//! A small product can leave both sides of a pair as large as its square root. So the penalty only
//! picks a branch, and the answer comes from that branch, on which one side of each pair is fixed.

mod penalized;

use karush_core::check::{Tolerances, Values, local_accuracy};
use karush_core::nonlinear::{Evaluator, NonlinearError};
use karush_core::point::Point;
use karush_core::status::Status;

use super::{Driver, Goal, Method, Outcome};
use penalized::Penalized;

const FIRST_PENALTY: f64 = 1.0;
const PENALTY_GROWTH: f64 = 10.0;
const GREATEST_PENALTY: f64 = 1e10;
/// The tolerances of a run that only has to pick a branch.
const ROUGH: f64 = 1e-6;
/// A branch is picked once no pair has both its sides above this.
const SEPARATED: f64 = 1e-3;
/// The most times that the answer moves on to a neighbouring branch.
const MOST_SWITCHES: usize = 50;

pub fn solve(
    driver: &mut Driver,
    goal: Goal,
    evaluator: Evaluator,
    method: &mut dyn Method,
) -> Result<Outcome, NonlinearError> {
    let problem = &mut Penalized::new(evaluator)?;
    let Tolerances { absolute, relative } = goal.tolerances;
    let tolerances = Tolerances { absolute: absolute.max(ROUGH), relative: relative.max(ROUGH) };
    let mut rough = Goal { tolerances, ..goal };
    let mut penalty = FIRST_PENALTY;
    loop {
        problem.free(penalty);
        let relaxed = driver.solve_to(rough, problem, method)?;
        let mut outcome = judge(driver, goal, problem, &relaxed);
        if relaxed.status == Status::LocallyInfeasible {
            let rows = outcome.point.y.len();
            let is_users = |conflict: &_| Penalized::is_users(conflict, rows);
            outcome.conflicts = relaxed.conflicts.into_iter().filter(is_users).collect();
            return Ok(Outcome { status: relaxed.status, shortfall: None, ..outcome });
        }
        if relaxed.status == Status::Optimal {
            problem.start_at(&relaxed.point);
            rough.is_warm = false;
            if problem.overlap(&relaxed.point.x) <= SEPARATED {
                outcome = finish(driver, goal, problem, method, &relaxed.point)?;
                problem.start_at(&relaxed.point);
            }
        }
        penalty *= PENALTY_GROWTH;
        let is_over = driver.budget.exhaustion().is_some() || relaxed.accuracy.is_none();
        if outcome.status == Status::Optimal || is_over || penalty > GREATEST_PENALTY {
            return Ok(outcome);
        }
    }
}

/// Solves on the branch of `near`, and then on its neighbours while the multipliers point to one.
fn finish(
    driver: &mut Driver,
    goal: Goal,
    problem: &mut Penalized,
    method: &mut dyn Method,
    near: &Point,
) -> Result<Outcome, NonlinearError> {
    let (warm, sign) = (Goal { is_warm: true, ..goal }, problem.sign());
    problem.fix_smaller_sides(&near.x);
    let mut branch = driver.solve_to(warm, problem, method)?;
    let mut best = judge(driver, goal, problem, &branch);
    for _ in 0..MOST_SWITCHES {
        if branch.status != Status::Optimal || !problem.switch_corners(&branch.point) {
            break;
        }
        problem.start_at(&branch.point);
        branch = driver.solve_to(warm, problem, method)?;
        let next = judge(driver, goal, problem, &branch);
        let value = |outcome: &Outcome| match (outcome.status, outcome.accuracy) {
            (Status::Optimal, Some(accuracy)) => sign * accuracy.objective,
            _ => f64::INFINITY,
        };
        if value(&next) >= value(&best) - goal.tolerances.allowed(value(&next).abs())
            && value(&best).is_finite()
        {
            break;
        }
        best = next;
    }
    Ok(best)
}

/// What the checker makes of a run's point, on the user's own problem.
fn judge(driver: &Driver, goal: Goal, problem: &mut Penalized, run: &Outcome) -> Outcome {
    let (mut point, mut values) = (problem.user_point(&run.point), Values::default());
    let evaluator = &mut problem.evaluator;
    let accuracy = values
        .update(evaluator, &point.x)
        .and_then(|()| local_accuracy(evaluator, &values, &mut point, goal.tolerances));
    let usual = || "no penalty brought the complementarity pairs apart".into();
    let reason = run.shortfall.clone().unwrap_or_else(usual);
    driver.conclude((point, accuracy.ok()), goal.tolerances, Some(reason))
}
