//! Solving a follower at the leader's choice, and verifying a point by it.

use karush_core::bilevel::{BilevelProblem, Follower};
use karush_core::check::accuracy;
use karush_core::integer::{self, Engine, Request};
use karush_core::problem::{QuadraticProgram, Sense};
use karush_core::status::Status;
use karush_core::vector::{dot, largest};

use super::simplex::{Simplex, Solved};
use super::solution::{Multipliers, Reaction};

/// A follower's own best answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// The joint point, with the follower's variables replaced by its answer.
    pub x: Vec<f64>,
    /// Its multipliers, unless it has integer variables.
    pub multipliers: Option<Multipliers>,
    /// What it gains by that answer, and the most that tolerances would excuse.
    gain: (f64, f64),
}

/// Solves a follower at the leader's part of the joint point `x`, or says why it has no optimum.
///
/// The follower's part of `x` matters in two cases. An objective that is quadratic in its own
/// variables is replaced by its tangent there. With several objectives their sum is optimized
/// while none may be worse than there, which is Benson's test.
pub fn respond(
    problem: &BilevelProblem,
    index: usize,
    x: &[f64],
    engine: &dyn Engine,
    request: &Request,
) -> Result<Response, Status> {
    let follower = &problem.followers()[index];
    let given: Vec<_> = follower.variables().iter().map(|&j| x[j]).collect();
    let program = follower_program(problem, index, x, &given).ok_or(Status::NumericalFailure)?;
    let simplex = problem.is_continuous(index).then(|| Simplex::new(&program)).flatten();
    let (best, multipliers) = match simplex {
        Some(simplex) => with_multipliers(simplex, &program, follower, request)?,
        None => {
            let outcome = integer::solve(engine, &program, request, &mut |_| {});
            (outcome.x.filter(|_| outcome.status == Status::Optimal).ok_or(outcome.status)?, None)
        }
    };
    let costs = program.linear();
    let terms = costs.iter().zip(&given).map(|(cost, y)| (cost * y).abs()).sum::<f64>();
    // An objective in tiny units must not slip under the absolute tolerance.
    let allowed =
        request.tolerances.absolute * largest(costs).min(1.0) + request.tolerances.relative * terms;
    let gain = (dot(costs, &given) - dot(costs, &best), allowed);
    let mut x = x.to_vec();
    follower.variables().iter().zip(best).for_each(|(&j, value)| x[j] = value);
    Ok(Response { x, multipliers, gain })
}

/// Each follower's reaction, if the point meets every row and no follower can do better.
///
/// The error is `Infeasible` for a point that fails, and otherwise why the check did not finish.
pub fn verify(
    problem: &BilevelProblem,
    x: &[f64],
    engine: &dyn Engine,
    request: &Request,
) -> Result<Vec<Reaction>, Status> {
    if !integer::is_feasible(problem.joint(), x, request.tolerances) {
        return Err(Status::Infeasible);
    }
    let react = |(index, follower): (usize, &Follower)| {
        let Response { multipliers, gain: (gain, allowed), .. } =
            match respond(problem, index, x, engine, request) {
                Err(Status::Unbounded) => return Err(Status::Infeasible),
                Err(Status::Infeasible | Status::Feasible) => return Err(Status::NumericalFailure),
                other => other?,
            };
        let objectives = follower.objectives().iter().map(|one| one.value(x) + 0.0).collect();
        let reaction = Reaction { objectives, gap: gain.max(0.0) + 0.0, multipliers };
        (gain <= allowed).then_some(reaction).ok_or(Status::Infeasible)
    };
    problem.followers().iter().enumerate().map(react).collect()
}

/// The follower's problem as a linear one to minimize.
fn follower_program(
    problem: &BilevelProblem,
    index: usize,
    x: &[f64],
    given: &[f64],
) -> Option<QuadraticProgram> {
    let follower = &problem.followers()[index];
    let mut model = problem.follower_model(index, x).without_objective(Sense::Minimize);
    for objective in follower.objectives() {
        let (gradient, sign) = (objective.gradient(x), objective.sense().sign());
        let costs: Vec<_> = follower.variables().iter().map(|&j| sign * gradient[j]).collect();
        model.add_costs(costs.iter().copied().enumerate());
        if follower.objectives().len() > 1 {
            model.row("", costs.iter().copied().enumerate(), ..=dot(&costs, given));
        }
    }
    model.build().ok()
}

/// The checker, and not the simplex method, has the last word on the optimum.
fn with_multipliers(
    mut simplex: Simplex,
    program: &QuadraticProgram,
    follower: &Follower,
    request: &Request,
) -> Result<(Vec<f64>, Option<Multipliers>), Status> {
    match simplex.solve(request) {
        Solved::Optimal => {}
        Solved::Infeasible => return Err(Status::Infeasible),
        Solved::Unbounded(_) => return Err(Status::Unbounded),
        Solved::Stopped(status) => return Err(status),
    }
    if !accuracy(program, &simplex.point(1.0), request.tolerances).is_optimal() {
        return Err(Status::NumericalFailure);
    }
    let sign = follower.objectives()[0].sense().sign();
    let mut point = simplex.point(sign);
    let of_objectives = point.y.split_off(follower.rows().len());
    let weight = |k: usize| 1.0 - of_objectives.get(k).map_or(0.0, |multiplier| sign * multiplier);
    let weights = (0..follower.objectives().len()).map(weight).collect();
    Ok((point.x, Some(Multipliers { rows: point.y, bounds: point.z, weights })))
}
