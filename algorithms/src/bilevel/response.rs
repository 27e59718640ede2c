//! Solving a follower at the leader's choice, and verifying a point by it.

use karush_core::bilevel::{BilevelProblem, Follower};
use karush_core::check::{Tolerances, accuracy};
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
}

/// What solving a follower found, in its own order of variables, as a problem to minimize.
#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub y: Vec<f64>,
    pub costs: Vec<f64>,
    pub multipliers: Option<Multipliers>,
    /// How much less another answer might cost. It is zero after a finished search.
    pub doubt: f64,
}

impl Answer {
    pub fn cost(&self) -> f64 {
        dot(&self.costs, &self.y)
    }

    /// Writes the answer into a joint point.
    pub fn enter(&self, follower: &Follower, x: &mut [f64]) {
        follower.variables().iter().zip(&self.y).for_each(|(&j, &value)| x[j] = value);
    }

    /// The follower's reaction to a joint point with the same leader's part, unless it would
    /// rather give this answer by more than `excess` and the tolerances.
    pub fn accepts(
        &self,
        follower: &Follower,
        x: &[f64],
        excess: f64,
        tolerances: Tolerances,
    ) -> Option<Reaction> {
        let given = own_part(follower, x);
        let terms = self.costs.iter().zip(&given).map(|(cost, y)| (cost * y).abs()).sum::<f64>();
        // An objective in tiny units must not slip under the absolute tolerance.
        let allowed =
            tolerances.absolute * largest(&self.costs).min(1.0) + tolerances.relative * terms;
        let gain = dot(&self.costs, &given) - self.cost();
        (gain <= excess + allowed).then(|| Reaction {
            objectives: follower.objectives().iter().map(|one| one.value(x) + 0.0).collect(),
            gap: (gain + self.doubt).max(0.0) + 0.0,
            multipliers: self.multipliers.clone(),
        })
    }
}

/// A follower's variables in a joint point.
pub(super) fn own_part(follower: &Follower, x: &[f64]) -> Vec<f64> {
    follower.variables().iter().map(|&j| x[j]).collect()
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
    let (answer, mut x) = (answer(problem, index, x, engine, request)?, x.to_vec());
    answer.enter(&problem.followers()[index], &mut x);
    Ok(Response { x, multipliers: answer.multipliers })
}

/// The same, without the rest of the joint point.
pub(super) fn answer(
    problem: &BilevelProblem,
    index: usize,
    x: &[f64],
    engine: &dyn Engine,
    request: &Request,
) -> Result<Answer, Status> {
    let program = follower_program(problem, index, x)?;
    let simplex = problem.is_continuous(index).then(|| Simplex::new(&program)).flatten();
    let (y, multipliers) = match simplex {
        Some(simplex) => with_multipliers(simplex, &program, &problem.followers()[index], request)?,
        None => {
            let outcome = integer::solve(engine, &program, request, &mut |_| {});
            (outcome.x.filter(|_| outcome.status == Status::Optimal).ok_or(outcome.status)?, None)
        }
    };
    Ok(Answer { y, costs: program.linear().to_vec(), multipliers, doubt: 0.0 })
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
    let react = |(index, follower)| match answer(problem, index, x, engine, request) {
        Ok(best) => best.accepts(follower, x, 0.0, request.tolerances).ok_or(Status::Infeasible),
        Err(Status::Unbounded) => Err(Status::Infeasible),
        Err(Status::Infeasible | Status::Feasible) => Err(Status::NumericalFailure),
        Err(status) => Err(status),
    };
    problem.followers().iter().enumerate().map(react).collect()
}

/// The same check, given each follower's answer to the leader's part of the point.
pub(super) fn reactions(
    problem: &BilevelProblem,
    answers: &[Answer],
    x: &[f64],
    excess: f64,
    tolerances: Tolerances,
) -> Option<Vec<Reaction>> {
    let accepts = |(answer, follower)| Answer::accepts(answer, follower, x, excess, tolerances);
    let is_feasible = integer::is_feasible(problem.joint(), x, tolerances);
    is_feasible.then(|| answers.iter().zip(problem.followers()).map(accepts).collect())?
}

/// The follower's problem as a linear one to minimize.
pub(super) fn follower_program(
    problem: &BilevelProblem,
    index: usize,
    x: &[f64],
) -> Result<QuadraticProgram, Status> {
    let follower = &problem.followers()[index];
    let mut model = problem.follower_model(index, x).without_objective(Sense::Minimize);
    for objective in follower.objectives() {
        let (gradient, sign) = (objective.gradient(x), objective.sense().sign());
        let costs: Vec<_> = follower.variables().iter().map(|&j| sign * gradient[j]).collect();
        model.add_costs(costs.iter().copied().enumerate());
        if follower.objectives().len() > 1 {
            model.row(
                "",
                costs.iter().copied().enumerate(),
                ..=dot(&costs, &own_part(follower, x)),
            );
        }
    }
    model.build().map_err(|_| Status::NumericalFailure)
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
