//! The problem while it shrinks, and the loop that looks for reductions.
//!
//! Costs, curvature and multipliers are those of a minimization, whatever the user's sense.

use std::ops::Range;

use karush_core::operator::columns;
use karush_core::problem::QuadraticProgram;
use sprs::CsMat;

use super::Reductions;
use super::matrix::{Matrix, Term};
use super::postsolve::Stack;
use super::sum::Sum;

/// Searching stops once it has cost this many readings of the problem. Public problems need far
/// fewer; the limit keeps a long chain of reductions beside a dense row from taking quadratic time.
const READINGS: usize = 30;

/// The limits on a row of Ax.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub lower: Sum,
    pub upper: Sum,
    pub is_removed: bool,
}

impl Row {
    pub fn is_equality(&self) -> bool {
        self.lower.get() >= self.upper.get()
    }

    /// The limit that a multiplier of this sign leans on.
    pub fn side(&self, multiplier: f64) -> Sum {
        if multiplier > 0.0 { self.lower } else { self.upper }
    }

    /// Moves a constant term out of the row.
    pub fn subtract(&mut self, term: f64) {
        (self.lower, self.upper) = (self.lower.plus(-term), self.upper.plus(-term));
    }
}

/// A variable's bounds and its part in the objective.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub cost: Sum,
    /// The diagonal entry of Q.
    pub curvature: f64,
    /// How many of the remaining variables share a nonzero entry of Q with this one.
    pub couplings: u32,
    /// Whether the bounds have changed since its rows were last woken.
    pub is_tightened: bool,
    pub is_removed: bool,
}

impl Column {
    pub fn is_linear(&self) -> bool {
        self.curvature == 0.0 && self.couplings == 0
    }

    /// The bound that the variable meets when it moves in a direction of this sign.
    pub fn bound_toward(&self, direction: f64) -> f64 {
        if direction > 0.0 { self.upper } else { self.lower }
    }
}

/// The rows or columns that have changed since they were last examined.
pub(super) struct WorkList {
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
}

impl WorkList {
    fn full(length: usize) -> Self {
        Self { waiting: (0..length).collect(), is_waiting: vec![true; length] }
    }

    pub fn wake(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_waiting[index], true) {
            self.waiting.push(index);
        }
    }

    fn take(&mut self, batch: &mut Vec<usize>) {
        batch.clear();
        std::mem::swap(&mut self.waiting, batch);
    }
}

/// Why the problem, as reduced so far, has no solution.
pub(super) enum Proof {
    /// These rows, with these multipliers, conflict with each other or with the bounds.
    Infeasible(Vec<Term>),
    /// Nothing stops this variable from moving in a direction that lowers the objective.
    Improving { column: usize, direction: f64 },
}

/// A problem part of the way through presolve. Rows and columns keep their original indices.
pub(super) struct Reducer<'a> {
    pub original: &'a QuadraticProgram,
    pub reductions: Reductions,
    pub matrix: Matrix,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// What the removed variables add to the objective.
    pub constant: f64,
    /// The upper triangle of Q by rows, made when a coupled variable is first fixed.
    pub quadratic_rows: Option<CsMat<f64>>,
    pub stack: Stack,
    pub row_list: WorkList,
    pub column_list: WorkList,
    /// Whether the problem has changed in a way that leaves no step on the stack.
    pub is_changed: bool,
    work_left: usize,
}

impl<'a> Reducer<'a> {
    pub fn new(original: &'a QuadraticProgram, reductions: Reductions) -> Option<Self> {
        let (constraints, quadratic) = (original.constraints(), original.quadratic());
        let keep_zeros = reductions == Reductions::Structural;
        let matrix = Matrix::new(constraints, keep_zeros)?;
        let drops_zeros = matrix.entry_count() < constraints.nnz()
            || (!keep_zeros && quadratic.data().contains(&0.0));
        let row = |(lower, upper)| Row {
            lower: Sum::new(lower),
            upper: Sum::new(upper),
            is_removed: false,
        };
        Some(Self {
            original,
            reductions,
            matrix,
            rows: original.row_bounds().iter().map(row).collect(),
            columns: read_columns(original),
            constant: 0.0,
            quadratic_rows: None,
            stack: Stack::default(),
            row_list: WorkList::full(constraints.rows()),
            column_list: WorkList::full(constraints.cols()),
            is_changed: drops_zeros,
            work_left: READINGS * (constraints.nnz() + constraints.rows() + constraints.cols()),
        })
    }

    /// Makes the reductions. The search for parallel lines reads everything, so it runs once.
    pub fn run(&mut self) -> Result<(), Proof> {
        for (column, (lower, upper)) in self.original.bounds().iter().enumerate() {
            if lower == upper {
                self.fix(column, lower);
            }
        }
        self.empty_work_lists()?;
        if self.reductions == Reductions::All {
            self.merge_parallel_rows()?;
            self.merge_parallel_columns();
            self.empty_work_lists()?;
        }
        Ok(())
    }

    fn empty_work_lists(&mut self) -> Result<(), Proof> {
        let examines_columns = self.reductions == Reductions::All;
        let mut batch = Vec::new();
        loop {
            self.row_list.take(&mut batch);
            for &row in &batch {
                self.row_list.is_waiting[row] = false;
                self.examine_row(row)?;
            }
            self.column_list.take(&mut batch);
            for &column in batch.iter().filter(|_| examines_columns) {
                self.column_list.is_waiting[column] = false;
                self.examine_column(column)?;
            }
            if self.row_list.waiting.is_empty() && self.column_list.waiting.is_empty() {
                return Ok(());
            }
        }
    }

    /// Whether there is time left to read this many entries.
    pub fn can_afford(&mut self, work: usize) -> bool {
        self.work_left.checked_sub(work).map(|left| self.work_left = left).is_some()
    }

    /// Removes a row whose multiplier is zero, unless a step on the stack gives it another.
    pub fn remove_row(&mut self, row: usize) {
        self.matrix.clear_row(row, |(column, _)| self.column_list.wake(column));
        self.rows[row].is_removed = true;
        self.is_changed = true;
    }

    /// Removes a column, and saves its terms on the stack.
    pub fn remove_column(&mut self, column: usize) -> Range<usize> {
        let start = self.stack.terms.len();
        self.matrix.clear_column(column, |term| {
            self.row_list.wake(term.0);
            self.stack.terms.push(term);
        });
        self.columns[column].is_removed = true;
        start..self.stack.terms.len()
    }
}

fn read_columns(problem: &QuadraticProgram) -> Vec<Column> {
    let sign = problem.sense().sign();
    let column = |((lower, upper), cost): ((f64, f64), &f64)| Column {
        lower,
        upper,
        cost: Sum::new(sign * cost),
        curvature: 0.0,
        couplings: 0,
        is_tightened: false,
        is_removed: false,
    };
    let mut read: Vec<_> = problem.bounds().iter().zip(problem.linear()).map(column).collect();
    for (column, (rows, values)) in columns(problem.quadratic()).enumerate() {
        let mut couplings = 0;
        for (&row, &value) in rows.iter().zip(values) {
            if row == column {
                read[column].curvature = sign * value;
            } else if value != 0.0 {
                read[row].couplings += 1;
                couplings += 1;
            }
        }
        read[column].couplings += couplings;
    }
    read
}
