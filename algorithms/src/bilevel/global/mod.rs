//! Branch and bound to the global optimum, for followers with one objective each.
//!
//! One tree serves every follower. A node is split where its relaxed point is fractional, where a
//! continuous follower's [`complementarity`] fails, or where an integer follower's [`value`] is
//! beaten. A point with none of these faults is verified, and settles its node.

mod complementarity;
mod lattice;
mod pricing;
mod relaxation;
mod tree;
mod value;

use karush_core::check::improving_ray;
use karush_core::status::Status;
use karush_core::vector::largest;

use self::relaxation::Relaxation;
use self::tree::{Node, Split, Tree};
use super::class::Unsupported;
use super::run::{Ending, Run};
use super::simplex::Solved;

const NUMERICAL_TROUBLE: &str = "a part of the search could not be settled to the tolerances";
const UNBOUNDED_LINK: &str = "a part of the search could not be settled, since a linking variable \
                              is unbounded in the relaxation; give it bounds";

/// What became of a node.
enum Fate {
    /// It holds nothing better than the best point.
    Settled,
    Split(Split),
    /// Nothing more can be learnt of it, for this reason. Its bound stays open.
    Abandoned(&'static str),
    /// It decides the whole problem.
    Final(Ending),
}

pub fn branch_and_bound(run: &mut Run) -> Result<Ending, Unsupported> {
    let mut relaxation = Relaxation::new(run.problem)?;
    run.method = match (relaxation.pairs.is_empty(), relaxation.value_functions.is_empty()) {
        (_, true) => "branching on complementarity",
        (true, false) => "branching on the value function",
        (false, false) => "branching on complementarity and the value function",
    };
    let (mut tree, mut abandoned) = (Tree::new(), f64::INFINITY);
    while let Some(mut node) = tree.pop() {
        if node.bound >= run.cutoff() {
            continue;
        }
        let (bound, best) = (node.bound.min(tree.bound()).min(abandoned), run.best_cost());
        run.raise_bound(bound);
        if best.is_finite() && best - bound <= run.settings.gap * best.abs() {
            return Ok(Ending::Unproved);
        }
        match examine(run, &mut relaxation, &mut node).unwrap_or_else(fate_of) {
            Fate::Settled => {}
            Fate::Split(parts) => tree.split(&node, parts),
            Fate::Abandoned(reason) => {
                abandoned = abandoned.min(node.bound);
                run.note(reason);
            }
            Fate::Final(ending) => return Ok(ending),
        }
    }
    run.raise_bound(abandoned);
    Ok(if abandoned >= run.cutoff() { Ending::Proved } else { Ending::Unproved })
}

fn examine(run: &mut Run, relaxation: &mut Relaxation, node: &mut Node) -> Result<Fate, Status> {
    run.count_node()?;
    relaxation.narrow(node);
    let mut ray = match relaxation.simplex.solve(&run.request) {
        Solved::Infeasible => return Ok(Fate::Settled),
        solved => ray_of(solved)?,
    };
    match ray {
        None => node.bound = node.bound.max(relaxation.bound()),
        Some(_) if !relaxation.allows_unbounded_node() => {
            return Ok(Fate::Abandoned(UNBOUNDED_LINK));
        }
        Some(_) => {}
    }
    if node.bound >= run.cutoff() {
        return Ok(Fate::Settled);
    }

    let x = relaxation.point();
    for function in &mut relaxation.value_functions {
        match function.split(run, &relaxation.simplex, &x, ray.as_deref()) {
            // The follower's rays do not depend on the leader, so it has no optimum anywhere.
            Err(Status::Unbounded) => return Ok(Fate::Final(Ending::Proved)),
            Err(status) => return Err(status),
            Ok(Some(parts)) => return Ok(Fate::Split(parts)),
            Ok(None) => {}
        }
    }
    if let Some(parts) = relaxation.split_on_integer(&x) {
        return Ok(Fate::Split(parts));
    }
    if ray.is_none() && complementarity::steer(&relaxation.pairs, &mut relaxation.simplex) {
        ray = ray_of(relaxation.simplex.solve(&run.request))?;
    }
    if let Some(parts) =
        complementarity::split(&relaxation.pairs, &relaxation.simplex, ray.as_deref())
    {
        return Ok(Fate::Split(parts));
    }
    settle(run, relaxation, node, &x, ray)
}

/// Offers a point that has no fault. Nor has any along a ray that integer followers do not see.
fn settle(
    run: &mut Run,
    relaxation: &Relaxation,
    node: &Node,
    x: &[f64],
    ray: Option<Vec<f64>>,
) -> Result<Fate, Status> {
    run.offer(x)?;
    let Some(mut ray) = ray else {
        let is_settled = run.cost(x) <= node.bound + run.tolerance(node.bound);
        return Ok(if is_settled { Fate::Settled } else { Fate::Abandoned(NUMERICAL_TROUBLE) });
    };
    if relaxation.value_functions.iter().any(|one| one.varies_along(&ray, &relaxation.simplex)) {
        return Ok(Fate::Abandoned(UNBOUNDED_LINK));
    }
    let joint = run.problem.joint();
    ray.truncate(x.len());
    let size = largest(&ray);
    ray.iter_mut().for_each(|entry| *entry /= size);
    let further: Vec<_> = x.iter().zip(&ray).map(|(x, ray)| x + ray).collect();
    let is_proved = match joint.quadratic().nnz() {
        0 => improving_ray(joint, &ray).is_some(),
        _ => run.cost(&further) < run.cost(x),
    };
    Ok(if is_proved {
        Fate::Final(Ending::Unbounded(ray))
    } else {
        Fate::Abandoned(NUMERICAL_TROUBLE)
    })
}

fn ray_of(solved: Solved) -> Result<Option<Vec<f64>>, Status> {
    match solved {
        Solved::Optimal => Ok(None),
        Solved::Unbounded(ray) => Ok(Some(ray)),
        Solved::Infeasible => Err(Status::NumericalFailure),
        Solved::Stopped(status) => Err(status),
    }
}

/// A limit ends the search. Any other trouble costs only the proof for one node.
fn fate_of(status: Status) -> Fate {
    match status {
        Status::TimeLimit | Status::Interrupted | Status::IterationLimit => {
            Fate::Final(Ending::Stopped(status))
        }
        _ => Fate::Abandoned(NUMERICAL_TROUBLE),
    }
}
