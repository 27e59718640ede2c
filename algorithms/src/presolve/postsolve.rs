//! Maps answers to the reduced problem back to the original.

use std::ops::Range;

use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::vector::largest_of;

use super::columns::{Fixed, RelievedRow};
use super::matrix::Term;
use super::parallel::{ParallelColumn, ParallelRow};
use super::rows::{ForcingRow, SingletonRow};
use super::substitution::{Doubleton, Slack};
use super::sum::{ROUNDING, Sum, TOUCHING};

/// A bound's relative violation may be this many times larger in a removed row. An interior method
/// gains more than that in its last iteration.
const HARMLESS_MAGNIFICATION: f64 = 4.0;

/// Maps answers between a reduced problem and the original that it was made from.
///
/// Every method panics if a vector's length is not that of its problem.
#[derive(Clone, Debug)]
pub struct Postsolve {
    pub(super) stack: Stack,
    pub(super) rows: Vec<Kept>,
    pub(super) columns: Vec<Kept>,
    /// The factor that makes the objective one to minimize.
    pub(super) sign: f64,
}

impl Postsolve {
    /// Turns an optimal point of the reduced problem into one of the original. Any other point
    /// becomes a finite one that is about as good.
    pub fn point(&self, original: &QuadraticProgram, reduced: &Point) -> Point {
        let mut point = Recovery::new(&self.stack, original, Goal::Optimum);
        scatter(&self.columns, &reduced.x, &mut point.x, |_, x| x);
        scatter(&self.rows, &reduced.y, &mut point.y, |row, y| row.supported(self.sign * y));
        scatter(&self.columns, &reduced.z, &mut point.z, |bound, z| bound.supported(self.sign * z));
        self.respect_removed_rows(original, &mut point.x);
        let mut point = point.unwind();
        point.y.iter_mut().chain(&mut point.z).for_each(|multiplier| *multiplier *= self.sign);
        point
    }

    /// Turns the `y` and `z` of a certificate of infeasibility into the original's `y`.
    pub fn farkas(&self, original: &QuadraticProgram, reduced: &Point) -> Vec<f64> {
        let mut point = Recovery::new(&self.stack, original, Goal::Certificate);
        scatter(&self.rows, &reduced.y, &mut point.y, Kept::supported);
        scatter(&self.columns, &reduced.z, &mut point.z, Kept::supported);
        point.unwind().y
    }

    /// Turns an improving ray of the reduced problem into one of the original.
    pub fn ray(&self, original: &QuadraticProgram, reduced: &[f64]) -> Vec<f64> {
        let mut point = Recovery::new(&self.stack, original, Goal::Ray);
        scatter(&self.columns, reduced, &mut point.x, Kept::unblocked);
        point.unwind().x
    }

    /// Turns a warm start for the original into one for the reduced problem.
    pub fn restrict(&self, x: &[f64], y: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut x, mut y) = (x.to_vec(), y.to_vec());
        for step in &self.stack.steps {
            match step {
                Step::Slack(step) => step.restrict(&mut y, self.sign),
                Step::ParallelRow(step) => step.restrict(&mut y),
                Step::ParallelColumn(step) => step.restrict(&mut x),
                _ => {}
            }
        }
        let gather = |kept: &[Kept], all: &[f64]| kept.iter().map(|k| all[k.index]).collect();
        (gather(&self.columns, &x), gather(&self.rows, &y))
    }

    /// A variable may be a little outside its bounds. Left there, it violates the removed rows that
    /// relied on them; moved, it disturbs the others. The side with the smaller entries gives way.
    fn respect_removed_rows(&self, original: &QuadraticProgram, x: &mut [f64]) {
        let mut is_kept = vec![false; original.row_count()];
        self.rows.iter().for_each(|row| is_kept[row.index] = true);
        for &Kept { index, lower, upper } in &self.columns {
            if (lower..=upper).contains(&x[index]) {
                continue;
            }
            let Some(column) = original.constraints().outer_view(index) else { continue };
            let largest = |kept: bool| {
                largest_of(column.iter().filter(|term| is_kept[term.0] == kept).map(|term| *term.1))
            };
            let (in_removed, in_kept) = (largest(false), largest(true));
            let curvature = original.quadratic().get(index, index).map_or(0.0, |q| q.abs());
            let size = x[index].abs();
            let magnification = in_removed * (1.0 + size) / (1.0 + in_removed * size);
            if magnification > HARMLESS_MAGNIFICATION && in_removed > in_kept.max(curvature) {
                x[index] = x[index].max(lower).min(upper);
            }
        }
    }
}

/// A row or column of the reduced problem: its original index, and its limits there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kept {
    pub index: usize,
    pub lower: f64,
    pub upper: f64,
}

