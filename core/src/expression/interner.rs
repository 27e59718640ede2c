//! Enters formulas into a graph, so that equal subexpressions become one node.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::slice;
use std::sync::Arc;

use super::formula::{Atom, Compound};
use super::graph::{Graph, Term, narrow};
use super::operation::Operation;
use super::{Expression, Variable};

type Table<K, V> = HashMap<K, V, BuildHasherDefault<Mixer>>;

#[derive(Clone, Default)]
pub(super) struct Interner {
    pub graph: Graph,
    variable_nodes: Vec<u32>,
    /// Two nodes with one fingerprint cost only a chance to share the first.
    by_fingerprint: Table<u64, u32>,
    /// The formulas that may be met again. Holding them keeps their addresses from being reused.
    by_address: Table<usize, (Arc<Compound>, u32)>,
}

impl Interner {
    pub fn variable_count(&self) -> usize {
        self.variable_nodes.len()
    }

    pub fn add_variable(&mut self) -> Variable {
        let index = narrow(self.variable_count());
        self.variable_nodes.push(self.graph.push(Operation::Variable(index), &[]));
        Variable(index)
    }

    /// The node that computes an expression.
    pub fn add(&mut self, expression: &Expression) -> u32 {
        let mut finished: Vec<Term> = Vec::new();
        let mut open: Vec<(&Arc<Compound>, f64, slice::Iter<'_, Expression>)> = Vec::new();
        let mut next = Some(expression);
        loop {
            if let Some(&Expression { coefficient, ref atom }) = next {
                match atom {
                    Atom::One => finished.push((self.node(Operation::Sum(coefficient), &[]), 1.0)),
                    Atom::Variable(variable) => {
                        let node = self.variable_nodes.get(variable.index());
                        finished.push((*node.expect("a variable of another model"), coefficient));
                    }
                    Atom::Compound(compound) => match self.recall(compound) {
                        Some(node) => finished.push((node, coefficient)),
                        None => open.push((compound, coefficient, compound.operands.iter())),
                    },
                }
            } else if let Some((compound, coefficient, _)) = open.pop() {
                let first = finished.len() - compound.operands.len();
                let node = self.close(compound, &mut finished[first..]);
                finished.truncate(first);
                finished.push((node, coefficient));
            }
            match open.last_mut() {
                Some((.., operands)) => next = operands.next(),
                None => return self.absorb_coefficient(finished[0]),
            }
        }
    }

    fn recall(&self, compound: &Arc<Compound>) -> Option<u32> {
        if Arc::strong_count(compound) == 1 {
            return None;
        }
        self.by_address.get(&Arc::as_ptr(compound).addr()).map(|&(_, node)| node)
    }

    fn close(&mut self, compound: &Arc<Compound>, operands: &mut [Term]) -> u32 {
        if !matches!(compound.operation, Operation::Sum(_)) {
            for operand in &mut *operands {
                *operand = (self.absorb_coefficient(*operand), 1.0);
            }
        }
        let node = self.node(compound.operation, operands);
        if Arc::strong_count(compound) > 1 {
            self.by_address.insert(Arc::as_ptr(compound).addr(), (Arc::clone(compound), node));
        }
        node
    }

    fn absorb_coefficient(&mut self, term: Term) -> u32 {
        if term.1 == 1.0 { term.0 } else { self.node(Operation::Sum(0.0), &[term]) }
    }

    fn node(&mut self, operation: Operation, terms: &[Term]) -> u32 {
        let mut mixer = Mixer::default();
        operation.hash(&mut mixer);
        for &(operand, coefficient) in terms {
            (operand, coefficient.to_bits()).hash(&mut mixer);
        }
        let graph = &mut self.graph;
        let node = self
            .by_fingerprint
            .entry(mixer.finish())
            .or_insert_with(|| graph.push(operation, terms));
        let is_same = graph.nodes[*node as usize].operation == operation
            && graph.terms(*node).eq(terms.iter().copied());
        if !is_same {
            *node = graph.push(operation, terms);
        }
        *node
    }
}

/// A hash of a few words, several times faster than the standard one.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        /// 2⁶⁴ over the golden ratio, which spreads neighbouring numbers far apart.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let mixed = (self.0 ^ u64::from_le_bytes(word)).wrapping_add(SPREAD);
            let product = u128::from(mixed) * u128::from(SPREAD);
            self.0 = (product >> 64) as u64 ^ product as u64;
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
