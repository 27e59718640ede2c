//! Products with some consecutive rows of a matrix M.

use std::ops::Range;

use super::dispatch::{Kernel, add_product, dispatch, sum_of_products, total};
use super::triangle;

/// The most rows in a panel of a Gram matrix. A tile's columns then fit the first-level cache.
pub const GRAM_HEIGHT: usize = 512;
/// The columns that share one pass over a vector.
const GROUP: usize = 4;
/// A tile of the Gram matrix is this by [`GROUP`], which fills sixteen vector registers.
const TILE: usize = 3;

pub struct Panel<'a> {
    /// All of M, by columns, and its shape.
    pub(super) values: &'a [f64],
    pub(super) shape: (usize, usize),
    pub rows: Range<usize>,
}

impl Panel<'_> {
    /// Adds Σⱼ term(factor · Mᵢⱼxⱼ) to each sumᵢ.
    pub fn add_along_rows(
        &self,
        factor: f64,
        x: &[f64],
        sum: &mut [f64],
        term: impl Fn(f64) -> f64,
    ) {
        let (x, sum) = (&x[..self.shape.1], &mut sum[self.rows.clone()]);
        dispatch(Product::<_, false> { panel: self, factor, x, sum, term });
    }

    /// Adds factor · Σᵢ term(Mᵢⱼxᵢ) to each sumⱼ.
    pub fn add_down_columns(
        &self,
        factor: f64,
        x: &[f64],
        sum: &mut [f64],
        term: impl Fn(f64) -> f64,
    ) {
        let (x, sum) = (&x[self.rows.clone()], &mut sum[..self.shape.1]);
        dispatch(Product::<_, true> { panel: self, factor, x, sum, term });
    }

    /// Adds these rows' part of MᵀWM to its upper triangle.
    pub(super) fn add_gram(&self, weights: &[f64], upper: &mut [f64]) {
        dispatch(Gram { panel: self, weights: &weights[self.rows.clone()], upper });
    }

    /// A column, or the last in place of one beyond it.
    #[inline(always)]
    fn column(&self, index: usize) -> &[f64] {
        &self.values[index.min(self.shape.1 - 1) * self.shape.0..][self.rows.clone()]
    }
}

struct Product<'a, F, const IS_TRANSPOSED: bool> {
    panel: &'a Panel<'a>,
    factor: f64,
    x: &'a [f64],
    sum: &'a mut [f64],
    term: F,
}

impl<F: Fn(f64) -> f64> Kernel for Product<'_, F, false> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let Self { panel, factor, x, sum, term } = self;
        let (groups, rest) = x.as_chunks::<GROUP>();
        for (first, x) in (0..).step_by(GROUP).zip(groups) {
            let [p, q, r, s] = x.map(|x| factor * x);
            let column = |offset: usize| &panel.column(first + offset)[..sum.len()];
            let (a, b, c, d) = (column(0), column(1), column(2), column(3));
            for i in 0..sum.len() {
                sum[i] += (term(p * a[i]) + term(q * b[i])) + (term(r * c[i]) + term(s * d[i]));
            }
        }
        for (index, x) in (GROUP * groups.len()..).zip(rest) {
            let weight = factor * x;
            for (sum, value) in sum.iter_mut().zip(panel.column(index)) {
                *sum += term(weight * value);
            }
        }
    }
}

impl<F: Fn(f64) -> f64> Kernel for Product<'_, F, true> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let Self { panel, factor, x, sum, term } = self;
        let (x, rest) = x.as_chunks::<LANES>();
        for (first, sums) in (0..).step_by(GROUP).zip(sum.chunks_mut(GROUP)) {
            let column =
                |offset: usize| &panel.column(first + offset).as_chunks::<LANES>().0[..x.len()];
            let (columns, mut lanes) =
                ([column(0), column(1), column(2), column(3)], [[0.0; LANES]; GROUP]);
            for (k, x) in x.iter().enumerate() {
                for (lanes, column) in lanes.iter_mut().zip(columns) {
                    for lane in 0..LANES {
                        lanes[lane] += term(column[k][lane] * x[lane]);
                    }
                }
            }
            for (offset, (sum, lanes)) in sums.iter_mut().zip(lanes).enumerate() {
                let tail = &panel.column(first + offset)[LANES * x.len()..];
                *sum += factor * (total(lanes) + sum_of_products::<1>(tail, rest, &term));
            }
        }
    }
}

struct Gram<'a> {
    panel: &'a Panel<'a>,
    weights: &'a [f64],
    upper: &'a mut [f64],
}

/// Some columns times the weights, aligned so that no vector straddles two cache lines.
#[repr(align(64))]
struct Weighted([[f64; GRAM_HEIGHT]; GROUP]);

impl Kernel for Gram<'_> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let Self { panel, weights, upper } = self;
        let Weighted(weighted) = &mut Weighted([[0.0; GRAM_HEIGHT]; GROUP]);
        for j in (0..panel.shape.1).step_by(GROUP) {
            for (offset, weighted) in weighted.iter_mut().enumerate() {
                let entries = panel.column(j + offset).iter().zip(weights);
                for (weighted, (value, weight)) in weighted.iter_mut().zip(entries) {
                    *weighted = weight * value;
                }
            }
            let end = panel.shape.1.min(j + GROUP);
            for i in (0..end).step_by(TILE) {
                let left = [panel.column(i), panel.column(i + 1), panel.column(i + 2)];
                for (column, sums) in (j..end).zip(tile::<LANES>(left, weighted)) {
                    for (row, sum) in (i..column + 1).zip(sums) {
                        upper[triangle(column) + row] += sum;
                    }
                }
            }
        }
    }
}

/// The inner product of each right column with each left one.
#[inline(always)]
fn tile<const LANES: usize>(
    left: [&[f64]; TILE],
    right: &[[f64; GRAM_HEIGHT]; GROUP],
) -> [[f64; TILE]; GROUP] {
    let count = left[0].len() / LANES;
    let (lefts, rights) = (
        [0, 1, 2].map(|i| &left[i].as_chunks::<LANES>().0[..count]),
        [0, 1, 2, 3].map(|j| &right[j].as_chunks::<LANES>().0[..count]),
    );
    let mut sums = [[[0.0; LANES]; TILE]; GROUP];
    for k in 0..count {
        let ([a, b, c], [p, q, r, s]) = ([lefts[0][k], lefts[1][k], lefts[2][k]], sums);
        // Written out, since the compiler would not unroll so long a loop.
        macro_rules! column {
            ($sums:ident, $j:literal) => {{
                let right = rights[$j][k];
                [
                    add_product($sums[0], a, right),
                    add_product($sums[1], b, right),
                    add_product($sums[2], c, right),
                ]
            }};
        }
        sums = [column!(p, 0), column!(q, 1), column!(r, 2), column!(s, 3)];
    }
    let (sums, mut totals) = (std::hint::black_box(sums), [[0.0; TILE]; GROUP]);
    for j in 0..GROUP {
        for i in 0..TILE {
            let tails = (&left[i][LANES * count..], &right[j][LANES * count..left[i].len()]);
            totals[j][i] = total(sums[j][i]) + sum_of_products::<1>(tails.0, tails.1, |term| term);
        }
    }
    totals
}