impl Kept {
    /// A multiplier on a missing limit counts as zero, and must not come to lean on a distant one.
    fn supported(self, multiplier: f64) -> f64 {
        if self.has_side(multiplier) { multiplier } else { 0.0 }
    }

    fn unblocked(self, direction: f64) -> f64 {
        if self.has_side(-direction) { 0.0 } else { direction }
    }

    fn has_side(self, multiplier: f64) -> bool {
        if multiplier > 0.0 { self.lower.is_finite() } else { self.upper.is_finite() }
    }
}

fn scatter(kept: &[Kept], reduced: &[f64], all: &mut [f64], convert: impl Fn(Kept, f64) -> f64) {
    assert_eq!(kept.len(), reduced.len());
    for (&kept, &value) in kept.iter().zip(reduced) {
        all[kept.index] = convert(kept, value);
    }
}

/// The reductions in the order they were made, and the pieces of matrix that their undoing needs.
#[derive(Clone, Debug, Default)]
pub(super) struct Stack {
    pub steps: Vec<Step>,
    pub terms: Vec<Term>,
}

impl Stack {
    pub fn save(&mut self, terms: impl Iterator<Item = Term>) -> Range<usize> {
        let start = self.terms.len();
        self.terms.extend(terms);
        start..self.terms.len()
    }
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Fixed(Fixed),
    SingletonRow(SingletonRow),
    ForcingRow(ForcingRow),
    RelievedRow(RelievedRow),
    Slack(Slack),
    Doubleton(Doubleton),
    ParallelRow(ParallelRow),
    ParallelColumn(ParallelColumn),
}

/// What is being recovered. A certificate is a dual solution of the problem with no objective, and
/// a ray is a primal solution of the problem whose finite limits are zero.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Optimum,
    Certificate,
    Ray,
}

/// A point on its way back. Before a step is undone, it solves the problem that the step left.
pub(super) struct Recovery<'a> {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    stack: &'a Stack,
    goal: Goal,
}

impl<'a> Recovery<'a> {
    pub fn new(stack: &'a Stack, original: &QuadraticProgram, goal: Goal) -> Self {
        let Point { x, y, z } = Point::zeros(original.variable_count(), original.row_count());
        Self { x, y, z, stack, goal }
    }

    pub fn unwind(mut self) -> Point {
        for step in self.stack.steps.iter().rev() {
            match step {
                Step::Fixed(step) => step.undo(&mut self),
                Step::SingletonRow(step) => step.undo(&mut self),
                Step::ForcingRow(step) => step.undo(&mut self),
                Step::RelievedRow(step) => step.undo(&mut self),
                Step::Slack(step) => step.undo(&mut self),
                Step::Doubleton(step) => step.undo(&mut self),
                Step::ParallelRow(step) => step.undo(&mut self),
                Step::ParallelColumn(step) => step.undo(&mut self),
            }
        }
        // The iterate of a failed run can be large enough to overflow.
        for values in [&mut self.x, &mut self.y, &mut self.z] {
            values.iter_mut().for_each(|v| *v = if v.is_finite() { *v } else { 0.0 });
        }
        Point { x: self.x, y: self.y, z: self.z }
    }

    pub fn limit(&self, limit: f64) -> f64 {
        if self.goal == Goal::Ray && limit.is_finite() { 0.0 } else { limit }
    }

    /// The nearest value to this one between two limits.
    pub fn within(&self, [lower, upper]: [f64; 2], value: f64) -> f64 {
        value.max(self.limit(lower)).min(self.limit(upper))
    }

    pub fn cost(&self, cost: f64) -> f64 {
        if self.goal == Goal::Optimum { cost } else { 0.0 }
    }

    /// A certificate is judged against each column's own terms, so the error that it is allowed in
    /// one column must not pass to another.
    pub fn significant(&self, sum: Sum) -> f64 {
        sum.beyond(if self.goal == Goal::Certificate { TOUCHING } else { ROUNDING })
    }

    pub fn terms(&self, saved: &Range<usize>) -> &'a [Term] {
        &self.stack.terms[saved.clone()]
    }

    /// A saved row times x.
    pub fn activity(&self, row: &Range<usize>) -> f64 {
        self.terms(row).iter().map(|&(column, value)| value * self.x[column]).sum()
    }

    /// A cost less a saved column times y.
    pub fn reduced_cost(&self, cost: f64, column: &Range<usize>) -> Sum {
        let subtract = |sum: Sum, &(row, value): &Term| sum.plus(-value * self.y[row]);
        self.terms(column).iter().fold(Sum::new(self.cost(cost)), subtract)
    }
}
