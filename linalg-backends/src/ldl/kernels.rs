//! Products of small dense blocks, written for the compiler to vectorize.
//!
//! faer has these too, but its set-up costs more than a typical panel's whole product.

/// The columns that share one pass over the vector.
pub const GROUP: usize = 4;
/// Independent partial sums in an inner product.
const LANES: usize = 4;

/// Runs code compiled for the widest vector instructions that this processor has. Only what is
/// inlined into `code` benefits.
#[inline(always)]
pub fn vectorized<T>(code: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(code)
}

/// Subtracts from `target` each weight times its column. Column k starts at `k * stride`.
#[inline(always)]
pub fn subtract_columns(target: &mut [f64], columns: &[f64], stride: usize, weights: &[f64]) {
    let length = target.len();
    let column = |index: usize| &columns[index * stride..][..length];
    let (groups, rest) = weights.as_chunks::<GROUP>();
    for (group, w) in groups.iter().enumerate() {
        let first = group * GROUP;
        let (a, b, c, d) = (column(first), column(first + 1), column(first + 2), column(first + 3));
        for i in 0..length {
            target[i] -= (w[0] * a[i] + w[1] * b[i]) + (w[2] * c[i] + w[3] * d[i]);
        }
    }
    for (index, weight) in rest.iter().enumerate() {
        let column = column(groups.len() * GROUP + index);
        target.iter_mut().zip(column).for_each(|(target, value)| *target -= weight * value);
    }
}

/// The inner products of `vector` with N columns. Column k starts at `k * stride`.
#[inline(always)]
pub fn dot_columns<const N: usize>(vector: &[f64], columns: &[f64], stride: usize) -> [f64; N] {
    let (chunks, rest) = vector.as_chunks::<LANES>();
    let mut parts: [(&[[f64; LANES]], &[f64]); N] = [(&[], &[]); N];
    for (index, part) in parts.iter_mut().enumerate() {
        *part = columns[index * stride..][..vector.len()].as_chunks::<LANES>();
    }
    let mut sums = [[0.0; LANES]; N];
    for (place, chunk) in chunks.iter().enumerate() {
        for (sums, (column, _)) in sums.iter_mut().zip(parts) {
            for lane in 0..LANES {
                sums[lane] += chunk[lane] * column[place][lane];
            }
        }
    }
    let mut totals = [0.0; N];
    for ((total, sums), (_, tail)) in totals.iter_mut().zip(sums).zip(parts) {
        *total = rest.iter().zip(tail).fold(sums.iter().sum(), |sum: f64, (a, b)| sum + a * b);
    }
    totals
}

/// A column-major block with a stride.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub values: &'a [f64],
    pub stride: usize,
}

/// A product −ABᵀ, with A of `height × depth` and B of `width × depth`.
#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub left: Block<'a>,
    pub right: Block<'a>,
    pub height: usize,
    pub width: usize,
    pub depth: usize,
}

impl Product<'_> {
    /// Adds the product to a target with this stride, or replaces the target by it. Entries above
    /// the diagonal may or may not be written.
    #[inline(always)]
    pub fn store<const ADD: bool>(self, target: &mut [f64], stride: usize) {
        let grouped = self.width - self.width % GROUP;
        for column in (0..grouped).step_by(GROUP) {
            self.strip::<GROUP, ADD>(target, stride, column);
        }
        for column in grouped..self.width {
            self.strip::<1, ADD>(target, stride, column);
        }
    }

    #[inline(always)]
    fn strip<const N: usize, const ADD: bool>(
        self,
        target: &mut [f64],
        stride: usize,
        column: usize,
    ) {
        let row = self.tiles::<8, N, ADD>(target, stride, column, column);
        let row = self.tiles::<4, N, ADD>(target, stride, row, column);
        self.tiles::<1, N, ADD>(target, stride, row, column);
    }

    /// Does as many M × N tiles from `row` down as fit, each in registers. Returns the next row.
    #[inline(always)]
    fn tiles<const M: usize, const N: usize, const ADD: bool>(
        self,
        target: &mut [f64],
        stride: usize,
        mut row: usize,
        column: usize,
    ) -> usize {
        while row + M <= self.height {
            let mut sums = [[0.0; M]; N];
            for k in 0..self.depth {
                let left = &self.left.values[k * self.left.stride + row..][..M];
                let right = &self.right.values[k * self.right.stride + column..][..N];
                for j in 0..N {
                    for i in 0..M {
                        sums[j][i] += left[i] * right[j];
                    }
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                let target = &mut target[(column + j) * stride + row..][..M];
                for i in 0..M {
                    target[i] = if ADD { target[i] - sums[i] } else { -sums[i] };
                }
            }
            row += M;
        }
        row
    }
}
