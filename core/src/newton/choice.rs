//! Choosing among the pairs that could solve a system.

use super::{Blocks, Curvature, NewtonSolver};
use crate::backend::Backend;
use crate::formulation::Formulation;

/// A formulation and a backend that are known to be compatible.
pub(crate) type Pair<'a> = (&'a (dyn Formulation + 'static), &'a (dyn Backend + 'static));

/// One or more compatible pairs, from [`Registry::candidates`](crate::registry::Registry::candidates).
#[derive(Clone)]
pub struct Candidates<'a> {
    pub(crate) first: Pair<'a>,
    pub(crate) others: Vec<Pair<'a>>,
    pub(crate) curvature: Curvature,
}

impl<'a> Candidates<'a> {
    /// Keeps only the pair with the least predicted work on blocks with this pattern. If none makes
    /// a prediction, that is the first.
    pub fn narrow(&mut self, blocks: &Blocks) {
        let mut least = f64::INFINITY;
        let all: Vec<Pair> = [self.first].into_iter().chain(self.others.drain(..)).collect();
        for pairs in all.chunk_by(|a, b| a.0.name() == b.0.name()).filter(|_| all.len() > 1) {
            let Some(footprint) = pairs[0].0.predict(blocks) else { continue };
            for &(formulation, backend) in pairs {
                let work = backend.predict(footprint.order, footprint.entries);
                if let Some(work) =
                    work.map(|work| work + footprint.work).filter(|&work| work < least)
                {
                    (least, self.first) = (work, (formulation, backend));
                }
            }
        }
    }

    /// The names of the first pair's formulation and backend.
    pub fn names(&self) -> (&'a str, &'a str) {
        (self.first.0.name(), self.first.1.name())
    }

    /// A new solver made of the first pair.
    pub fn solver(&self) -> NewtonSolver {
        let (formulation, backend) = self.first;
        NewtonSolver::of_compatible(
            dyn_clone::clone_box(formulation),
            dyn_clone::clone_box(backend),
            self.curvature,
        )
    }
}
