//! The sparse gradient of every node, by a forward sweep.

use std::ops::Range;

use super::graph::{Node, narrow};
use super::operation::Operation;
use super::tape::Tape;

/// Where a sparse vector is stored.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> usize {
        self.range().len()
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// A node's gradient is a multiple of a stored vector. All the functions of one quantity use that
/// quantity's vector, so they cost the same however many variables it has.
#[derive(Clone, Copy, Default)]
pub(super) struct Gradient {
    pub scale: f64,
    pub span: Span,
}

/// A node to differentiate.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub node: u32,
    /// Where its `targets` start, or `BORROWED`.
    first_target: u32,
}

/// Marks a node that has no vector of its own.
const BORROWED: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Gradients {
    pub of_node: Vec<Gradient>,
    /// The variable of each stored entry, increasing within a vector.
    pub columns: Vec<u32>,
    pub entries: Vec<f64>,
    /// The entries start with this many that belong to linear nodes.
    constant_entries: usize,
    /// For each edge, the derivative of the node by its operand, or zero if the operand is flat.
    pub slopes: Vec<f64>,
    /// The nodes whose gradients depend on x, in order.
    pub steps: Vec<Step>,
    /// Where each entry of each operand's vector is added.
    targets: Vec<u32>,
    /// Which nodes the branches taken at this x make constant. Empty if there are no choices.
    flat: Vec<bool>,
}

impl Gradients {
    /// Finds the sparsity and the constant gradients, unless they have more entries than `limit`.
    pub fn new(tape: &Tape, limit: usize) -> Option<Self> {
        let (nodes, variables) = (&tape.graph.nodes, narrow(tape.variables));
        let unit = |start| Gradient { scale: 1.0, span: Span { start, end: start + 1 } };
        let mut gradients = Self {
            of_node: Vec::with_capacity(nodes.len()),
            columns: (0..variables).collect(),
            entries: vec![1.0; tape.variables],
            constant_entries: 0,
            slopes: tape.graph.coefficients.clone(),
            steps: Vec::new(),
            targets: Vec::new(),
            flat: Vec::new(),
        };
        gradients.of_node.extend((0..variables).map(unit));
        gradients.of_node.resize(nodes.len(), Gradient::default());

        let is_needed = needed_nodes(tape);
        let needed = (variables..narrow(nodes.len())).filter(|&node| is_needed[node as usize]);
        let mut positions = vec![0; tape.variables];
        for node in needed.clone().filter(|&node| tape.graph.is_linear(node)) {
            let step = gradients.plan(tape, node as usize, &mut positions, limit)?;
            gradients.combine(tape, nodes[node as usize], step);
            gradients.targets.clear();
        }
        gradients.constant_entries = gradients.entries.len();
        for node in needed.filter(|&node| !tape.graph.is_linear(node)) {
            let step = gradients.plan(tape, node as usize, &mut positions, limit)?;
            if !gradients.of_node[node as usize].span.is_empty() {
                gradients.steps.push(step);
            }
        }
        if nodes.iter().any(|node| matches!(node.operation, Operation::Choice(_))) {
            gradients.flat = gradients.of_node.iter().map(|of| of.span.is_empty()).collect();
        }
        Some(gradients)
    }

    /// Gives a node its vector. `positions` holds where each variable was last stored.
    fn plan(
        &mut self,
        tape: &Tape,
        index: usize,
        positions: &mut [u32],
        limit: usize,
    ) -> Option<Step> {
        let node = tape.graph.nodes[index];
        let spans = node.smooth_edges().map(|edge| self.of_node[tape.operand(edge)].span);
        // A choice needs its own vector, since that of a branch not taken may not be finite.
        if let Some(span) = spans.clone().next()
            && !matches!(node.operation, Operation::Choice(_))
            && spans.clone().skip(1).all(|other| other == span)
        {
            self.of_node[index].span = span;
            return Some(Step { node: narrow(index), first_target: BORROWED });
        }

        let (start, first_target) = (self.columns.len(), self.targets.len());
        if start.max(first_target) + spans.clone().map(Span::len).sum::<usize>() > limit {
            return None;
        }
        for span in spans {
            self.targets.extend(span.range().map(|entry| self.columns[entry]));
        }
        for &column in &self.targets[first_target..] {
            if (positions[column as usize] as usize) < start {
                positions[column as usize] = u32::MAX;
                self.columns.push(column);
            }
        }
        self.columns[start..].sort_unstable();
        let span = Span { start: narrow(start), end: narrow(self.columns.len()) };
        for position in span.start..span.end {
            positions[self.columns[position as usize] as usize] = position;
        }
        for target in &mut self.targets[first_target..] {
            *target = positions[*target as usize];
        }
        self.entries.resize(self.columns.len(), 0.0);
        self.of_node[index] = Gradient { scale: 1.0, span };
        Some(Step { node: narrow(index), first_target: narrow(first_target) })
    }

