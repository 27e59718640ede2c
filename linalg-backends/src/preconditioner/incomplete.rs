//! An incomplete LDU in limited memory, which for a symmetric matrix is an incomplete LDLᵀ.
//!
//! Crout's method computes column k of L and row k of U together, here on one shared pattern. As
//! in Lin and Moré (1999), it keeps the largest entries: as many as the matrix has there, and
//! `fill` more. As in Ajiz and Jennings (1984), what it drops is made up for on the diagonal, so
//! that a definite block stays definite.

use karush_core::backend::{Analysis, LinearError, MatrixClass, SystemMatrix};

use super::{Half, Preconditioner};
use crate::guards::require_finite;
use crate::pivot_order;
use crate::rearranged::{Rearranged, positions};

/// The default number of entries that a column may gain.
pub const FILL: usize = 10;
/// A pivot no larger than this share of its terms is all rounding error.
const LOST: f64 = 1e-15;
/// It is replaced by this share.
const REPLACEMENT: f64 = 1e-8;
/// The end of a list.
const NONE: usize = usize::MAX;

/// The entries at (index, k) in L and at (k, index) in U.
#[derive(Clone, Copy, Default)]
struct Pair {
    index: usize,
    lower: f64,
    upper: f64,
}

impl Pair {
    /// A size that no diagonal similarity changes, unless one entry is missing.
    fn size(self) -> f64 {
        let product = (self.lower * self.upper).abs();
        if product > 0.0 { product.sqrt() } else { (self.lower + self.upper).abs() }
    }
}

/// What the factorization keeps for each row and column.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Its diagonal entry in the Schur complement, and the magnitudes that went into it.
    pivot: f64,
    terms: f64,
    /// Its place in the column being computed, if it is there.
    slot: usize,
    /// The first of the finished columns whose next entry is in this row.
    waiting: usize,
    /// Once it is finished: the place of its next entry, and the next column that waits with it.
    cursor: usize,
    next: usize,
}

#[derive(Clone, Default)]
pub struct Incomplete {
    fill: usize,
    /// Whether to use |D|, which makes M positive definite.
    is_definite: bool,
    /// The original index of each pivot.
    order: Vec<usize>,
    /// The lower triangles of the reordered matrix and of its transpose.
    triangles: [Rearranged; 2],
    /// The factors by columns, whose indices are pivots while factoring and original ones after.
    starts: Vec<usize>,
    pairs: Vec<Pair>,
    /// The diagonals of M₁ = L|D|^½ and of M₂ = ±|D|^½U, inverted.
    roots: Vec<(f64, f64)>,
    nodes: Vec<Node>,
    column: Vec<Pair>,
}

impl Incomplete {
    pub fn new(fill: usize, is_definite: bool) -> Self {
        Self { fill, is_definite, ..Self::default() }
    }

    /// The most entries below pivot k.
    fn room(&self, k: usize) -> usize {
        let [lower, upper] = self.triangles.each_ref().map(|t| t.starts[k + 1] - t.starts[k]);
        lower.max(upper).saturating_sub(1).saturating_add(self.fill).min(self.order.len() - k - 1)
    }

    /// Computes column and row k of the Schur complement, off the diagonal.
    fn gather(&mut self, k: usize) {
        let Self { triangles: [lower, upper], starts, pairs, nodes, column, .. } = self;
        column.clear();
        let mut add = |nodes: &mut [Node], index: usize, lower: f64, upper: f64| {
            let slot = &mut nodes[index].slot;
            if column.get(*slot).is_none_or(|pair| pair.index != index) {
                *slot = column.len();
                column.push(Pair { index, ..Pair::default() });
            }
            column[*slot].lower += lower;
            column[*slot].upper += upper;
        };
        lower.column(k).filter(|&(i, _)| i != k).for_each(|(i, value)| add(nodes, i, value, 0.0));
        upper.column(k).filter(|&(i, _)| i != k).for_each(|(i, value)| add(nodes, i, 0.0, value));

        let mut earlier = nodes[k].waiting;
        while earlier != NONE {
            let Node { pivot, cursor, next, .. } = nodes[earlier];
            let (own, rest) = (pairs[cursor], &pairs[cursor + 1..starts[earlier + 1]]);
            let (for_lower, for_upper) = (-pivot * own.upper, -pivot * own.lower);
            for pair in rest {
                add(nodes, pair.index, pair.lower * for_lower, pair.upper * for_upper);
            }
            enqueue(nodes, earlier, cursor + 1, rest);
            earlier = next;
        }
    }

    /// Keeps the entries that are largest against their diagonals.
    fn thin_out(&mut self, k: usize) {
        let (room, nodes, column) = (self.room(k), &mut self.nodes, &mut self.column);
        if column.len() > room {
            let weight = |pair: &Pair| pair.size() / nodes[pair.index].pivot.abs().sqrt();
            column.select_nth_unstable_by(room, |a, b| weight(b).total_cmp(&weight(a)));
            let own = nodes[k].pivot;
            for pair in column.drain(room..) {
                let ratio = (nodes[pair.index].pivot / own).sqrt();
                if ratio.is_normal() && pair.lower * pair.upper > 0.0 {
                    let amount = pair.size().copysign(own);
                    nodes[k].pivot += amount / ratio;
                    nodes[pair.index].pivot += amount * ratio;
                }
            }
        }
        column.sort_unstable_by_key(|pair| pair.index);
    }

