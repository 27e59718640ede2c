//! Sums of outer products, which are most of the work on a square matrix.

use std::ops::Range;

use super::dispatch::{Kernel, add_product};

/// Padded sizes are multiples of this, which every tile's height divides.
pub const PADDING: usize = 16;
/// Ranges of columns start and end at multiples of this, which every tile's width divides.
pub const NARROW: usize = 8;
/// The outer products summed in one pass over the target.
const DEPTH: usize = 96;

/// Adds Σₖ `weights[k]` pₖpₖᵀ to one triangle of some columns, for the columns pₖ of `source`. It
/// works in whole tiles, so it also spoils entries of the other triangle.
pub struct OuterProducts<'a> {
    /// The `columns` of the target. Both matrices have columns of length `stride`, of which the
    /// first `order` count. That is a multiple of [`PADDING`].
    pub target: &'a mut [f64],
    pub columns: Range<usize>,
    pub is_lower: bool,
    pub source: &'a [f64],
    pub weights: &'a [f64],
    pub order: usize,
    pub stride: usize,
    pub scratch: &'a mut Vec<f64>,
}

impl OuterProducts<'_> {
    /// The tiles' rows that some columns need.
    fn rows(&self, columns: Range<usize>, height: usize) -> Range<usize> {
        match self.is_lower {
            true => columns.start / height..self.order / height,
            false => 0..columns.end.div_ceil(height),
        }
    }
}

impl Kernel for OuterProducts<'_> {
    #[inline(always)]
    fn run<const LANES: usize>(self) {
        let (stride, height) = (self.stride, 2 * LANES);
        if self.columns.is_empty() {
            return;
        }
        let mut scratch = std::mem::take(self.scratch);
        let needed = (self.order + NARROW) * self.weights.len().min(DEPTH) + NARROW;
        scratch.resize(needed.max(scratch.len()), 0.0);
        // A load that straddles two cache lines takes twice as long.
        let aligned = scratch.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        let (vectors, _) = scratch[aligned..].as_chunks_mut::<LANES>();

        for (source, weights) in self.source.chunks(DEPTH * stride).zip(self.weights.chunks(DEPTH))
        {
            let depth = weights.len();
            let (right, strips) = vectors.split_at_mut(depth);
            let (strips, _) = strips.as_chunks_mut::<2>();
            for first in (0..depth).step_by(NARROW) {
                let run = first..depth.min(first + NARROW);
                for strip in self.rows(self.columns.clone(), height) {
                    for (k, packed) in run.clone().zip(&mut strips[strip * depth + first..]) {
                        packed
                            .as_flattened_mut()
                            .copy_from_slice(&source[k * stride + strip * height..][..height]);
                    }
                }
            }
            for column in self.columns.clone().step_by(LANES) {
                let own = &strips[column / height * depth..][..depth];
                for ((right, own), weight) in right.iter_mut().zip(own).zip(weights) {
                    *right = add_product([0.0; LANES], own[column / LANES % 2], [*weight; LANES]);
                }
                for strip in self.rows(column..column + LANES, height) {
                    let sums = tile(&strips[strip * depth..][..depth], right);
                    let corner = (column - self.columns.start) * stride + strip * height;
                    for (j, sums) in sums.iter().enumerate() {
                        let (target, _) =
                            self.target[corner + j * stride..][..height].as_chunks_mut();
                        target[0] = add_product(target[0], sums[0], [1.0; LANES]);
                        target[1] = add_product(target[1], sums[1], [1.0; LANES]);
                    }
                }
            }
        }
        *self.scratch = scratch;
    }
}

/// The sums for two vectors of rows in `LANES` columns, which stay in registers.
#[inline(always)]
fn tile<const LANES: usize>(
    left: &[[[f64; LANES]; 2]],
    right: &[[f64; LANES]],
) -> [[[f64; LANES]; 2]; LANES] {
    let mut sums = [[[0.0; LANES]; 2]; LANES];
    for (left, right) in left.iter().zip(right) {
        // Written out, since the compiler would not unroll so long a loop.
        macro_rules! columns {
            ($($j:literal)*) => {$(if $j < LANES {
                let (j, weight) = ($j % LANES, [right[$j % LANES]; LANES]);
                sums[j] = [add_product(sums[j][0], left[0], weight), add_product(sums[j][1], left[1], weight)];
            })*};
        }
        columns!(0 1 2 3 4 5 6 7);
    }
    sums
}
