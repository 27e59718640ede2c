//! The Hessian of the Lagrangian as a weighted sum of outer products.
//!
//! A node φ(u, v), by which the Lagrangian has the derivative λ, adds
//!
//! ```text
//! λ (φᵤᵤ ∇u ∇uᵀ + φᵤᵥ (∇u ∇vᵀ + ∇v ∇uᵀ) + φᵥᵥ ∇v ∇vᵀ)
//! ```

use super::gradients::{Gradients, Span};
use super::graph::narrow;
use super::operation::{Operation, Unary};
use super::tape::Tape;

/// The empty block, which stands for every second derivative that is always zero.
const NO_BLOCK: u32 = 0;

/// The matrix aaᵀ if the two vectors are the same, and otherwise abᵀ + baᵀ.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub left: Span,
    pub right: Span,
    /// Whether it is part of a quadratic term of the objective, and so the same at every x.
    pub is_constant: bool,
}

/// A node with second derivatives, and the blocks for those by uu, uv and vv.
#[derive(Clone, Copy)]
struct Bend {
    node: u32,
    blocks: [u32; 3],
}

#[derive(Clone)]
pub(super) struct Curvature {
    pub blocks: Vec<Block>,
    /// The factor of each block.
    pub weights: Vec<f64>,
    bends: Vec<Bend>,
    /// The derivative of the Lagrangian by each node.
    adjoints: Vec<f64>,
}

impl Curvature {
    pub fn new(tape: &Tape, gradients: &Gradients) -> Self {
        let has_varying_weight = varying_weights(tape, gradients);
        let mut blocks = vec![Block::default()];
        // Each vector has one block with itself, found by where the vector starts.
        let mut squares = vec![NO_BLOCK; gradients.columns.len()];
        let mut bends = Vec::new();
        for step in &gradients.steps {
            let node = tape.graph.nodes[step.node as usize];
            let pattern = match node.operation {
                Operation::Unary(function) if function != Unary::Abs => [true, false, false],
                Operation::Binary(function) => function.curvature_pattern(),
                _ => continue,
            };
            let is_constant =
                tape.graph.is_quadratic(step.node) && !has_varying_weight[step.node as usize];
            let [u, v] = [node.edges().start, node.edges().end - 1]
                .map(|edge| gradients.of_node[tape.operand(edge)].span);
            let mut bend = Bend { node: step.node, blocks: [NO_BLOCK; 3] };
            for (index, (left, right)) in [(u, u), (u, v), (v, v)].into_iter().enumerate() {
                if !pattern[index] || left.is_empty() || right.is_empty() {
                    continue;
                }
                let block = &mut bend.blocks[index];
                let known = if left == right { &mut squares[left.start as usize] } else { block };
                if *known == NO_BLOCK {
                    *known = narrow(blocks.len());
                    blocks.push(Block { left, right, is_constant });
                }
                blocks[*known as usize].is_constant &= is_constant;
                bend.blocks[index] = *known;
            }
            bends.push(bend);
        }
        let (weights, adjoints) = (vec![0.0; blocks.len()], vec![0.0; tape.values.len()]);
        Self { blocks, weights, bends, adjoints }
    }

    /// Finds the weights by a reverse sweep. A function with the weight zero is not looked at.
    pub fn update(&mut self, tape: &Tape, gradients: &Gradients, function_weights: &[f64]) {
        self.adjoints.fill(0.0);
        for (&node, weight) in tape.functions.iter().zip(function_weights) {
            self.adjoints[node as usize] += weight;
        }
        for step in gradients.steps.iter().rev() {
            let adjoint = self.adjoints[step.node as usize];
            if adjoint == 0.0 {
                continue;
            }
            let edges = tape.graph.nodes[step.node as usize].edges();
            let operands = tape.graph.operands[edges.clone()].iter();
            for (&operand, slope) in operands.zip(&gradients.slopes[edges]) {
                self.adjoints[operand as usize] += adjoint * slope;
            }
        }

        self.weights.fill(0.0);
        for bend in &self.bends {
            let adjoint = self.adjoints[bend.node as usize];
            if adjoint != 0.0 {
                let weights = &mut self.weights;
                bend.shares(tape, gradients, |block, share| weights[block] += adjoint * share);
            }
        }
    }

    /// Adds the Hessian times a vector to `product`.
    pub fn add_product(&self, gradients: &Gradients, vector: &[f64], product: &mut [f64]) {
        let mut add = |weight: f64, left: Span, right: Span| {
            let along: f64 = gradients.vector(right).map(|(j, entry)| entry * vector[j]).sum();
            gradients.vector(left).for_each(|(i, entry)| product[i] += weight * along * entry);
        };
        for (block, &weight) in self.blocks.iter().zip(&self.weights) {
            if weight != 0.0 {
                add(weight, block.left, block.right);
                if block.left != block.right {
                    add(weight, block.right, block.left);
                }
            }
        }
    }

    /// The first node that counts in the Lagrangian and has no finite second derivative.
    pub fn faulty_node(&self, tape: &Tape, gradients: &Gradients) -> Option<u32> {
        let is_faulty = |bend: &&Bend| {
            let mut total = 0.0;
            bend.shares(tape, gradients, |_, share| total += share);
            self.adjoints[bend.node as usize] != 0.0 && !total.is_finite()
        };
        self.bends.iter().find(is_faulty).map(|bend| bend.node)
    }
}

impl Bend {
    /// Reports the factor that the node's own Hessian has for each block.
    #[inline]
    fn shares(&self, tape: &Tape, gradients: &Gradients, mut report: impl FnMut(usize, f64)) {
        let node = tape.graph.nodes[self.node as usize];
        let (first, value) = (node.edges().start, tape.values[self.node as usize]);
        let mut share = |index: usize, [a, b]: [usize; 2], curvature: f64| {
            if self.blocks[index] != NO_BLOCK && !gradients.is_flat(a) && !gradients.is_flat(b) {
                let scales = gradients.of_node[a].scale * gradients.of_node[b].scale;
                report(self.blocks[index] as usize, curvature * scales);
            }
        };
        match node.operation {
            Operation::Unary(function) => {
                let (u, slope) = (tape.operand(first), gradients.slopes[first]);
                share(0, [u, u], function.curvature(tape.values[u], value, slope));
            }
            Operation::Binary(function) => {
                let (u, v) = (tape.operand(first), tape.operand(first + 1));
                let [uu, uv, vv] = function.curvatures(tape.values[u], tape.values[v], value);
                let is_square = gradients.of_node[u].span == gradients.of_node[v].span;
                share(0, [u, u], uu);
                share(1, [u, v], if is_square { 2.0 * uv } else { uv });
                share(2, [v, v], vv);
            }
            _ => {}
        }
    }
}

/// Which nodes reach the Lagrangian by any other way than through sums into the objective.
fn varying_weights(tape: &Tape, gradients: &Gradients) -> Vec<bool> {
    let mut varies = vec![false; tape.values.len()];
    tape.functions[..tape.row_count()].iter().for_each(|&row| varies[row as usize] = true);
    for step in gradients.steps.iter().rev() {
        let node = tape.graph.nodes[step.node as usize];
        if varies[step.node as usize] || !matches!(node.operation, Operation::Sum(_)) {
            node.edges().for_each(|edge| varies[tape.operand(edge)] = true);
        }
    }
    varies
}