    /// Settles pivot k, whose sign is `expected` if that is known, and stores its column.
    fn eliminate(&mut self, k: usize, expected: Option<f64>) {
        let Node { mut pivot, terms, .. } = self.nodes[k];
        let sign = expected.unwrap_or(pivot.signum());
        if sign * pivot <= LOST * terms {
            pivot = sign * if terms > 0.0 { pivot.abs().max(REPLACEMENT * terms) } else { 1.0 };
        }
        self.nodes[k].pivot = pivot;
        let root = pivot.abs().sqrt().recip();
        self.roots[k] = (root, if self.is_definite { root } else { sign * root });
        for &Pair { index, lower, upper } in &self.column {
            let update = lower * upper / pivot;
            self.nodes[index].pivot -= update;
            self.nodes[index].terms += update.abs();
            self.pairs.push(Pair { index, lower: lower / pivot, upper: upper / pivot });
        }
        self.starts[k + 1] = self.pairs.len();
        enqueue(&mut self.nodes, k, self.starts[k], &self.pairs[self.starts[k]..]);
    }

    /// Solves with a lower triangle, given by its entries and its inverted diagonal.
    fn forward(&self, x: &mut [f64], entry: impl Fn(&Pair) -> f64, root: impl Fn(usize) -> f64) {
        for (k, &own) in self.order.iter().enumerate() {
            let (value, pairs) = (x[own], &self.pairs[self.starts[k]..self.starts[k + 1]]);
            pairs.iter().for_each(|pair| x[pair.index] -= entry(pair) * value);
            x[own] = root(k) * value;
        }
    }

    /// Solves with its transpose.
    fn backward(&self, x: &mut [f64], entry: impl Fn(&Pair) -> f64, root: impl Fn(usize) -> f64) {
        for (k, &own) in self.order.iter().enumerate().rev() {
            let pairs = &self.pairs[self.starts[k]..self.starts[k + 1]];
            let sum: f64 = pairs.iter().map(|pair| entry(pair) * x[pair.index]).sum();
            x[own] = root(k) * x[own] - sum;
        }
    }
}

/// Has a finished column wait at the row of its next entry. `rest` starts at `cursor`.
fn enqueue(nodes: &mut [Node], column: usize, cursor: usize, rest: &[Pair]) {
    if let Some(pair) = rest.first() {
        nodes[column].cursor = cursor;
        nodes[column].next = std::mem::replace(&mut nodes[pair.index].waiting, column);
    }
}

impl Preconditioner for Incomplete {
    fn name(&self) -> &str {
        "incomplete"
    }

    fn analyse(&mut self, matrix: &SystemMatrix) -> Result<Analysis, LinearError> {
        *self = Self::new(self.fill, self.is_definite);
        let (order, n) = (pivot_order::symmetrized(matrix)?.order, matrix.order());
        let position = positions(&order);
        for (triangle, is_transposed) in self.triangles.iter_mut().zip([false, true]) {
            *triangle = Rearranged::new(matrix.entries()?, |i, j| {
                let (i, j) = (position[i], position[j]);
                let is_here = matrix.class.is_symmetric() || i == j || (i < j) == is_transposed;
                is_here.then_some((i.max(j), i.min(j)))
            })?;
        }
        self.order = order.into_iter().map(|index| index as usize).collect();
        let count: usize = (0..n).map(|k| self.room(k)).sum();
        matrix.allowance.require_memory(count, size_of::<Pair>())?;
        (self.pairs, self.column) = (Vec::with_capacity(count), Vec::with_capacity(n));
        (self.starts, self.roots) = (vec![0; n + 1], vec![(1.0, 1.0); n]);
        let work: f64 = (0..n).map(|k| (self.room(k) as f64 + 2.0).powi(2)).sum();
        Ok(Analysis::new(2 * count + n, work, 2.0 * (count + n) as f64))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError> {
        self.triangles.iter_mut().try_for_each(|triangle| triangle.load(matrix))?;
        self.pairs.clear();
        self.nodes.clear();
        self.nodes.extend((0..matrix.order()).map(|k| {
            let pivot = self.triangles[0].column(k).find(|&(i, _)| i == k).map_or(0.0, |own| own.1);
            Node { pivot, terms: pivot.abs(), waiting: NONE, ..Node::default() }
        }));
        let are_signs_known = matrix.class <= MatrixClass::QuasiDefinite;
        for k in 0..matrix.order() {
            self.gather(k);
            self.thin_out(k);
            self.eliminate(k, are_signs_known.then(|| matrix.signs[self.order[k]].into()));
        }
        self.pairs.iter_mut().for_each(|pair| pair.index = self.order[pair.index]);
        self.nodes.iter().try_for_each(|node| require_finite(&[node.pivot]))
    }

    fn apply(&mut self, vector: &mut [f64]) {
        self.apply_half(Half::Left, vector);
        self.apply_half(Half::Right, vector);
    }

    fn apply_half(&mut self, half: Half, vector: &mut [f64]) {
        let (lower, upper) = (|pair: &Pair| pair.lower, |pair: &Pair| pair.upper);
        let (left, right) = (|k: usize| self.roots[k].0, |k: usize| self.roots[k].1);
        match half {
            Half::Left => self.forward(vector, lower, left),
            Half::Right => self.backward(vector, upper, right),
            Half::LeftTransposed => self.backward(vector, lower, left),
            Half::RightTransposed => self.forward(vector, upper, right),
        }
    }
}
