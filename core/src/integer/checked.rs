//! Holds an engine's answer against the problem, so that a faulty engine fails rather than lies.
//!
//! A point is checked in full, and so is a ray. That no better point exists, or none at all, rests
//! on the engine's finished search, since there is no short proof of it.

use std::time::{Duration, Instant};

use super::{Engine, Model, Outcome, Request, Watch};
use crate::check::{Tolerances, accuracy, crossed_limits, improving_ray};
use crate::point::Point;
use crate::problem::{QuadraticProgram, Sense, VariableKind};
use crate::progress::CancelFlag;
use crate::status::Status;
use crate::vector::dot;

/// A stopped search may take this much longer, to repair the point that would otherwise be lost.
const GRACE: Duration = Duration::from_secs(1);

/// Solves a linear problem with an engine, and returns only what stands up to a check.
///
/// A point that is returned is feasible, and its integer variables are whole.
pub fn solve(
    engine: &dyn Engine,
    problem: &QuadraticProgram,
    request: &Request,
    watch: Watch,
) -> Outcome {
    if problem.quadratic().data().iter().any(|&entry| entry != 0.0) {
        return Outcome::failure("the objective is not linear");
    }
    if of_kind(problem, VariableKind::SemiContinuous).next().is_some() {
        return solve_with_switches(engine, problem, request, watch);
    }
    if !crossed_limits(problem).is_empty() {
        return Outcome::new(Status::Infeasible);
    }
    let mut outcome = engine.solve(problem, request, watch);
    match outcome.status {
        Status::Infeasible => Outcome { nodes: outcome.nodes, ..Outcome::new(Status::Infeasible) },
        Status::Unbounded => prove_unbounded(engine, problem, request),
        _ => {
            let claimed = outcome.x.take();
            outcome.x = claimed.and_then(|x| repaired(engine, problem, request, x));
            judged(problem, outcome, request.tolerances)
        }
    }
}

/// Whether a point meets every row and bound to the tolerances, and is whole where it must be.
pub fn is_feasible(problem: &QuadraticProgram, x: &[f64], tolerances: Tolerances) -> bool {
    let (variables, rows) = (problem.variable_count(), problem.row_count());
    if x.len() != variables || of_kind(problem, VariableKind::Integer).any(|j| x[j].fract() != 0.0)
    {
        return false;
    }
    let point = Point { x: x.to_vec(), ..Point::zeros(variables, rows) };
    accuracy(problem, &point, tolerances).primal.is_tolerable()
}

/// The objective at a point, in the problem's sense and with its constant.
pub fn objective(problem: &QuadraticProgram, x: &[f64]) -> f64 {
    let term =
        |(&q, (i, j)): (&f64, (usize, usize))| q * x[i] * x[j] * if i == j { 0.5 } else { 1.0 };
    problem.constant()
        + dot(problem.linear(), x)
        + problem.quadratic().iter().map(term).sum::<f64>()
}

fn of_kind(problem: &QuadraticProgram, kind: VariableKind) -> impl Iterator<Item = usize> {
    (0..problem.variable_count()).filter(move |&variable| problem.kind(variable) == kind)
}

/// Rounds the integer variables, and solves again for the others. An engine's 10⁻⁹ in place of 0
/// could otherwise carry weight, through a large coefficient.
fn repaired(
    engine: &dyn Engine,
    problem: &QuadraticProgram,
    request: &Request,
    mut x: Vec<f64>,
) -> Option<Vec<f64>> {
    if x.len() != problem.variable_count() {
        return None;
    }
    let integers: Vec<_> = of_kind(problem, VariableKind::Integer).collect();
    // Adding zero turns −0 into 0.
    integers.iter().for_each(|&j| x[j] = x[j].round() + 0.0);
    let passes = |x: &Vec<f64>| is_feasible(problem, x, request.tolerances);
    let is_mixed = !integers.is_empty() && integers.len() < x.len();
    let solved_again = is_mixed.then(|| {
        let mut fixed = Model::from(problem);
        integers.iter().for_each(|&j| fixed.restate(j, VariableKind::Continuous, x[j]..=x[j]));
        let mut request = Request { start: None, ..request.clone() };
        if request.interruption().is_some() {
            (request.deadline, request.cancel) =
                (Some(Instant::now() + GRACE), CancelFlag::default());
        }
        let outcome = engine.solve(&fixed.build().ok()?, &request, &mut |_| {});
        let mut better = outcome.x.filter(|better| better.len() == x.len())?;
        integers.iter().for_each(|&j| better[j] = x[j]);
        (outcome.status == Status::Optimal).then_some(better)
    });
    solved_again.flatten().filter(passes).or(Some(x).filter(passes))
}

