//! The k-th best method of Calvete and Galé (2011), as Alves and Antunes state it.

use std::collections::{BinaryHeap, HashSet};
use std::rc::Rc;

use karush_core::status::Status;

use super::efficient::optimal_vertex;
use super::{is_accepted, leader_costs};
use crate::bilevel::run::{Ending, Run};
use crate::bilevel::simplex::Simplex;
use crate::bilevel::waiting::Waiting;

/// Tests vertices from the leader's best downwards. The first that is efficient is optimal.
///
/// Each basis counts as a node when it is generated.
pub fn search(run: &mut Run, simplex: &mut Simplex) -> Result<Ending, Status> {
    run.method = "k-th best vertex";
    let costs = leader_costs(run);
    run.count_node()?;
    let high_point = Rc::new(optimal_vertex(simplex, &run.request)?);
    let (mut bases, mut tested) = (HashSet::from([Rc::clone(&high_point)]), HashSet::new());
    let mut queue = BinaryHeap::from([Waiting { key: 0.0, serial: 0, item: high_point }]);

    while let Some(Waiting { item: basis, .. }) = queue.pop() {
        if !simplex.load(&basis, &run.request) {
            return Err(run.request.interruption().unwrap_or(Status::NumericalFailure));
        }
        let cost = run.cost(&simplex.values(costs.len()));
        run.raise_bound(cost);
        if tested.insert(simplex.vertex()) && is_accepted(run, simplex)? {
            break;
        }
        for edge in simplex.edges() {
            let slope = simplex.slope(&costs, edge);
            for (basis, length) in simplex.neighbours(edge) {
                let (key, item) = (cost + slope * length, Rc::new(basis));
                if key >= cost - run.tolerance(cost) && bases.insert(Rc::clone(&item)) {
                    run.count_node()?;
                    queue.push(Waiting { key, serial: bases.len(), item });
                }
            }
        }
    }
    Ok(Ending::Proved)
}
