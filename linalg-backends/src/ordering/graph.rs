//! The graph of a symmetric matrix, or of what is left of it after some pivots.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use feral_metis::{CscPattern, OrderingError};
use karush_core::backend::{Allowance, LinearError};
use karush_core::operator::columns;
use sprs::CsMat;

use super::{Lists, NONE};

/// The ordering libraries index both triangles, and some elbow room, with 32 signed bits.
const MOST_EDGES: usize = i32::MAX as usize / 4;
/// What an edge takes while its graph is ordered.
const EDGE_BYTES: usize = 24;
/// The allowance is consulted each time that a graph has gained this many edges.
const EDGES_PER_CHECK: usize = 1 << 22;

/// A node with this many times the mean degree is dense: as an early pivot it would fill a block.
const DENSE_PER_MEAN: usize = 10;
/// The limits on that threshold.
const NEVER_DENSE: usize = 40;
const ALWAYS_DENSE: usize = 1000;

pub struct Graph {
    /// The rows of the matrix that come first, and are no longer in the graph.
    eliminated: Vec<u32>,
    /// The row of the matrix that each node stands for.
    nodes: Vec<u32>,
    /// For each node, its neighbours with a lower number, in increasing order.
    earlier: Lists<u32>,
}

impl Graph {
    pub fn new(upper: &CsMat<f64>) -> Result<Self, LinearError> {
        if upper.nnz() > MOST_EDGES {
            return Err(LinearError::too_large(upper.nnz()));
        }
        let mut earlier = Lists::with_capacity(upper.cols(), upper.nnz());
        for (column, (rows, _)) in columns(upper).enumerate() {
            earlier.push(rows.iter().filter(|&&row| row < column).map(|&row| row as u32));
        }
        Ok(Self { eliminated: Vec::new(), nodes: (0..upper.cols() as u32).collect(), earlier })
    }

    /// The graph left by pivoting first on each sparse row of the negative block that is coupled
    /// to no other such row. For a linear program this is the graph of the normal equations.
    ///
    /// Leaves of the positive block go earlier still. They make no fill, and where they stand for
    /// bounds they give the negative block its diagonal.
    pub fn after_negative_pivots(
        &self,
        signs: &[i8],
        allowance: &Allowance,
    ) -> Result<Option<Self>, LinearError> {
        let neighbours = self.both_ways();
        let around = |node: u32| neighbours.get(node as usize);
        let is_negative = |node: &u32| signs[*node as usize] < 0;
        let all = 0..signs.len() as u32;
        let is_leaf =
            |node: &u32| !is_negative(node) && matches!(around(*node), [only] if is_negative(only));
        let alone: Vec<u32> = all
            .clone()
            .filter(|node| is_negative(node) && !around(*node).iter().any(is_negative))
            .collect();
        let mean = alone.iter().map(|&node| around(node).len()).sum::<usize>() / alone.len().max(1);
        let dense = (DENSE_PER_MEAN * mean).clamp(NEVER_DENSE, ALWAYS_DENSE);
        let sparse = alone.into_iter().filter(|&node| around(node).len() <= dense);
        let eliminated: Vec<u32> = all.filter(is_leaf).chain(sparse).collect();
        if eliminated.is_empty() {
            return Ok(None);
        }

        let mut number = vec![0; signs.len()];
        eliminated.iter().for_each(|&node| number[node as usize] = NONE);
        let nodes: Vec<u32> =
            (0..signs.len() as u32).filter(|&node| number[node as usize] != NONE).collect();
        (0..).zip(&nodes).for_each(|(new, &node)| number[node as usize] = new);

        let mut later = Lists::with_capacity(nodes.len(), self.earlier.items.len());
        let (mut seen, mut checked) = (vec![NONE; signs.len()], 0);
        for &node in &nodes {
            for next in neighbours.get(node as usize) {
                let is_gone = number[*next as usize] == NONE;
                let reached = if is_gone {
                    neighbours.get(*next as usize)
                } else {
                    std::slice::from_ref(next)
                };
                for &other in reached.iter().rev().take_while(|&&other| other > node) {
                    let is_new = std::mem::replace(&mut seen[other as usize], node) != node;
                    if is_new && number[other as usize] != NONE {
                        later.items.push(number[other as usize]);
                    }
                }
            }
            if later.items.len() > MOST_EDGES {
                return Ok(None);
            }
            if later.items.len() > checked + EDGES_PER_CHECK {
                checked = later.items.len();
                allowance.require_time()?;
                allowance.require_memory(checked, EDGE_BYTES)?;
            }
            later.push([]);
        }
        let earlier = Lists::group(nodes.len(), || {
            later.pairs().map(|(node, other)| (other as usize, node as u32))
        });
        Ok(Some(Self { eliminated, nodes, earlier }))
    }

    /// An order of the whole matrix, by approximate minimum degree.
    pub fn minimum_degree(&self) -> Result<Vec<u32>, LinearError> {
        let (n, Lists { starts, items }) = (self.nodes.len(), &self.earlier);
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, starts, None, items);
        let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
        let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(n, items.len()));
        let control = amd::Control::default();
        amd::order(&mut order, &mut inverse, pattern, control, MemStack::new(&mut scratch))
            .map_err(|_| LinearError::too_large(items.len()))?;
        Ok(self.whole_order(order.into_iter().map(|node| node as usize)))
    }

    /// An order of the whole matrix, by approximate minimum fill.
    pub fn minimum_fill(&self) -> Option<Vec<u32>> {
        self.ordered_by(feral_amf::amf_order)
    }

    /// An order of the whole matrix, by nested dissection.
    pub fn nested_dissection(&self) -> Option<Vec<u32>> {
        self.ordered_by(feral_metis::metis_order)
    }

    /// The nodes and edges, which the time of an ordering follows.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.earlier.items.len()
    }

    fn ordered_by(
        &self,
        method: fn(&CscPattern) -> Result<Vec<i32>, OrderingError>,
    ) -> Option<Vec<u32>> {
        let signed =
            |indices: Vec<u32>| indices.into_iter().map(u32::cast_signed).collect::<Vec<_>>();
        let Lists { starts, items } = self.both_ways();
        let (starts, items) = (signed(starts), signed(items));
        let pattern = CscPattern::new(self.nodes.len(), &starts, &items)?;
        let order = method(&pattern).ok()?;
        Some(self.whole_order(order.into_iter().map(|node| node as usize)))
    }

    fn whole_order(&self, order: impl Iterator<Item = usize>) -> Vec<u32> {
        self.eliminated.iter().copied().chain(order.map(|node| self.nodes[node])).collect()
    }

    /// For each node, all its neighbours, in increasing order.
    fn both_ways(&self) -> Lists<u32> {
        Lists::group(self.nodes.len(), || {
            self.earlier
                .pairs()
                .flat_map(|(node, other)| [(node, other), (other as usize, node as u32)])
        })
    }
}