    /// Brings the gradients to the point where the tape was evaluated.
    pub fn update(&mut self, tape: &Tape) {
        self.entries[self.constant_entries..].fill(0.0);
        for position in 0..self.steps.len() {
            let step = self.steps[position];
            let node = tape.graph.nodes[step.node as usize];
            let (first, value) = (node.edges().start, tape.values[step.node as usize]);
            match node.operation {
                Operation::Variable(_) | Operation::Sum(_) | Operation::Jump(_) => {}
                Operation::Unary(function) => {
                    self.slopes[first] = function.slope(tape.operand_value(first), value);
                }
                Operation::Binary(function) => {
                    let (u, v) = (tape.operand_value(first), tape.operand_value(first + 1));
                    [self.slopes[first], self.slopes[first + 1]] = function.slopes(u, v, value);
                }
                Operation::Choice(choice) => {
                    let taken = tape.taken_edge(choice, first);
                    node.edges().for_each(|edge| self.slopes[edge] = f64::from(edge == taken));
                }
            }
            if !self.flat.is_empty() {
                self.silence_flat_operands(tape, node, step.node as usize);
            }
            self.combine(tape, node, step);
        }
    }

    /// Where x < 0, `max(x, 0).sqrt()` is constant although the root's slope is infinite.
    fn silence_flat_operands(&mut self, tape: &Tape, node: Node, index: usize) {
        let is_choice = matches!(node.operation, Operation::Choice(_));
        self.flat[index] = true;
        for edge in node.smooth_edges() {
            if !self.flat[tape.operand(edge)] {
                self.flat[index] &= is_choice && self.slopes[edge] == 0.0;
            } else if !matches!(node.operation, Operation::Sum(_)) {
                self.slopes[edge] = 0.0;
            }
        }
    }

    /// The chain rule. The node's own vector, if it has one, must be zero.
    #[inline(always)]
    fn combine(&mut self, tape: &Tape, node: Node, step: Step) {
        let edges = node.smooth_edges();
        let operands = tape.graph.operands[edges.clone()].iter().zip(&self.slopes[edges]);
        if step.first_target == BORROWED {
            let scale = operands.map(|(&at, slope)| slope * self.of_node[at as usize].scale).sum();
            self.of_node[step.node as usize].scale = scale;
            return;
        }
        let is_choice = matches!(node.operation, Operation::Choice(_));
        let entries = self.entries.as_mut_slice();
        let mut remaining = &self.targets[step.first_target as usize..];
        for (&operand, &slope) in operands {
            let Gradient { scale, span } = self.of_node[operand as usize];
            let targets;
            (targets, remaining) = remaining.split_at(span.len());
            if is_choice && slope == 0.0 {
                continue;
            }
            let factor = slope * scale;
            if let [target] = *targets {
                entries[target as usize] += factor * entries[span.start as usize];
                continue;
            }
            for (&target, source) in targets.iter().zip(span.range()) {
                entries[target as usize] += factor * entries[source];
            }
        }
    }

    #[inline]
    pub fn is_flat(&self, node: usize) -> bool {
        self.flat.get(node) == Some(&true)
    }

    /// The variables and entries of a stored vector.
    #[inline]
    pub fn vector(&self, span: Span) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.columns[span.range()].iter().zip(&self.entries[span.range()]);
        entries.map(|(&column, &entry)| (column as usize, entry))
    }

    /// The variables and entries of a node's gradient.
    #[inline]
    pub fn of(&self, node: u32) -> impl Iterator<Item = (usize, f64)> {
        let Gradient { scale, span } = self.of_node[node as usize];
        self.vector(span).map(move |(column, entry)| (column, scale * entry))
    }
}

/// All but the nodes that only serve conditions and roundings.
fn needed_nodes(tape: &Tape) -> Vec<bool> {
    let mut is_needed = vec![false; tape.graph.nodes.len()];
    tape.functions.iter().for_each(|&node| is_needed[node as usize] = true);
    for (index, node) in tape.graph.nodes.iter().enumerate().rev() {
        if is_needed[index] {
            node.smooth_edges().for_each(|edge| is_needed[tape.operand(edge)] = true);
        }
    }
    is_needed
}
