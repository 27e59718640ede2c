//! The dense work on one panel.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::kernels::{Block, Product, subtract_columns, vectorized};
use super::pivots::{PivotRule, Tally};
use super::structure::{Panel, Structure};
use super::thin::Thin;

/// A block of up to this many columns is factored a column at a time, and a wider one is halved.
const NARROW: usize = 8;
/// faer's product repays its packing from this many multiply-adds.
const LEAST_PACKED_PRODUCT: usize = 20_000;
/// Its first call takes over a millisecond to look up the caches, which only a factorization with
/// this many dense multiply-adds repays.
const LEAST_PACKED_TOTAL: usize = 4_000_000;

/// What every panel is computed from, besides the panels before it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub structure: &'a Structure,
    pub matrix: &'a [f64],
    pub thin: Thin<&'a [f64]>,
    pub rule: PivotRule<'a>,
}

/// Scratch space, sized once for the largest panel.
#[derive(Clone, Debug, Default)]
pub struct PanelWork {
    multiplier: Multiplier,
    /// The place of each row in the panel being computed.
    local: Vec<u32>,
    /// An update before it is scattered, and the rows of the target that it goes to.
    product: Vec<f64>,
    places: Vec<u32>,
    /// For each column, the sum of the magnitudes that have gone into its pivot so far.
    terms: Vec<f64>,
}

impl PanelWork {
    pub fn new(structure: &Structure) -> Self {
        let panels = &structure.panels;
        let most = |size: fn(&Panel) -> usize| panels.iter().map(size).max().unwrap_or(0);
        let total: usize =
            panels.iter().map(|panel| panel.values().len() * panel.height() / 2).sum();
        let widest = most(Panel::width);
        Self {
            multiplier: Multiplier {
                scaled: vec![0.0; widest * widest],
                terms: vec![0.0; widest],
                may_pack: total >= LEAST_PACKED_TOTAL,
            },
            local: vec![0; if widest > 0 { structure.order.len() } else { 0 }],
            product: vec![0.0; most(|panel| panel.values().len())],
            places: Vec::with_capacity(most(Panel::height)),
            terms: vec![0.0; widest],
        }
    }

    /// Computes a panel into `block`. `finished` gives the block of an earlier one.
    pub fn factor<'a>(
        &mut self,
        block: &mut [f64],
        panel: &Panel,
        source: Source,
        finished: impl Fn(usize) -> &'a [f64],
        tally: &mut Tally,
    ) {
        self.load(block, panel, source);
        for update in &panel.updates {
            let earlier = &source.structure.panels[update.source];
            let (values, stride) = (finished(update.source), earlier.height());
            let left = Left { values, stride, diagonal: 0, rows: update.rows.clone() };
            self.update(block, panel.height(), left, &earlier.rows[update.rows.start..]);
        }
        self.factor_columns(block, panel, 0..panel.width(), source.rule, tally);
    }

    /// Fills a panel with the matrix's entries, less the updates from the thin columns.
    fn load(&mut self, block: &mut [f64], panel: &Panel, source: Source) {
        let (local, Source { structure, matrix, thin, .. }) = (&mut self.local[..], source);
        (0..).zip(&panel.rows).for_each(|(place, &row)| local[row as usize] = place);
        for (index, target) in block.chunks_exact_mut(panel.height()).enumerate() {
            let column = panel.columns.start + index;
            target.fill(0.0);
            for entry in structure.matrix.get(column) {
                target[local[entry.index as usize] as usize] = matrix[entry.source as usize];
            }
            (target[index], self.terms[index]) =
                thin.update(structure, column, target[index], |row, term| {
                    target[local[row as usize] as usize] -= term;
                });
        }
    }

    /// Subtracts from `block` the part of an earlier panel's LDLᵀ that lies in its columns. `rows`
    /// are those of the earlier panel, from the first such column down.
    fn update(&mut self, block: &mut [f64], stride: usize, left: Left, rows: &[u32]) {
        let (height, width) = (rows.len(), left.rows.len());
        let place = |row: u32| self.local[row as usize];
        let (first, last) = (place(rows[0]) as usize, place(rows[height - 1]) as usize);
        if last - first + 1 == height {
            self.multiplier.update::<true>((&mut block[first * stride + first..], stride), left);
            return self.add_terms(first, width);
        }
        self.places.clear();
        self.places.extend(rows.iter().map(|&row| place(row)));
        let product = &mut self.product[..height * width];
        self.multiplier.update::<false>((product, height), left);
        for (index, update) in product.chunks_exact(height).enumerate() {
            let column = self.places[index] as usize;
            self.terms[column] += self.multiplier.terms[index];
            let target = &mut block[column * stride..];
            for (&place, value) in self.places[index..].iter().zip(&update[index..]) {
                target[place as usize] += value;
            }
        }
    }

    /// Counts the last product's terms towards the pivots of adjacent columns.
    fn add_terms(&mut self, first: usize, width: usize) {
        let sums = self.terms[first..first + width].iter_mut();
        sums.zip(&self.multiplier.terms).for_each(|(sum, terms)| *sum += terms);
    }

    /// Factors columns that have all their updates from those before them.
    fn factor_columns(
        &mut self,
        block: &mut [f64],
        panel: &Panel,
        columns: Range<usize>,
        rule: PivotRule,
        tally: &mut Tally,
    ) {
        if columns.len() <= NARROW {
            return vectorized(
                #[inline(always)]
                || factor_narrow(block, panel, columns, &self.terms, rule, tally),
            );
        }
        let height = panel.height();
        let middle = columns.start + (columns.len() / 2).next_multiple_of(NARROW);
        self.factor_columns(block, panel, columns.start..middle, rule, tally);

        let (done, rest) = block[..columns.end * height].split_at_mut(middle * height);
        let (values, rows) = (&done[columns.start * height..], middle..columns.end);
        let left = Left { values, stride: height, diagonal: columns.start, rows };
        self.multiplier.update::<true>((&mut rest[middle..], height), left);
        self.add_terms(middle, columns.end - middle);

        self.factor_columns(block, panel, middle..columns.end, rule, tally);
    }
}

