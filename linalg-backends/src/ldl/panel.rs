//! The dense work on one panel.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::kernels::{subtract_columns, vectorized};
use super::pivots::Pivots;
use super::structure::Panel;

/// A block of up to this many columns is factored a column at a time, and a wider one is halved.
const NARROW: usize = 8;
/// A product of fewer multiply-adds than this stays on one thread.
const LEAST_PARALLEL_PRODUCT: usize = 500_000;

/// Scratch space, sized once for the largest panel.
#[derive(Clone, Debug, Default)]
pub struct PanelWork {
    /// Some rows of L times D.
    scaled: Vec<f64>,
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
        Self {
            scaled: vec![0.0; most(Panel::width).pow(2)],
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
            let target = MatMut::from_column_major_slice_mut(block, panel.height(), panel.width());
            let target = target.submatrix_mut(first, first, height, width);
            return left.subtract_product(target, Accum::Add, pivots, &mut self.scaled, par);
        }
        let product = &mut self.product[..height * width];
        let target = MatMut::from_column_major_slice_mut(product, height, width);
        left.subtract_product(target, Accum::Replace, pivots, &mut self.scaled, par);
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
        let target = MatMut::from_column_major_slice_mut(rest, height, columns.end - middle);
        let done_pivots = &pivots.values[first + columns.start..first + middle];
        let target = target.subrows_mut(middle, height - middle);
        left.subtract_product(target, Accum::Add, done_pivots, &mut self.scaled, par);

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
        let inverse = pivots.accept(first + column, target[0], all_terms, signs[first + column]);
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

impl Left<'_> {
    /// Puts or adds −L[start.., :] D L[rows, :]ᵀ. What lands above the diagonal is never read.
    fn subtract_product(
        &self,
        target: MatMut<f64>,
        accumulate: Accum,
        pivots: &[f64],
        scaled: &mut [f64],
        par: Par,
    ) {
        let (width, depth) = (self.rows.len(), pivots.len());
        let scaled = &mut scaled[..width * depth];
        let columns = self.values.chunks_exact(self.stride).zip(pivots);
        for (scaled, (column, pivot)) in scaled.chunks_exact_mut(width).zip(columns) {
            scaled.iter_mut().zip(&column[self.rows.clone()]).for_each(|(out, l)| *out = l * pivot);
        }
        let left = MatRef::from_column_major_slice(self.values, self.stride, depth);
        let left = left.subrows(self.rows.start, self.stride - self.rows.start);
        let right = MatRef::from_column_major_slice(scaled, width, depth).transpose();
        let is_large = left.nrows() * width * depth >= LEAST_PARALLEL_PRODUCT;
        matmul(target, accumulate, left, right, -1.0, if is_large { par } else { Par::Seq });
    }
}
