//! The part of a graph that the functions need, rearranged for sweeping.

use super::graph::{Graph, Term, narrow};
use super::operation::{Binary, Choice, Operation};

/// A graph whose first nodes are the variables in order, and the values of its nodes.
#[derive(Clone)]
pub(super) struct Tape {
    pub graph: Graph,
    pub variables: usize,
    /// The node of each row, and last that of the objective.
    pub functions: Vec<u32>,
    pub values: Vec<f64>,
}

/// How a node of the model's graph reaches the tape.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Unused,
    /// Its one use is by an operation of its own associative kind, which takes over its operands.
    Merged,
    Kept,
}

impl Tape {
    /// Nested sums become one sum, which splits each function into its linear terms and its
    /// nonlinear elements. A chain of n products, minima or maxima becomes a balanced tree, whose
    /// gradients have n log n entries in all and not n².
    pub fn new(source: &Graph, variables: usize, rows: &[u32], objective: Option<u32>) -> Self {
        let mut functions: Vec<u32> = rows.iter().copied().chain(objective).collect();
        let fates = fates(source, &functions);
        let mut graph = Graph::with_capacity(source.nodes.len(), source.operands.len());
        for index in 0..variables {
            graph.push(Operation::Variable(narrow(index)), &[]);
        }
        let mut places = vec![0; source.nodes.len()];
        let (mut terms, mut pending): (Vec<Term>, Vec<Term>) = (Vec::new(), Vec::new());
        for (index, node) in source.nodes.iter().enumerate() {
            let mut operation = node.operation;
            if let Operation::Variable(variable) = operation {
                places[index] = variable;
            } else if fates[index] == Fate::Kept {
                terms.clear();
                pending.extend(source.terms(narrow(index)).rev());
                while let Some((operand, factor)) = pending.pop() {
                    if fates[operand as usize] == Fate::Kept {
                        terms.push((places[operand as usize], factor));
                        continue;
                    }
                    if let Operation::Sum(total) = &mut operation
                        && let Operation::Sum(constant) = source.nodes[operand as usize].operation
                    {
                        *total += factor * constant;
                    }
                    pending.extend(source.terms(operand).rev().map(|(at, by)| (at, factor * by)));
                }
                places[index] = push_balanced(&mut graph, operation, &mut terms);
            }
        }
        functions.iter_mut().for_each(|node| *node = places[*node as usize]);
        if objective.is_none() {
            functions.push(graph.push(Operation::Sum(0.0), &[]));
        }
        Self { values: vec![0.0; graph.nodes.len()], graph, variables, functions }
    }

    pub fn row_count(&self) -> usize {
        self.functions.len() - 1
    }

    /// Whether the values of the variables are exactly these.
    pub fn is_at(&self, x: &[f64]) -> bool {
        let differences =
            x.iter().zip(&self.values).map(|(new, old)| new.to_bits() ^ old.to_bits());
        differences.fold(0, |any, bits| any | bits) == 0
    }

    pub fn evaluate(&mut self, x: &[f64]) {
        let Graph { nodes, operands, coefficients, .. } = &self.graph;
        let values = self.values.as_mut_slice();
        values[..self.variables].copy_from_slice(x);
        for (index, node) in nodes.iter().enumerate().skip(self.variables) {
            let edges = node.edges();
            values[index] = match node.operation {
                Operation::Sum(constant) => {
                    let terms = operands[edges.clone()].iter().zip(&coefficients[edges]);
                    terms.fold(constant, |sum, (&at, by)| sum + by * values[at as usize])
                }
                other => other.value(|operand| values[operands[edges.start + operand] as usize]),
            };
        }
    }

    /// The node at the end of an edge.
    #[inline]
    pub fn operand(&self, edge: usize) -> usize {
        self.graph.operands[edge] as usize
    }

    #[inline]
    pub fn operand_value(&self, edge: usize) -> f64 {
        self.values[self.operand(edge)]
    }

    /// The edge to the operand that a choice takes.
    pub fn taken_edge(&self, choice: Choice, first_edge: usize) -> usize {
        first_edge + choice.taken(|operand| self.operand_value(first_edge + operand))
    }
}

fn fates(graph: &Graph, functions: &[u32]) -> Vec<Fate> {
    let mut fates = vec![Fate::Unused; graph.nodes.len()];
    functions.iter().for_each(|&node| fates[node as usize] = Fate::Kept);
    for (index, node) in graph.nodes.iter().enumerate().rev() {
        if fates[index] == Fate::Unused {
            continue;
        }
        for &operand in &graph.operands[node.edges()] {
            let fate = &mut fates[operand as usize];
            let merges = *fate == Fate::Unused
                && match (node.operation, graph.nodes[operand as usize].operation) {
                    (Operation::Sum(_), Operation::Sum(_)) => true,
                    (outer, inner) => is_associative_pair(outer) && outer == inner,
                };
            *fate = if merges { Fate::Merged } else { Fate::Kept };
        }
    }
    fates
}

fn is_associative_pair(operation: Operation) -> bool {
    matches!(
        operation,
        Operation::Binary(Binary::Product) | Operation::Choice(Choice::Min | Choice::Max)
    )
}

/// Pairs neighbours only, so that the first of several equal extremes still wins.
fn push_balanced(graph: &mut Graph, operation: Operation, terms: &mut Vec<Term>) -> u32 {
    while terms.len() > 2 && is_associative_pair(operation) {
        let pairs = terms.len() / 2;
        for pair in 0..pairs {
            terms[pair] = (graph.push(operation, &terms[2 * pair..][..2]), 1.0);
        }
        terms.drain(pairs..2 * pairs);
    }
    graph.push(operation, terms)
}
