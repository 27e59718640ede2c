//! The multiobjective simplex method: a walk over the efficient bases of a linear program.

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

use karush_core::integer::Request;
use karush_core::status::Status;

use crate::bilevel::simplex::{Basis, Simplex, Solved};

/// The `(variable, coefficient)` terms of an objective to be maximized.
pub type Gain = Vec<(usize, f64)>;

/// Visits efficient bases, first in and first out. Its sets are never iterated over.
pub struct Walk<'a> {
    pub simplex: &'a mut Simplex,
    gains: &'a [Gain],
    waiting: VecDeque<Rc<Basis>>,
    bases: HashSet<Rc<Basis>>,
    vertices: HashSet<Basis>,
}

impl<'a> Walk<'a> {
    /// Starts at an optimum of a weighted sum, which is efficient if every weight is positive.
    pub fn new(
        simplex: &'a mut Simplex,
        gains: &'a [Gain],
        weights: &[f64],
        request: &Request,
    ) -> Result<Self, Status> {
        let weighted = gains.iter().zip(weights).flat_map(|(gain, &weight)| {
            gain.iter().map(move |&(j, coefficient)| (j, -weight * coefficient))
        });
        simplex.set_costs(weighted);
        let start = Rc::new(optimal_vertex(simplex, request)?);
        let (waiting, bases) = ([Rc::clone(&start)].into(), [start].into());
        Ok(Self { simplex, gains, waiting, bases, vertices: HashSet::new() })
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Moves to the next basis, and says whether its vertex is new.
    pub fn advance(&mut self, request: &Request) -> Result<bool, Status> {
        match self.waiting.pop_front().is_some_and(|basis| self.simplex.load(&basis, request)) {
            true => Ok(self.vertices.insert(self.simplex.vertex())),
            false => Err(request.interruption().unwrap_or(Status::NumericalFailure)),
        }
    }

    /// Lists the unseen bases along efficient edges. `admits` may turn one down, given the edge and
    /// the distance along it.
    pub fn expand(
        &mut self,
        request: &Request,
        admits: impl Fn(&Simplex, usize, f64) -> bool,
    ) -> Result<(), Status> {
        for edge in efficient_edges(self.simplex, self.gains, request)? {
            for (basis, length) in self.simplex.neighbours(edge) {
                if !self.bases.contains(&basis) && admits(self.simplex, edge, length) {
                    let basis = Rc::new(basis);
                    self.waiting.push_back(Rc::clone(&basis));
                    self.bases.insert(basis);
                }
            }
        }
        Ok(())
    }
}

/// Solves, and ends on a vertex. A feasible set without one counts as unbounded.
pub fn optimal_vertex(simplex: &mut Simplex, request: &Request) -> Result<Basis, Status> {
    match simplex.solve(request) {
        Solved::Optimal if simplex.settle_on_vertex(request) => Ok(simplex.basis()),
        Solved::Optimal => Err(request.interruption().unwrap_or(Status::Unbounded)),
        Solved::Unbounded(_) => Err(Status::Unbounded),
        Solved::Infeasible => Err(Status::Infeasible),
        Solved::Stopped(status) => Err(status),
    }
}

/// The edges i with weights λ > 0 such that λW ≤ 0 and λWᵢ = 0, where W holds the slopes.
///
/// This is the routine of Zionts and Wallenius. It walks the polyhedron {λ ≥ 1, λW ≤ 0} once,
/// raising one undecided row after another. Any row that is tight on the way is efficient, a zero
/// row included, and any that no edge can raise is not.
fn efficient_edges(
    simplex: &Simplex,
    gains: &[Gain],
    request: &Request,
) -> Result<Vec<usize>, Status> {
    let edges = simplex.edges();
    let mut slopes = Vec::with_capacity(edges.len() * gains.len());
    for (row, &edge) in edges.iter().enumerate() {
        slopes
            .extend(gains.iter().enumerate().map(|(k, gain)| (row, k, simplex.slope(gain, edge))));
    }
    let mut weights = Simplex::unlimited(edges.len(), gains.len(), slopes);
    // The rows define a cone, so any positive lower bounds will do. These suit its scaling.
    (0..gains.len()).for_each(|k| weights.set_bounds(k, (weights.unit(k), f64::INFINITY)));
    let mut undecided: Vec<_> =
        (0..edges.len()).map(|row| (weights.activity(row), edges[row])).collect();
    undecided.iter().for_each(|&(row, _)| weights.set_bounds(row, (f64::NEG_INFINITY, 0.0)));

    let mut efficient = Vec::new();
    while let Some(&(raised, _)) = undecided.first() {
        weights.set_costs([(raised, -1.0)]);
        match weights.solve(request) {
            Solved::Optimal => {}
            Solved::Stopped(status) => return Err(status),
            _ => return Err(Status::NumericalFailure),
        }
        undecided.retain(|&(row, edge)| {
            let is_tight = weights.is_on_upper(row);
            efficient.extend(is_tight.then_some(edge));
            !is_tight && row != raised && !weights.is_greatest(row)
        });
    }
    efficient.sort_unstable();
    Ok(efficient)
}
