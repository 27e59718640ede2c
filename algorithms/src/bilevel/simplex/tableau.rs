//! The dense tableau, and the scaled matrix that it comes from.

use karush_core::vector::add_scaled;

/// An entry below this is what rounding has left of a zero.
pub const NOISE: f64 = 1e-12;
/// Rounds of geometric scaling. More change little.
const SCALING_ROUNDS: usize = 3;

/// Where a variable stands in the tableau.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Row(usize),
    Column(usize),
}

/// Each basic variable as a combination of the nonbasic ones.
///
/// The first variables are those of the problem, x. Each row adds one more, its activity in Ax. So
/// the equations have no right-hand side, and every limit is a bound.
#[derive(Clone)]
pub struct Tableau {
    matrix: Vec<(usize, usize, f64)>,
    /// A variable in the user's units is this times its value here. Each is a power of two.
    pub scales: Vec<f64>,
    entries: Vec<f64>,
    pub basic: Vec<usize>,
    pub nonbasic: Vec<usize>,
    pub slots: Vec<Slot>,
    /// The pivots since the entries were last computed from the matrix.
    pub age: usize,
    pivot_row: Vec<f64>,
}

impl Tableau {
    pub fn new(rows: usize, columns: usize, mut matrix: Vec<(usize, usize, f64)>) -> Self {
        matrix.retain(|entry| entry.2 != 0.0);
        let scales = scales(rows, columns, &matrix);
        matrix.iter_mut().for_each(|(i, j, value)| *value *= scales[*j] / scales[columns + *i]);
        let mut tableau = Self {
            matrix,
            scales,
            entries: vec![0.0; rows * columns],
            basic: vec![0; rows],
            nonbasic: vec![0; columns],
            slots: Vec::new(),
            age: 0,
            pivot_row: vec![0.0; columns],
        };
        tableau.reset();
        tableau
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.nonbasic.len() + column]
    }

    /// Exchanges a basic variable for a nonbasic one.
    pub fn pivot(&mut self, row: usize, column: usize) {
        let (width, inverse) = (self.nonbasic.len(), 1.0 / self.entry(row, column));
        let old = &self.entries[row * width..][..width];
        self.pivot_row.iter_mut().zip(old).for_each(|(new, old)| *new = -old * inverse);
        self.pivot_row[column] = inverse;
        for (index, entries) in self.entries.chunks_exact_mut(width).enumerate() {
            match index == row {
                true => entries.copy_from_slice(&self.pivot_row),
                false => substitute(entries, column, &self.pivot_row),
            }
        }
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        self.slots[self.basic[row]] = Slot::Row(row);
        self.slots[self.nonbasic[column]] = Slot::Column(column);
        self.age += 1;
    }

    /// Makes the wanted variables basic, by Gauss-Jordan elimination with partial pivoting. Returns
    /// false if it was stopped or they are dependent. The tableau is valid either way.
    pub fn exchange(&mut self, is_wanted: impl Fn(usize) -> bool, stop: impl Fn() -> bool) -> bool {
        let mut is_complete = true;
        for column in 0..self.nonbasic.len() {
            if !is_wanted(self.nonbasic[column]) {
                continue;
            }
            let rows = (0..self.basic.len()).filter(|&row| !is_wanted(self.basic[row]));
            let sizes = rows.map(|row| (row, self.entry(row, column).abs()));
            match sizes.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((row, size)) if size > NOISE && !stop() => self.pivot(row, column),
                _ => is_complete = false,
            }
        }
        is_complete
    }

    /// Computes the entries again from the matrix, which sheds the rounding of all earlier pivots.
    pub fn refresh(&mut self, stop: impl Fn() -> bool) -> bool {
        let slots = self.slots.clone();
        self.reset();
        let is_complete = self.exchange(|variable| matches!(slots[variable], Slot::Row(_)), stop);
        self.age = 0;
        is_complete
    }

    /// How far these values of all variables are from satisfying the equations.
    pub fn primal_error(&self, values: &[f64]) -> f64 {
        let (x, activities) = values.split_at(self.nonbasic.len());
        let terms = self.matrix.iter().map(|&(i, j, value)| (i, -value * x[j]));
        worst_sum(activities, terms)
    }

    /// How far a sum of all variables with these weights is from being a consequence of the equations.
    pub fn dual_error(&self, weights: &[f64]) -> f64 {
        let (of_x, of_rows) = weights.split_at(self.nonbasic.len());
        worst_sum(of_x, self.matrix.iter().map(|&(i, j, value)| (j, value * of_rows[i])))
    }

    fn reset(&mut self) {
        let (rows, columns) = (self.basic.len(), self.nonbasic.len());
        self.entries.fill(0.0);
        self.matrix.iter().for_each(|&(i, j, value)| self.entries[i * columns + j] += value);
        self.nonbasic = (0..columns).collect();
        self.basic = (columns..columns + rows).collect();
        self.slots = (0..columns).map(Slot::Column).chain((0..rows).map(Slot::Row)).collect();
    }
}

/// Rewrites a combination of the nonbasic variables, after a pivot that left this row.
pub fn substitute(combination: &mut [f64], column: usize, pivot_row: &[f64]) {
    let factor = std::mem::take(&mut combination[column]);
    if factor.abs() > NOISE * NOISE {
        add_scaled(combination, factor, pivot_row);
    }
}

/// The largest of several sums that should vanish, each relative to its terms. NaN is infinite.
fn worst_sum(first_terms: &[f64], terms: impl Iterator<Item = (usize, f64)>) -> f64 {
    let mut sums: Vec<_> = first_terms.iter().map(|term| (*term, 1.0 + term.abs())).collect();
    for (index, term) in terms {
        sums[index] = (sums[index].0 + term, sums[index].1 + term.abs());
    }
    karush_core::vector::largest_of(sums.iter().map(|(sum, size)| sum / size))
}

/// The power of two nearest the geometric mean of the least and greatest of some magnitudes.
#[derive(Clone, Copy)]
pub struct Middle(f64, f64);

impl Middle {
    pub const EMPTY: Self = Self(f64::INFINITY, 0.0);

    pub fn with(self, value: f64) -> Self {
        if value == 0.0 { self } else { Self(self.0.min(value.abs()), self.1.max(value.abs())) }
    }

    pub fn get(self) -> f64 {
        const EXPONENT: u64 = 0x7ff << 52;
        let mean = (2.0 * self.0).sqrt() * self.1.sqrt();
        if mean.is_normal() { f64::from_bits(mean.to_bits() & EXPONENT) } else { 1.0 }
    }
}

fn scales(rows: usize, columns: usize, matrix: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut scales = vec![1.0; columns + rows];
    let mut middles = vec![Middle::EMPTY; columns + rows];
    for _ in 0..SCALING_ROUNDS {
        middles.fill(Middle::EMPTY);
        for &(i, j, value) in matrix {
            middles[columns + i] = middles[columns + i].with(value * scales[j]);
        }
        (columns..columns + rows).for_each(|row| scales[row] = middles[row].get());
        for &(i, j, value) in matrix {
            middles[j] = middles[j].with(value / scales[columns + i]);
        }
        (0..columns).for_each(|j| scales[j] = 1.0 / middles[j].get());
    }
    scales
}
