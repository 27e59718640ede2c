//! Linear followers with several objectives, after Alves and Antunes (2022).
//!
//! A point is bilevel feasible exactly when it is efficient, over the rows of both levels, for the
//! followers' objectives, each of the leader's variables, and minus their sum (Proposition 1). Some
//! efficient vertex is optimal.

mod efficient;
mod enumeration;
mod kth_best;

use karush_core::bilevel::Objective;
use karush_core::integer::Request;
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_core::settings::bilevel::VertexSearch;
use karush_core::status::Status;

use self::efficient::{Gain, Walk};
use super::class::{self, Unsupported};
use super::run::{Ending, Run};
use super::simplex::Simplex;

/// The efficient vertices of a multiobjective linear program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EfficientSet {
    /// `Optimal` if the list is complete, `Infeasible`, or why the walk stopped.
    pub status: Status,
    /// The vertices, in the order found.
    pub vertices: Vec<Vec<f64>>,
    /// The bases that were visited. A degenerate vertex has several.
    pub bases: usize,
}

/// Lists the vertices of a program's rows and bounds that are efficient for these objectives.
/// The program's own objective plays no part.
pub fn efficient_vertices(
    program: &QuadraticProgram,
    objectives: &[Objective],
    request: &Request,
) -> Result<EfficientSet, Unsupported> {
    let count = program.variable_count();
    for (k, objective) in objectives.iter().enumerate() {
        let is_sound = objective.linear().iter().all(|&(j, cost)| j < count && cost.is_finite());
        if !is_sound || !objective.products().is_empty() {
            let class = "objectives that are not finite and linear in the program's variables";
            return Err(Unsupported::new(class, format!("objective {k} is one")));
        }
    }
    let (mut simplex, gains) =
        (continuous(program)?, objectives.iter().map(gain).collect::<Vec<_>>());
    let mut set = EfficientSet { status: Status::Optimal, vertices: Vec::new(), bases: 0 };
    let mut walk = || {
        let mut walk = Walk::new(&mut simplex, &gains, &vec![1.0; gains.len()], request)?;
        while !walk.is_finished() {
            if request.max_nodes.is_some_and(|most| set.bases >= most) {
                return Err(Status::IterationLimit);
            }
            set.bases += 1;
            if walk.advance(request)? {
                set.vertices.push(walk.simplex.values(count));
            }
            walk.expand(request, |_, _, _| true)?;
        }
        Ok(())
    };
    match walk() {
        Err(Status::Unbounded) => Err(unbounded()),
        ending => Ok(EfficientSet { status: ending.err().unwrap_or(Status::Optimal), ..set }),
    }
}

/// Runs the search that is named, or else the enumeration wherever it is valid.
pub fn search(run: &mut Run, search: Option<VertexSearch>) -> Result<Ending, Unsupported> {
    let (problem, joint) = (run.problem, run.problem.joint());
    Unsupported::unless_linear("products in the leader's objective, in a vertex search", joint)?;
    for follower in 0..problem.followers().len() {
        class::require_linear(
            problem,
            follower,
            "products in a follower's objective, in a vertex search",
        )?;
    }
    let mut simplex = continuous(joint)?;
    let ending = match (search, problem.coupling_rows().next()) {
        (Some(VertexSearch::KthBest), _) | (None, Some(_)) => kth_best::search(run, &mut simplex),
        (_, Some(row)) => {
            let class = "coupling rows in the enumeration or the local search (kth-best does)";
            return Err(Unsupported::new(class, format!("{} is one", joint.row_name(row))));
        }
        (Some(VertexSearch::Local), None) => enumeration::local(run, &mut simplex),
        (_, None) => enumeration::exact(run, &mut simplex),
    };
    match ending {
        Err(Status::Unbounded) => Err(unbounded()),
        Err(Status::Infeasible) => Ok(Ending::Proved),
        ending => Ok(ending.unwrap_or_else(Ending::Stopped)),
    }
}

fn continuous(program: &QuadraticProgram) -> Result<Simplex, Unsupported> {
    class::forbid(program, VariableKind::Integer, "integer variables in a vertex search")?;
    class::forbid(program, VariableKind::SemiContinuous, "semi-continuous variables")?;
    class::simplex(program)
}

fn unbounded() -> Unsupported {
    Unsupported::new("unbounded sets in a vertex search", "the rows and bounds leave a ray open")
}

fn gain(objective: &Objective) -> Gain {
    objective.linear().iter().map(|&(j, cost)| (j, -objective.sense().sign() * cost)).collect()
}

/// The terms of the leader's cost.
fn leader_costs(run: &Run) -> Vec<(usize, f64)> {
    let joint = run.problem.joint();
    joint.linear().iter().map(|cost| joint.sense().sign() * cost).enumerate().collect()
}

/// Offers the current vertex, and says whether the followers would stay there.
fn is_accepted(run: &mut Run, simplex: &Simplex) -> Result<bool, Status> {
    let x = simplex.values(run.problem.joint().variable_count());
    // A vertex that misses a row is a fault of the arithmetic, and says nothing of the followers.
    if !karush_core::integer::is_feasible(run.problem.joint(), &x, run.request.tolerances) {
        return Err(Status::NumericalFailure);
    }
    match run.offer(&x) {
        Err(Status::Infeasible) => Ok(false),
        verdict => verdict.map(|()| true),
    }
}
