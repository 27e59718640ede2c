//! Decides which columns of L stay thin and which are gathered into dense panels.

use std::ops::Range;

use super::branches::divide;
use super::structure::Part;
use crate::ordering::{Elimination, Lists, NONE};
use crate::threads::Threads;

/// A wider supernode is cut into panels, which wastes less storage above the diagonal.
const WIDEST_PANEL: usize = 128;
/// For a merged supernode of up to this width, the share of its entries that may be padding.
const PADDING_ALLOWED: [(f64, f64); 4] = [(8.0, 0.5), (16.0, 0.3), (48.0, 0.15), (f64::MAX, 0.05)];

// Measured costs, in multiply-adds of the scalar loop over thin columns.
const THIN_ENTRY_COST: f64 = 5.0;
const THIN_COLUMN_COST: f64 = 8.0;
const DENSE_MULTIPLY_ADD_COST: f64 = 0.04;
const PANEL_ENTRY_COST: f64 = 3.0;
const PANEL_ROW_COST: f64 = 20.0;
const PANEL_COST: f64 = 400.0;
const PANEL_SOLVE_ENTRY_COST: f64 = 0.6;
/// An interior method solves about this often with each factorization.
const SOLVES_PER_FACTORIZATION: f64 = 3.0;

/// The columns of an [`Elimination`] in their final order, which gives the same fill.
pub struct Layout {
    /// The thin columns, and then those of the panels.
    pub columns: Vec<u32>,
    /// The places of each panel in `columns`.
    pub panels: Vec<Range<usize>>,
    pub branches: Vec<Part>,
    pub trunk: Part,
    pub cost: Cost,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub factor: f64,
    pub solve: f64,
}

impl Cost {
    fn thin(below: f64) -> Self {
        let factor = below * (below / 2.0 + THIN_ENTRY_COST) + THIN_COLUMN_COST;
        Self { factor, solve: 2.0 * below + THIN_COLUMN_COST }
    }

    fn panel(node: &Supernode) -> Self {
        let (width, below, height) = (node.width, node.below, node.height());
        let multiply_adds = (height.powi(3) - below.powi(3)) / 6.0;
        let scattered = below * below / 2.0;
        let handling = PANEL_ENTRY_COST * node.entries() + PANEL_ROW_COST * height + PANEL_COST;
        Self {
            factor: DENSE_MULTIPLY_ADD_COST * multiply_adds + scattered + handling,
            solve: PANEL_SOLVE_ENTRY_COST * node.entries()
                + 2.0 * height
                + 2.0 * THIN_COLUMN_COST * width,
        }
    }

    fn plus(self, other: Self) -> Self {
        Self { factor: self.factor + other.factor, solve: self.solve + other.solve }
    }

    fn per_iteration(self) -> f64 {
        self.factor + SOLVES_PER_FACTORIZATION * self.solve
    }
}

/// Columns that would share one pattern, known by the last of them.
#[derive(Clone, Copy)]
struct Supernode {
    width: f64,
    /// The rows below its last column.
    below: f64,
    /// The stored entries that are not in L.
    padding: f64,
    /// The cost of its columns if they stay thin, plus the savings that its children then forgo.
    alternative: f64,
}

impl Supernode {
    fn height(&self) -> f64 {
        self.width + self.below
    }

    fn entries(&self) -> f64 {
        self.width * (self.below + (self.width + 1.0) / 2.0)
    }

    /// What it saves as a panel, with the descendants that it lets be panels too.
    fn saving(&self) -> f64 {
        self.alternative - Cost::panel(self).per_iteration()
    }

    /// The supernode with a child's columns put before its own, if that needs little padding.
    fn merged(&self, child: &Self) -> Option<Self> {
        let merged = Self {
            width: self.width + child.width,
            below: self.below,
            padding: self.padding + child.padding + child.width * (self.height() - child.below),
            alternative: self.alternative + child.alternative,
        };
        let (_, allowed) = PADDING_ALLOWED.into_iter().find(|&(width, _)| merged.width <= width)?;
        let is_alike = 2.0 * child.below >= self.height();
        (is_alike && merged.padding <= allowed * merged.entries()).then_some(merged)
    }
}

