//! Fill-reducing orderings of a symmetric matrix.

mod elimination;
mod graph;

pub use elimination::{Elimination, Entry, Lists, NONE};

use karush_core::backend::{Allowance, LinearError};
use sprs::CsMat;

use graph::Graph;

// An ordering is tried once a factorization takes this many multiply-adds per entry of the matrix.
// It then adds little to a run in which it loses.
const FREE_ORDER_WORK: f64 = 500.0;
const DISSECTION_WORK: f64 = 1e4;
/// Minimum fill often saves a third. It is tried from this many per node and edge of the graph.
const MINIMUM_FILL_WORK: f64 = 200.0;
/// The safer order is given up only for one that takes this many times less work.
const FREE_ORDER_GAIN: f64 = 3.0;
/// No dearer ordering is tried on factors that are this many times too large.
const HOPELESS: usize = 4;

/// An order for LDLᵀ without pivoting, given the sign of each pivot.
///
/// In a Newton system the positive block's diagonal is mere regularization. An early pivot there
/// adds huge terms to the negative block, whose own entries are then lost to rounding. So the
/// negative block goes first where it can, as in the normal equations. The fill is usually the
/// same, and the graph that is left to order is smaller.
pub fn fill_reducing(
    upper: &CsMat<f64>,
    signs: &[i8],
    allowance: &Allowance,
) -> Result<Elimination, LinearError> {
    let work = |elimination: &Elimination| elimination.multiply_adds() / upper.nnz() as f64;
    let whole = Graph::new(upper)?;
    let reduced = whole.after_negative_pivots(signs, allowance)?;
    allowance.require_time()?;
    let mut graph = reduced.as_ref().unwrap_or(&whole);
    let mut best = Elimination::new(upper, graph.minimum_degree()?);

    if reduced.is_some() && work(&best) > FREE_ORDER_WORK {
        allowance.require_time()?;
        let free = Elimination::new(upper, whole.minimum_degree()?);
        if FREE_ORDER_GAIN * work(&free) < work(&best) {
            (graph, best) = (&whole, free);
        }
    }
    if best.entries() * size_of::<f64>() / HOPELESS > allowance.bytes() {
        return Ok(best);
    }
    if best.multiply_adds() > MINIMUM_FILL_WORK * graph.size() as f64 {
        allowance.require_time()?;
        best = cheaper(upper, best, graph.minimum_fill());
    }
    if work(&best) > DISSECTION_WORK {
        allowance.require_time()?;
        best = cheaper(upper, best, graph.nested_dissection());
    }
    allowance.require_time().map(|()| best)
}

fn cheaper(upper: &CsMat<f64>, best: Elimination, order: Option<Vec<u32>>) -> Elimination {
    let other = order.map(|order| Elimination::new(upper, order));
    other.filter(|other| other.multiply_adds() < best.multiply_adds()).unwrap_or(best)
}
