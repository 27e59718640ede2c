//! Sums the outer products of a Hessian into its upper triangle, one column at a time.
//!
//! Each place occurs once, and the memory needed is that of the gradients and of the result,
//! however much the blocks overlap.

use std::mem;

use super::curvature::{Block, Curvature};
use super::gradients::{Gradients, Span};
use super::graph::narrow;

/// From this length on, it pays to test whether a strip's rows are consecutive.
const LONG_STRIP: usize = 8;

/// What one outer product adds to one column: the block's weight, times the stored entry at
/// `pivot`, times those in `rows`.
#[derive(Clone, Copy, Default)]
struct Strip {
    block: u32,
    pivot: u32,
    rows: Span,
}

/// A list for each column.
#[derive(Clone, Default)]
struct ByColumn<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> ByColumn<T> {
    fn columns(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }
}

#[derive(Clone)]
pub(super) struct Assembly {
    rows: ByColumn<u32>,
    varying: ByColumn<Strip>,
    /// The strips of the constant blocks, until they are summed into `constant_entries`.
    constant: ByColumn<Strip>,
    constant_entries: Vec<f64>,
    /// One column in full. It is zero between uses.
    column: Vec<f64>,
}

impl Assembly {
    /// Finds the places, unless there are more than `limit`.
    pub fn new(
        order: usize,
        gradients: &Gradients,
        blocks: &[Block],
        limit: usize,
    ) -> Option<Self> {
        if blocks.iter().any(|block| block.left.len() * block.right.len() / 2 > limit) {
            return None;
        }
        let [varying, constant] = [false, true].map(|is_constant| {
            let chosen = (0..).zip(blocks).filter(|(_, block)| block.is_constant == is_constant);
            sort_strips(order, &gradients.columns, chosen)
        });

        let mut rows = ByColumn { starts: vec![0], items: Vec::new() };
        let mut last_column = vec![usize::MAX; order];
        for (column, (some, more)) in varying.columns().zip(constant.columns()).enumerate() {
            let start = rows.items.len();
            for strip in some.iter().chain(more) {
                for &row in &gradients.columns[strip.rows.range()] {
                    if mem::replace(&mut last_column[row as usize], column) != column {
                        rows.items.push(row);
                    }
                }
                if rows.items.len() - start > column {
                    break;
                }
            }
            rows.items[start..].sort_unstable();
            rows.starts.push(rows.items.len());
            if rows.items.len() > limit {
                return None;
            }
        }
        let column = vec![0.0; order];
        let constant_entries =
            vec![0.0; if constant.items.is_empty() { 0 } else { rows.items.len() }];
        Some(Self { rows, varying, constant, constant_entries, column })
    }

    pub fn places(&self) -> Vec<(usize, usize)> {
        let mut places = Vec::with_capacity(self.rows.items.len());
        for (column, rows) in self.rows.columns().enumerate() {
            places.extend(rows.iter().map(|&row| (row as usize, column)));
        }
        places
    }

    pub fn awaits_constants(&self) -> bool {
        !self.constant.items.is_empty()
    }

    pub fn has_varying_blocks(&self) -> bool {
        !self.varying.items.is_empty()
    }

    /// Sums the constant blocks for good. Their weights must be those of the objective alone.
    pub fn sum_constants(&mut self, gradients: &Gradients, curvature: &Curvature) {
        let strips = mem::take(&mut self.constant);
        let (column, entries) = (&mut self.column, &mut self.constant_entries);
        add_strips(&strips, &self.rows, gradients, &curvature.weights, column, entries);
    }

    pub fn write_constants(&self, objective_weight: f64, entries: &mut [f64]) {
        assert_eq!(entries.len(), self.rows.items.len(), "one entry for each place");
        if self.constant_entries.is_empty() {
            entries.fill(0.0);
        }
        for (entry, constant) in entries.iter_mut().zip(&self.constant_entries) {
            *entry = objective_weight * constant;
        }
    }

    pub fn add_varying(&mut self, gradients: &Gradients, weights: &[f64], entries: &mut [f64]) {
        add_strips(&self.varying, &self.rows, gradients, weights, &mut self.column, entries);
    }
}

fn add_strips(
    strips: &ByColumn<Strip>,
    places: &ByColumn<u32>,
    gradients: &Gradients,
    weights: &[f64],
    column: &mut [f64],
    entries: &mut [f64],
) {
    for (strips, ends) in strips.columns().zip(places.starts.windows(2)) {
        if strips.is_empty() {
            continue;
        }
        for strip in strips {
            let weight = weights[strip.block as usize];
            if weight == 0.0 {
                continue;
            }
            let factor = weight * gradients.entries[strip.pivot as usize];
            let rows = &gradients.columns[strip.rows.range()];
            let vector = &gradients.entries[strip.rows.range()];
            if rows.len() >= LONG_STRIP
                && (rows[rows.len() - 1] - rows[0]) as usize == rows.len() - 1
            {
                let sums = column[rows[0] as usize..].iter_mut();
                sums.zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
            } else {
                rows.iter()
                    .zip(vector)
                    .for_each(|(&i, entry)| column[i as usize] += factor * entry);
            }
        }
        let rows = &places.items[ends[0]..ends[1]];
        for (entry, &row) in entries[ends[0]..ends[1]].iter_mut().zip(rows) {
            *entry += mem::take(&mut column[row as usize]);
        }
    }
}

/// A counting sort of the blocks' strips by column.
fn sort_strips<'a>(
    order: usize,
    columns: &[u32],
    blocks: impl Iterator<Item = (u32, &'a Block)> + Clone,
) -> ByColumn<Strip> {
    // Shifted by one place, the starts serve as cursors and end up where they belong.
    let mut starts = vec![0; order + 2];
    visit_strips(columns, blocks.clone(), |column, _| starts[column + 2] += 1);
    (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
    let mut items = vec![Strip::default(); starts[order + 1]];
    visit_strips(columns, blocks, |column, strip| {
        items[starts[column + 1]] = strip;
        starts[column + 1] += 1;
    });
    starts.pop();
    ByColumn { starts, items }
}

fn visit_strips<'a>(
    columns: &[u32],
    blocks: impl Iterator<Item = (u32, &'a Block)>,
    mut visit: impl FnMut(usize, Strip),
) {
    let mut outer_product = |block: u32, left: Span, right: Span| {
        let mut rows = Span { start: left.start, end: left.start };
        for pivot in right.range() {
            while rows.end < left.end && columns[rows.end as usize] <= columns[pivot] {
                rows.end += 1;
            }
            if !rows.is_empty() {
                visit(columns[pivot] as usize, Strip { block, pivot: narrow(pivot), rows });
            }
        }
    };
    for (index, block) in blocks {
        outer_product(index, block.left, block.right);
        if block.left != block.right {
            outer_product(index, block.right, block.left);
        }
    }
}