/// Finds the supernodes, and makes panels of those for which that is predicted to pay.
///
/// A panel's ancestors must be panels too, so the choice weighs whole subtrees.
pub fn lay_out(elimination: &Elimination, threads: usize) -> Layout {
    let (parent, counts) = (&elimination.parent, &elimination.counts);
    let n = parent.len();
    let (nodes, joins_parent) = amalgamate(parent, counts);

    // The last column of the panel that holds each column, from the root down.
    let mut owner = vec![NONE; n];
    let mut cost = Cost::default();
    for column in (0..n).rev() {
        let above = owner.get(parent[column] as usize).copied();
        if joins_parent[column] {
            owner[column] = above.unwrap_or(NONE);
        } else if above != Some(NONE) && nodes[column].saving() > 0.0 {
            owner[column] = column as u32;
            cost = cost.plus(Cost::panel(&nodes[column]));
        }
        if owner[column] == NONE {
            cost = cost.plus(Cost::thin(counts[column].into()));
        }
    }

    let count = Threads::worthwhile(threads, cost.factor);
    if count == 1 {
        return arrange(&owner, |_| 0, 0, cost);
    }
    let work = |column: usize| match owner[column] {
        NONE => Cost::thin(counts[column].into()).per_iteration(),
        last if last as usize == column => Cost::panel(&nodes[column]).per_iteration(),
        _ => 0.0,
    };
    let last = |column: usize| if owner[column] == NONE { column } else { owner[column] as usize };
    let branch = divide(parent, last, &(0..n).map(work).collect::<Vec<_>>(), count);
    arrange(&owner, |column| branch[column as usize], count, cost)
}

/// Puts the thin columns first and then the panels, each kind by branches with the trunk last.
fn arrange(owner: &[u32], branch: impl Fn(u32) -> u32, branch_count: usize, cost: Cost) -> Layout {
    let owner_of = |column: u32| owner[column as usize];
    let all = 0..owner.len() as u32;
    let (mut columns, mut panels) = (Vec::with_capacity(owner.len()), Vec::new());
    let mut parts = vec![Part::default(); branch_count + 1];
    for (index, part) in (0..).zip(&mut parts) {
        let start = columns.len();
        columns.extend(all.clone().filter(|&j| owner_of(j) == NONE && branch(j) == index));
        part.thin = start..columns.len();
    }
    for (index, part) in (0..).zip(&mut parts) {
        let (first_column, first_panel) = (columns.len(), panels.len());
        let mut dense: Vec<u32> =
            all.clone().filter(|&j| owner_of(j) != NONE && branch(j) == index).collect();
        dense.sort_by_key(|&column| owner_of(column));
        for supernode in dense.chunk_by(|&a, &b| owner_of(a) == owner_of(b)) {
            for panel in supernode.chunks(WIDEST_PANEL) {
                panels.push(columns.len()..columns.len() + panel.len());
                columns.extend(panel);
            }
        }
        (part.dense, part.panels) = (first_column..columns.len(), first_panel..panels.len());
    }
    let trunk = parts.pop().unwrap_or_default();
    Layout { columns, panels, branches: parts, trunk, cost }
}

/// The supernode that ends at each column, and whether it went on to merge with its parent's.
fn amalgamate(parent: &[u32], counts: &[u32]) -> (Vec<Supernode>, Vec<bool>) {
    let n = parent.len();
    let mut children = Lists::group(n, || {
        let with_parent = (0..n).filter(|&column| parent[column] != NONE);
        with_parent.map(|column| (parent[column] as usize, column as u32))
    });
    let (mut nodes, mut joins_parent) = (Vec::<Supernode>::with_capacity(n), vec![false; n]);
    for column in 0..n {
        let below = f64::from(counts[column]);
        let alternative = Cost::thin(below).per_iteration();
        let mut node = Supernode { width: 1.0, below, padding: 0.0, alternative };

        // The child with the longest column fits best, so it gets the first turn.
        let span = children.span(column);
        let children = &mut children.items[span];
        if let Some(best) = (0..children.len()).max_by_key(|&k| counts[children[k] as usize]) {
            children.swap(0, best);
        }
        for &child in &*children {
            match node.merged(&nodes[child as usize]) {
                Some(merged) => (node, joins_parent[child as usize]) = (merged, true),
                None => node.alternative += nodes[child as usize].saving().max(0.0),
            }
        }
        nodes.push(node);
    }
    (nodes, joins_parent)
}
