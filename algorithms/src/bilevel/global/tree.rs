//! The open nodes of a search. A node is nothing but narrower bounds.

use std::collections::BinaryHeap;

use crate::bilevel::waiting::Waiting;

/// With this many narrowed bounds in store, about 200 MB, the search goes depth first.
const MOST_STORED: usize = 1 << 23;

/// Keeps a variable of the relaxation within an interval.
#[derive(Clone, Copy, Debug)]
pub struct Narrowing {
    pub variable: usize,
    pub lower: f64,
    pub upper: f64,
}

impl Narrowing {
    pub fn at_most(variable: usize, upper: f64) -> Self {
        Self { variable, lower: f64::NEG_INFINITY, upper }
    }

    pub fn at_least(variable: usize, lower: f64) -> Self {
        Self { variable, lower, upper: f64::INFINITY }
    }

    pub fn exactly(variable: usize, value: f64) -> Self {
        Self { variable, lower: value, upper: value }
    }
}

/// The parts that a node splits into, most promising first.
pub type Split = Vec<Vec<Narrowing>>;

/// A part of the problem, in which nothing costs less than `bound`.
pub struct Node {
    pub bound: f64,
    /// At most one for each variable.
    pub narrowings: Vec<Narrowing>,
}

impl Node {
    fn child(&self, further: Vec<Narrowing>) -> Self {
        let mut narrowings = Vec::with_capacity(self.narrowings.len() + further.len());
        narrowings.extend(&self.narrowings);
        for new in further {
            match narrowings.iter_mut().find(|old: &&mut Narrowing| old.variable == new.variable) {
                Some(old) => {
                    (old.lower, old.upper) = (old.lower.max(new.lower), old.upper.min(new.upper))
                }
                None => narrowings.push(new),
            }
        }
        Self { bound: self.bound, narrowings }
    }
}

/// Dives into the first part of each split, and at a dead end takes up the node with the best bound.
pub struct Tree {
    dive: Vec<Node>,
    heap: BinaryHeap<Waiting<Node>>,
    stored: usize,
    serial: usize,
}

impl Tree {
    pub fn new() -> Self {
        let root = Node { bound: f64::NEG_INFINITY, narrowings: Vec::new() };
        Self { dive: vec![root], heap: BinaryHeap::new(), stored: 0, serial: 0 }
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.dive.pop().or_else(|| {
            let node = self.heap.pop()?.item;
            self.stored -= node.narrowings.len();
            Some(node)
        })
    }

    pub fn split(&mut self, parent: &Node, parts: Split) {
        for (rank, part) in parts.into_iter().enumerate().rev() {
            let node = parent.child(part);
            if rank == 0 || self.stored > MOST_STORED {
                self.dive.push(node);
            } else {
                (self.stored, self.serial) = (self.stored + node.narrowings.len(), self.serial + 1);
                self.heap.push(Waiting { key: node.bound, serial: self.serial, item: node });
            }
        }
    }

    /// The least bound among the open nodes.
    pub fn bound(&self) -> f64 {
        let waiting = self.heap.peek().map(|waiting| &waiting.item);
        self.dive
            .first()
            .into_iter()
            .chain(waiting)
            .fold(f64::INFINITY, |least, node| least.min(node.bound))
    }
}