/// Withdraws a claim that the checked point does not bear out.
fn judged(problem: &QuadraticProgram, mut outcome: Outcome, tolerances: Tolerances) -> Outcome {
    outcome.bound = outcome.bound.filter(|bound| bound.is_finite());
    outcome.objective = outcome.x.as_ref().map(|x| objective(problem, x));
    let (Some(x), Some(value)) = (&outcome.x, outcome.objective) else {
        if matches!(outcome.status, Status::Optimal | Status::Feasible) {
            let cause = "the engine's point breaks a row or a bound once it is rounded";
            return Outcome { nodes: outcome.nodes, ..Outcome::failure(cause) };
        }
        return outcome;
    };
    let terms: f64 = problem.linear().iter().zip(x).map(|(cost, x)| (cost * x).abs()).sum();
    let allowed = tolerances.allowed(terms + problem.constant().abs());
    let gap = outcome.bound.map(|bound| problem.sense().sign() * (value - bound));
    if gap.is_some_and(|gap| gap < -allowed) {
        outcome.bound = None;
    }
    if gap.is_some_and(|gap| gap.abs() <= allowed) && outcome.status == Status::Optimal {
        outcome.bound = Some(value);
    } else if outcome.status == Status::Optimal {
        outcome.status = Status::Feasible;
        outcome.note = Some("the engine's bound does not meet its point's objective".into());
    }
    outcome
}

/// A feasible point and a ray of the relaxation prove it, since the data are rational.
fn prove_unbounded(engine: &dyn Engine, problem: &QuadraticProgram, request: &Request) -> Outcome {
    let unproved = || Outcome::failure("the engine calls the problem unbounded, but has no ray");
    let has_objective = problem.linear().iter().any(|&cost| cost != 0.0);
    let feasibility = Model::from(problem).without_objective(Sense::Minimize).build();
    let found = match feasibility {
        Ok(feasibility) if has_objective => solve(engine, &feasibility, request, &mut |_| {}),
        _ => return unproved(),
    };
    if found.x.is_none() {
        return Outcome { bound: None, ..found };
    }
    let request = Request { start: None, ..request.clone() };
    let direction =
        directions(problem).and_then(|cone| engine.solve(&cone, &request, &mut |_| {}).x);
    let direction = direction.filter(|direction| direction.len() == problem.variable_count());
    match direction.and_then(|direction| improving_ray(problem, &direction)) {
        Some(ray) => {
            Outcome { x: Some(ray), nodes: found.nodes, ..Outcome::new(Status::Unbounded) }
        }
        None => request.interruption().map_or_else(unproved, Outcome::new),
    }
}

/// The directions that no limit stops, within the unit box.
fn directions(problem: &QuadraticProgram) -> Option<QuadraticProgram> {
    let recede = |limits: &[f64], reach: f64| -> Vec<f64> {
        limits.iter().map(|limit| if limit.is_finite() { 0.0 } else { reach }).collect()
    };
    let (rows, bounds) = (problem.row_bounds(), problem.bounds());
    let (row_lower, row_upper) = (recede(rows.lower, f64::MIN), recede(rows.upper, f64::MAX));
    let builder = QuadraticProgram::builder(problem.variable_count())
        .sense(problem.sense())
        .linear(problem.linear())
        .constraints(problem.constraints().clone(), row_lower, row_upper)
        .bounds(recede(bounds.lower, -1.0), recede(bounds.upper, 1.0));
    builder.build().ok()
}

/// States each semi-continuous x by an integer k, with k·near ≤ x ≤ k·far for x > 0.
///
/// With two finite bounds k is binary. With one, far is twice near and k is free to grow, so the
/// intervals join up and no large constant is needed.
fn solve_with_switches(
    engine: &dyn Engine,
    problem: &QuadraticProgram,
    request: &Request,
    watch: Watch,
) -> Outcome {
    let mut model = Model::from(problem);
    for j in of_kind(problem, VariableKind::SemiContinuous) {
        let (lower, upper) = (problem.bounds().lower[j], problem.bounds().upper[j]);
        let hull = if lower > upper { 0.0..=0.0 } else { lower.min(0.0)..=upper.max(0.0) };
        model.restate(j, VariableKind::Continuous, hull);
        if lower <= upper && (lower > 0.0 || upper < 0.0) {
            let most = if (upper - lower).is_finite() { 1.0 } else { f64::INFINITY };
            let switch = model.integer("", 0.0..=most);
            let finite = |end: f64, other: f64| if end.is_finite() { end } else { 2.0 * other };
            model.row("", [(j, 1.0), (switch, -finite(lower, upper))], 0.0..);
            model.row("", [(j, 1.0), (switch, -finite(upper, lower))], ..=0.0);
        }
    }
    let mut outcome = match model.build() {
        Ok(switched) => {
            solve(engine, &switched, &Request { start: None, ..request.clone() }, watch)
        }
        Err(error) => Outcome::failure(error.to_string()),
    };
    outcome.x.iter_mut().for_each(|x| x.truncate(problem.variable_count()));
    outcome
}
