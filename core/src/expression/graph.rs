//! Formulas as an array of nodes, each after its operands.

use std::ops::Range;

use super::operation::{Binary, Choice, Operation, Unary};

/// The degree given to everything that is not a polynomial of degree two or less.
const BEYOND_QUADRATIC: u8 = 3;

/// An operand and its coefficient, which is 1 unless the operand is a term of a sum.
pub(super) type Term = (u32, f64);

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub operation: Operation,
    start: u32,
    end: u32,
}

impl Node {
    /// Where the node's operands are in the graph's lists.
    #[inline]
    pub fn edges(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The edges along which derivatives pass.
    #[inline]
    pub fn smooth_edges(self) -> Range<usize> {
        let Range { start, end } = self.edges();
        match self.operation {
            Operation::Jump(_) => end..end,
            Operation::Choice(Choice::If) => start + 1..end,
            _ => start..end,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    degrees: Vec<u8>,
    /// The node at the end of each edge.
    pub operands: Vec<u32>,
    /// The coefficient of each edge.
    pub coefficients: Vec<f64>,
}

impl Graph {
    pub fn with_capacity(nodes: usize, edges: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            degrees: Vec::with_capacity(nodes),
            operands: Vec::with_capacity(edges),
            coefficients: Vec::with_capacity(edges),
        }
    }

    pub fn push(&mut self, operation: Operation, terms: &[Term]) -> u32 {
        let degrees = terms.iter().map(|&(operand, _)| self.degrees[operand as usize]);
        let degree = match operation {
            Operation::Variable(_) => 1,
            Operation::Sum(_) => degrees.max().unwrap_or(0),
            Operation::Unary(Unary::Square) => 2 * degrees.sum::<u8>(),
            Operation::Binary(Binary::Product) => degrees.sum(),
            _ => BEYOND_QUADRATIC,
        };
        self.degrees.push(degree.min(BEYOND_QUADRATIC));
        let start = narrow(self.operands.len());
        self.operands.extend(terms.iter().map(|term| term.0));
        self.coefficients.extend(terms.iter().map(|term| term.1));
        self.nodes.push(Node { operation, start, end: narrow(self.operands.len()) });
        narrow(self.nodes.len() - 1)
    }

    pub fn terms(&self, node: u32) -> impl DoubleEndedIterator<Item = Term> {
        self.nodes[node as usize].edges().map(|edge| (self.operands[edge], self.coefficients[edge]))
    }

    pub fn is_linear(&self, node: u32) -> bool {
        self.degrees[node as usize] <= 1
    }

    pub fn is_quadratic(&self, node: u32) -> bool {
        self.degrees[node as usize] <= 2
    }
}

/// Indices take 32 bits, since sweeps are limited by the memory that they read.
#[inline]
pub(super) fn narrow(index: usize) -> u32 {
    u32::try_from(index).expect("a model has fewer than 2³² operations")
}
