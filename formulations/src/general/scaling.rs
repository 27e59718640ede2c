//! Equilibration.
//!
//! Geometric means first undo the user's choice of units, which maximum norms alone do poorly.
//! Ruiz's method then brings the largest entry of each row and column of `[Q Aᵀ; A 0]` near 1.

use karush_core::operator::columns;
use karush_core::problem::QuadraticProgram;

const GEOMETRIC_PASSES: usize = 4;
const RUIZ_PASSES: usize = 3;
/// Either kind of pass is not repeated once it moves no factor by more than this.
const SETTLED: f64 = 1.5;
/// An entry smaller than this share of the largest beside it is taken for noise, not a unit.
const NEGLIGIBLE_ENTRY: f64 = 1e-8;
/// Rows whose entries still span this after the geometric passes are not explained by units.
const WIDE_ROW: f64 = 1e3;
/// Such passes are undone if they scatter the costs and limits by this many more powers of two.
const ADDED_SCATTER: f64 = 3.0;
/// A bound that allows zero and is this far from it says nothing of the variable's size.
const LOOSE_BOUND: f64 = 1e8;
/// No factor is further from 1 than this, so that it and its inverse times the data stay finite.
const WIDEST_FACTOR: f64 = 1e200;

/// The scaled problem has the matrix `rows · A · variables`, and `objective` times the objective.
/// Every factor is a power of two, so scaling makes no rounding error.
pub struct Scaling {
    pub rows: Vec<f64>,
    pub variables: Vec<f64>,
    pub objective: f64,
}

impl Scaling {
    pub fn none(problem: &QuadraticProgram) -> Self {
        let (rows, variables) = (problem.row_count(), problem.variable_count());
        Self { rows: vec![1.0; rows], variables: vec![1.0; variables], objective: 1.0 }
    }

    pub fn equilibrate(problem: &QuadraticProgram) -> Self {
        // The diagonal of a semidefinite Q bounds the rest, so it stands for the whole.
        let diagonal = columns(problem.quadratic()).enumerate().map(|(j, (rows, values))| {
            if rows.last() == Some(&j) { values[rows.len() - 1].abs() } else { 0.0 }
        });
        let diagonal: Vec<f64> = diagonal.collect();

        let mut scaling = Self::none(problem);
        _ = (0..GEOMETRIC_PASSES).any(|_| scaling.geometric_pass(problem));
        if scaling.distorts(problem) {
            scaling = Self::none(problem);
        }
        scaling.balance_objective(problem, &diagonal);
        _ = (0..RUIZ_PASSES).any(|_| scaling.ruiz_pass(problem, &diagonal));
        scaling.balance_objective(problem, &diagonal);

        let factors =
            scaling.rows.iter_mut().chain(&mut scaling.variables).chain([&mut scaling.objective]);
        factors.for_each(|factor| *factor = nearest_power_of_two(*factor));
        scaling
    }

    /// Centres each row's magnitudes on 1, and then each column's. Returns whether it has settled.
    fn geometric_pass(&mut self, problem: &QuadraticProgram) -> bool {
        let spans = self.row_spans(problem);
        self.rows.iter_mut().zip(spans).for_each(|(factor, span)| *factor = span.centre().recip());

        let mut is_settled = true;
        for ((rows, values), factor) in columns(problem.constraints()).zip(&mut self.variables) {
            let mut span = Span::EMPTY;
            rows.iter().zip(values).for_each(|(&row, value)| span.include(value * self.rows[row]));
            is_settled &= is_near_one(span.centre() * *factor);
            *factor = span.centre().recip();
        }
        is_settled
    }

    fn row_spans(&self, problem: &QuadraticProgram) -> Vec<Span> {
        let mut spans = vec![Span::EMPTY; self.rows.len()];
        for ((rows, values), factor) in columns(problem.constraints()).zip(&self.variables) {
            rows.iter().zip(values).for_each(|(&row, value)| spans[row].include(value * factor));
        }
        spans
    }

    /// Whether the factors took a pattern in A, such as a polynomial's powers, for units.
    /// True units bring A's entries together, and do not drive the costs and limits apart.
    fn distorts(&self, problem: &QuadraticProgram) -> bool {
        let limits = problem.row_bounds().iter().map(size_hint);
        let added = added_scatter(problem.linear().iter().copied(), &self.variables)
            + added_scatter(limits, &self.rows);
        let width = |span: Span| span.greatest / span.least;
        added > ADDED_SCATTER && typical(self.row_spans(problem).into_iter().map(width)) > WIDE_ROW
    }

