//! The dense work on one panel.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::kernels::{Block, Product, subtract_columns, vectorized};
use super::pivots::Pivots;
use super::structure::Panel;

/// A block of up to this many columns is factored a column at a time, and a wider one is halved.
const NARROW: usize = 8;
/// faer's product repays its packing from this many multiply-adds.
const LEAST_PACKED_PRODUCT: usize = 20_000;
/// Its first call takes over a millisecond to look up the caches, which only a factorization with
/// this many dense multiply-adds repays.
const LEAST_PACKED_TOTAL: usize = 4_000_000;
/// A product of fewer multiply-adds than this stays on one thread.
const LEAST_PARALLEL_PRODUCT: usize = 500_000;

/// Scratch space, sized once for the largest panel.
#[derive(Clone, Debug, Default)]
pub struct PanelWork {
    multiplier: Multiplier,
    /// An update before it is scattered.
    product: Vec<f64>,
    /// The rows of the target that an update goes to.
    places: Vec<u32>,
    /// What each row of the panel adds to the terms of its own pivot.
    terms: Vec<f64>,
}

impl PanelWork {
    pub fn new(panels: &[Panel]) -> Self {
        let most = |size: fn(&Panel) -> usize| panels.iter().map(size).max().unwrap_or(0);
        let total: usize =
            panels.iter().map(|panel| panel.values().len() * panel.height() / 2).sum();
        Self {
            multiplier: Multiplier {
                scaled: vec![0.0; most(Panel::width).pow(2)],
                may_pack: total >= LEAST_PACKED_TOTAL,
            },
            product: vec![0.0; most(|panel| panel.values().len())],
            places: Vec::with_capacity(most(Panel::height)),
            terms: vec![0.0; most(Panel::height)],
        }
    }

    /// Subtracts from `block` the part of an earlier panel's LDLᵀ that lies in its columns.
    pub fn update(
        &mut self,
        block: &mut [f64],
        panel: &Panel,
        (source, source_values, rows): (&Panel, &[f64], Range<usize>),
        local: &[u32],
        pivots: &Pivots,
        par: Par,
    ) {
        let source_rows = &source.rows[rows.start..];
        let (height, width) = (source_rows.len(), rows.len());
        let first = local[source_rows[0] as usize] as usize;
        let last = local[source_rows[height - 1] as usize] as usize;
        let left = Left { values: source_values, stride: source.height(), rows };
        let pivots = &pivots.values[source.columns.clone()];

        if last - first + 1 == height {
            let target = (&mut block[first * panel.height() + first..], panel.height());
            return self.multiplier.update::<true>(target, left, pivots, par);
        }
        let product = &mut self.product[..height * width];
        self.multiplier.update::<false>((product, height), left, pivots, par);
        self.places.clear();
        self.places.extend(source_rows.iter().map(|&row| local[row as usize]));
        for (index, update) in product.chunks_exact(height).enumerate() {
            let target = &mut block[self.places[index] as usize * panel.height()..];
            for (&place, value) in self.places[index..].iter().zip(&update[index..]) {
                target[place as usize] += value;
            }
        }
    }

    /// Factors a panel that has all its updates.
    pub fn factor(
        &mut self,
        block: &mut [f64],
        panel: &Panel,
        signs: &[i8],
        pivots: &mut Pivots,
        par: Par,
    ) {
        self.terms[..panel.height()].fill(0.0);
        self.factor_columns(block, panel, 0..panel.width(), signs, pivots, par);
        for (&row, terms) in panel.rows.iter().zip(&self.terms).skip(panel.width()) {
            pivots.terms[row as usize] += terms;
        }
    }

    fn factor_columns(
        &mut self,
        block: &mut [f64],
        panel: &Panel,
        columns: Range<usize>,
        signs: &[i8],
        pivots: &mut Pivots,
        par: Par,
    ) {
        if columns.len() <= NARROW {
            let terms = &mut self.terms[..panel.height()];
            return vectorized(
                #[inline(always)]
                || factor_narrow(block, panel, columns, signs, pivots, terms),
            );
        }
        let (height, first) = (panel.height(), panel.columns.start);
        let middle = columns.start + (columns.len() / 2).next_multiple_of(NARROW);
        self.factor_columns(block, panel, columns.start..middle, signs, pivots, par);

        let (done, rest) = block[..columns.end * height].split_at_mut(middle * height);
        let values = &done[columns.start * height..];
        let left = Left { values, stride: height, rows: middle..columns.end };
        let done_pivots = &pivots.values[first + columns.start..first + middle];
        self.multiplier.update::<true>((&mut rest[middle..], height), left, done_pivots, par);

        self.factor_columns(block, panel, middle..columns.end, signs, pivots, par);
    }
}

#[inline(always)]
fn factor_narrow(
    block: &mut [f64],
    panel: &Panel,
    columns: Range<usize>,
    signs: &[i8],
    pivots: &mut Pivots,
    terms: &mut [f64],
) {
    let (height, first) = (panel.height(), panel.columns.start);
    let mut weights = [0.0; NARROW];
    for column in columns.clone() {
        let (done, rest) = block.split_at_mut(column * height);
        let target = &mut rest[column..height];
        for (weight, earlier) in weights.iter_mut().zip(columns.start..column) {
            *weight = done[earlier * height + column] * pivots.values[first + earlier];
        }
        if column > columns.start {
            let earlier = &done[columns.start * height + column..];
            subtract_columns(target, earlier, height, &weights[..column - columns.start]);
        }
        let all_terms = pivots.terms[first + column] + terms[column];
        let below = panel.rows[column + 1..].iter().copied().zip(target[1..].iter().copied());
        let inverse =
            pivots.accept(first + column, (target[0], all_terms), signs[first + column], below);
        for (value, terms) in target[1..].iter_mut().zip(&mut terms[column + 1..]) {
            let entry = *value * inverse;
            *terms += (entry * *value).abs();
            *value = entry;
        }
    }
}

/// Finished columns of L, and the rows of theirs that are the columns of a target.
struct Left<'a> {
    values: &'a [f64],
    stride: usize,
    rows: Range<usize>,
}

#[derive(Clone, Debug, Default)]
struct Multiplier {
    /// Some rows of L times D.
    scaled: Vec<f64>,
    may_pack: bool,
}

impl Multiplier {
    /// Adds −L[start.., :] D L[rows, :]ᵀ to a target with a stride, or replaces the target by it.
    /// What lands above the diagonal is never read.
    fn update<const ADD: bool>(
        &mut self,
        (target, stride): (&mut [f64], usize),
        left: Left,
        pivots: &[f64],
        par: Par,
    ) {
        let (height, width, depth) = (left.stride - left.rows.start, left.rows.len(), pivots.len());
        let scaled = &mut self.scaled[..width * depth];
        let columns = left.values.chunks_exact(left.stride).zip(pivots);
        for (scaled, (column, pivot)) in scaled.chunks_exact_mut(width).zip(columns) {
            scaled.iter_mut().zip(&column[left.rows.clone()]).for_each(|(out, l)| *out = l * pivot);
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
            if work >= LEAST_PARALLEL_PRODUCT { par } else { Par::Seq },
        );
    }
}
