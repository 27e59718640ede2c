//! LDLᵀ of a full matrix, on the kernels that form it.

use std::ops::Range;

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};
use sprs::CsMat;

use crate::structured::kernels::{
    Kernel, NARROW, OuterProducts, PADDING, dispatch, sum_of_products, triangle,
};

/// A pivot no larger than this share of its terms is all rounding error.
const LOST: f64 = 1e-15;
/// It is replaced by this share, which refinement can make up for.
const REPLACEMENT: f64 = 1e-8;
/// A multiply-add in the factorization, and in a solve, against one in a sparse scalar loop.
const FACTOR_COST: f64 = 0.05;
const SOLVE_COST: f64 = 0.3;

/// The backend `dense-ldl`: blocked LDLᵀ in the order given, with no pivoting.
///
/// It has no analysis and no indices, so on a full matrix it is faster than a sparse backend. A
/// pivot that has cancelled to rounding error, or has the wrong sign, is replaced and counted.
#[derive(Clone, Debug, Default)]
pub struct DenseLdl {
    /// L by columns, padded with the identity. What lies above the diagonal means nothing.
    factor: Vec<f64>,
    padded: usize,
    stride: usize,
    /// −D, and the magnitudes that have gone into each pivot.
    weights: Vec<f64>,
    terms: Vec<f64>,
    replaced: usize,
    scratch: Vec<f64>,
}

impl DenseLdl {
    /// Transposes an upper triangle into the lower one.
    fn load(&mut self, upper: &CsMat<f64>) {
        let (order, stride, values) = (upper.cols(), self.stride, upper.data());
        if values.len() < triangle(order) {
            self.factor.fill(0.0);
            return upper.iter().for_each(|(&value, (i, j))| self.factor[i * stride + j] = value);
        }
        for (i, column) in self.factor.chunks_exact_mut(stride).enumerate() {
            // Stale values in the diagonal tile would be updated again and again, and overflow.
            column[i - i % PADDING..i].fill(0.0);
            column[order.max(i)..].fill(0.0);
            let mut place = triangle(i) + i;
            for (j, entry) in column[..order].iter_mut().enumerate().skip(i) {
                *entry = values[place];
                place += j + 1;
            }
        }
    }

    /// Factors some columns, to which all earlier ones have been applied.
    fn factor_columns(&mut self, columns: Range<usize>, signs: &[i8]) {
        if columns.len() <= NARROW {
            return dispatch(Eliminate { ldl: self, columns, signs });
        }
        let middle = columns.start + (columns.len() / 2).next_multiple_of(NARROW);
        self.factor_columns(columns.start..middle, signs);
        let (done, target) = self.factor.split_at_mut(middle * self.stride);
        dispatch(OuterProducts {
            target,
            columns: middle..columns.end,
            is_lower: true,
            source: &done[columns.start * self.stride..],
            weights: &self.weights[columns.start..middle],
            order: self.padded,
            stride: self.stride,
            scratch: &mut self.scratch,
        });
        self.factor_columns(middle..columns.end, signs);
    }
}

impl Backend for DenseLdl {
    fn name(&self) -> &str {
        "dense-ldl"
    }

    fn summary(&self) -> &str {
        "blocked LDLᵀ with no pivoting, for full matrices"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::QuasiDefinite)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        let order = matrix.entries()?.cols();
        let padded = order.next_multiple_of(PADDING);
        // An odd number of cache lines keeps the columns from competing for a few sets of the cache.
        let stride = padded + NARROW;
        matrix.allowance.require_memory(padded.saturating_mul(stride), size_of::<f64>())?;
        let factor = vec![0.0; padded * stride];
        let (weights, terms) = (vec![0.0; padded], vec![0.0; padded]);
        *self = Self { factor, padded, stride, weights, terms, ..Self::default() };
        let square = (order * order) as f64;
        Ok(Analysis::new(
            triangle(order),
            square * (1.0 + FACTOR_COST * order as f64 / 6.0),
            SOLVE_COST * square,
        ))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let (order, stride) = (matrix.order(), self.stride);
        if order.next_multiple_of(PADDING) != self.padded {
            return Err(LinearError::Other("the pattern is not the one analysed".into()));
        }
        self.load(matrix.entries()?);
        (order..self.padded).for_each(|j| self.factor[j * stride + j] = 1.0);
        (0..self.padded).for_each(|j| self.terms[j] = self.factor[j * stride + j].abs());
        self.replaced = 0;
        self.factor_columns(0..order.next_multiple_of(NARROW), matrix.signs);
        // Any overflow or NaN has reached some pivot by now.
        match self.weights[..order].iter().all(|weight| weight.is_normal()) {
            true => Ok(Factorization::new(None, self.replaced)),
            false => Err(LinearError::Breakdown),
        }
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        dispatch(Substitute { ldl: self, vector });
        Ok(0)
    }
}

/// Factors a few columns, one at a time.
struct Eliminate<'a> {
    ldl: &'a mut DenseLdl,
    columns: Range<usize>,
    signs: &'a [i8],
}

impl Kernel for Eliminate<'_> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let DenseLdl { factor, padded, stride, weights, terms, replaced, .. } = self.ldl;
        // Starting above the diagonal leaves whole vectors.
        let (first, stride) = (self.columns.start, *stride);
        for j in self.columns {
            let (done, rest) = factor.split_at_mut(j * stride);
            let column = &mut rest[first..*padded];
            for k in first..j {
                let earlier = &done[k * stride..];
                add_multiple(column, weights[k] * earlier[j], &earlier[first..]);
            }

            let (mut pivot, sign) =
                (column[j - first], f64::from(*self.signs.get(j).unwrap_or(&1)));
            if sign * pivot <= LOST * terms[j] {
                pivot = sign
                    * if terms[j] > 0.0 { pivot.abs().max(REPLACEMENT * terms[j]) } else { 1.0 };
                *replaced += 1;
            }
            weights[j] = -pivot;
            divide(column, pivot, &mut terms[first..]);
        }
    }
}

/// Forward and backward substitution.
struct Substitute<'a> {
    ldl: &'a DenseLdl,
    vector: &'a mut [f64],
}

impl Kernel for Substitute<'_> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let (DenseLdl { factor, stride, weights, .. }, x) = (self.ldl, self.vector);
        let order = x.len();
        let below = |j: usize| &factor[j * stride..][j + 1..order];
        for j in 0..order {
            let (known, rest) = x.split_at_mut(j + 1);
            add_multiple(rest, -known[j], below(j));
        }
        for j in (0..order).rev() {
            x[j] =
                -x[j] / weights[j] - sum_of_products::<LANES>(below(j), &x[j + 1..], |term| term);
        }
    }
}

#[inline(always)]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Divides a column by its pivot, and notes what each entry will take from its own row's pivot.
#[inline(always)]
fn divide(column: &mut [f64], pivot: f64, terms: &mut [f64]) {
    let inverse = pivot.recip();
    for (value, terms) in column.iter_mut().zip(terms) {
        let entry = *value;
        *value = inverse * entry;
        *terms += (inverse * entry * entry).abs();
    }
}