    /// Divides each row and column by the root of its largest entry. Returns whether it has settled.
    fn ruiz_pass(&mut self, problem: &QuadraticProgram, diagonal: &[f64]) -> bool {
        let mut is_settled = true;
        let mut shrink = |factor: &mut f64, span: Span| {
            if span.greatest.is_normal() {
                *factor /= span.greatest.sqrt();
                is_settled &= is_near_one(span.greatest.sqrt());
            }
        };
        let mut row_spans = vec![Span::EMPTY; self.rows.len()];
        let columns = columns(problem.constraints()).zip(diagonal);
        for (((rows, values), curvature), factor) in columns.zip(&mut self.variables) {
            let mut span = Span::EMPTY;
            span.include(self.objective * curvature * *factor * *factor);
            for (&row, value) in rows.iter().zip(values) {
                let entry = self.rows[row] * value * *factor;
                row_spans[row].include(entry);
                span.include(entry);
            }
            shrink(factor, span);
        }
        self.rows.iter_mut().zip(row_spans).for_each(|(factor, span)| shrink(factor, span));
        is_settled
    }

    /// Makes a typical variable and a typical entry of the gradient about 1. A stays as it is.
    fn balance_objective(&mut self, problem: &QuadraticProgram, diagonal: &[f64]) {
        let rows = problem
            .row_bounds()
            .iter()
            .zip(&self.rows)
            .map(|(limits, factor)| size_hint(limits) * factor);
        let bounds = problem
            .bounds()
            .iter()
            .zip(&self.variables)
            .map(|(limits, factor)| size_hint(limits) / factor);
        let primal = typical(rows.chain(bounds));
        let terms = problem.linear().iter().zip(diagonal).zip(&self.variables);
        let dual = typical(terms.map(|((cost, curvature), factor)| {
            (cost.abs() + curvature * factor * primal) * factor
        }));
        self.rows.iter_mut().for_each(|factor| *factor /= primal);
        self.variables.iter_mut().for_each(|factor| *factor *= primal);
        self.objective = (primal * dual).recip();
    }
}

/// The least and greatest of some nonzero magnitudes.
#[derive(Clone, Copy)]
struct Span {
    least: f64,
    greatest: f64,
}

impl Span {
    const EMPTY: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    #[inline]
    fn include(&mut self, value: f64) {
        let size = value.abs();
        let nonzero = if size > 0.0 { size } else { f64::INFINITY };
        self.least = if nonzero < self.least { nonzero } else { self.least };
        self.greatest = if size > self.greatest { size } else { self.greatest };
    }

    #[inline]
    fn centre(self) -> f64 {
        let square = self.least.max(NEGLIGIBLE_ENTRY * self.greatest) * self.greatest;
        if square.is_normal() { square.sqrt() } else { 1.0 }
    }
}

fn is_near_one(ratio: f64) -> bool {
    (SETTLED.recip()..=SETTLED).contains(&ratio)
}

/// What limits suggest of a value's size: the least that they force, or else the nearer reach.
fn size_hint((lower, upper): (f64, f64)) -> f64 {
    if lower > 0.0 || upper < 0.0 {
        return lower.max(-upper);
    }
    let reach = if lower == 0.0 || upper == 0.0 { upper - lower } else { upper.min(-lower) };
    if reach < LOOSE_BOUND { reach } else { 0.0 }
}

/// How much the factors raise the standard deviation of the nonzero values' binary exponents.
fn added_scatter(values: impl Iterator<Item = f64>, factors: &[f64]) -> f64 {
    let exponent = |value: f64| f64::from((value.abs().to_bits() >> 52) as u16);
    let (mut count, mut sums, mut squares) = (0.0, [0.0; 2], [0.0; 2]);
    for (value, factor) in values.zip(factors).filter(|(value, _)| value.is_normal()) {
        count += 1.0;
        for (k, power) in [value, value * factor].map(exponent).into_iter().enumerate() {
            sums[k] += power;
            squares[k] += power * power;
        }
    }
    let deviation = |k: usize| (squares[k] / count - (sums[k] / count).powi(2)).max(0.0).sqrt();
    if count > 0.0 { deviation(1) - deviation(0) } else { 0.0 }
}

/// Roughly the geometric mean of the positive values, or 1 if there are none.
pub fn typical(values: impl Iterator<Item = f64>) -> f64 {
    // Read as an integer, a positive float is close to an affine function of its logarithm.
    let bits = values.filter(|value| value.is_normal()).map(|value| u128::from(value.to_bits()));
    let (sum, count) = bits.fold((0, 0), |(sum, count), bits| (sum + bits, count + 1));
    sum.checked_div(count).map_or(1.0, |mean| f64::from_bits(mean as u64))
}

pub fn nearest_power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    let value =
        if value.is_nan() { 1.0 } else { value.clamp(WIDEST_FACTOR.recip(), WIDEST_FACTOR) };
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & EXPONENT_BITS)
}