#[inline(always)]
fn factor_narrow(
    block: &mut [f64],
    panel: &Panel,
    columns: Range<usize>,
    terms: &[f64],
    rule: PivotRule,
    tally: &mut Tally,
) {
    let height = panel.height();
    let mut weights = [0.0; NARROW];
    for column in columns.clone() {
        let (done, rest) = block.split_at_mut(column * height);
        let (target, mut terms) = (&mut rest[column..height], terms[column]);
        for (weight, earlier) in weights.iter_mut().zip(columns.start..column) {
            let entry = done[earlier * height + column];
            *weight = entry * done[earlier * height + earlier];
            terms += (entry * *weight).abs();
        }
        if column > columns.start {
            let earlier = &done[columns.start * height + column..];
            subtract_columns(target, earlier, height, &weights[..column - columns.start]);
        }
        let below = panel.rows[column + 1..].iter().copied().zip(target[1..].iter().copied());
        target[0] = rule.accept(panel.columns.start + column, (target[0], terms), below, tally);
        let inverse = target[0].recip();
        target[1..].iter_mut().for_each(|value| *value *= inverse);
    }
}

/// Finished columns of L, and the rows of theirs that are the columns of a target.
struct Left<'a> {
    values: &'a [f64],
    stride: usize,
    /// The row of the first column's pivot.
    diagonal: usize,
    rows: Range<usize>,
}

#[derive(Clone, Debug, Default)]
struct Multiplier {
    /// Some rows of L times D.
    scaled: Vec<f64>,
    /// The sum of the magnitudes in each diagonal entry of the last product.
    terms: Vec<f64>,
    may_pack: bool,
}

impl Multiplier {
    /// Adds −L[start.., :] D L[rows, :]ᵀ to a target with a stride, or replaces the target by it.
    /// What lands above the diagonal is never read.
    fn update<const ADD: bool>(&mut self, (target, stride): (&mut [f64], usize), left: Left) {
        let (height, width) = (left.stride - left.rows.start, left.rows.len());
        let depth = left.values.len() / left.stride;
        let (scaled, terms) = (&mut self.scaled[..width * depth], &mut self.terms[..width]);
        terms.fill(0.0);
        let columns = left.values.chunks_exact(left.stride).zip(left.diagonal..);
        for (scaled, (column, diagonal)) in scaled.chunks_exact_mut(width).zip(columns) {
            let (pivot, entries) = (column[diagonal], &column[left.rows.clone()]);
            for ((scaled, terms), entry) in scaled.iter_mut().zip(&mut *terms).zip(entries) {
                *scaled = entry * pivot;
                *terms += (entry * *scaled).abs();
            }
        }
        let (values, work) = (&left.values[left.rows.start..], height * width * depth);
        if !self.may_pack || work < LEAST_PACKED_PRODUCT {
            let (left, right) =
                (Block { values, stride: left.stride }, Block { values: scaled, stride: width });
            return vectorized(
                #[inline(always)]
                || Product { left, right, height, width, depth }.store::<ADD>(target, stride),
            );
        }
        matmul(
            MatMut::from_column_major_slice_with_stride_mut(target, height, width, stride),
            if ADD { Accum::Add } else { Accum::Replace },
            MatRef::from_column_major_slice_with_stride(values, height, depth, left.stride),
            MatRef::from_column_major_slice(scaled, width, depth).transpose(),
            -1.0,
            Par::Seq,
        );
    }
}
