//! Equilibration.
//!
//! Geometric means first undo the user's choice of units, which maximum norms alone do poorly.
//! Ruiz's method then brings the largest entry of each row and column of `[Q Aᵀ; A 0]` near 1.

use karush_core::operator::{columns, diagonal};
use karush_core::problem::QuadraticProgram;

use super::magnitudes::{Exponents, Span, nearest_power_of_two, typical};

const GEOMETRIC_PASSES: usize = 4;
const RUIZ_PASSES: usize = 3;
/// Either kind of pass is not repeated once it moves no factor by more than this.
const SETTLED: f64 = 1.5;
/// Rows whose entries still span this after the geometric passes are not explained by units.
const WIDE_ROW: f64 = 1e3;
/// Such passes are undone if they scatter the costs and limits by this many more powers of two.
const ADDED_SCATTER: f64 = 3.0;
/// A bound that allows zero and is this far from it says nothing of the variable's size.
const LOOSE_BOUND: f64 = 1e8;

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
        let diagonal: Vec<_> =
            diagonal(problem.quadratic()).map(|q| q.map_or(0.0, f64::abs)).collect();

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

/// How much more widely the nonzero values are scattered, once multiplied by their factors.
fn added_scatter(values: impl Iterator<Item = f64>, factors: &[f64]) -> f64 {
    let (mut before, mut after) = (Exponents::default(), Exponents::default());
    for (value, factor) in values.zip(factors).filter(|(value, _)| value.is_normal()) {
        before.include(value);
        after.include(value * factor);
    }
    after.deviation() - before.deviation()
}
