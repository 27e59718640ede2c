//! Reductions on a row or column that is a multiple of another.

use super::postsolve::{Recovery, Step};
use super::reducer::{Proof, Reducer};
use super::rows::{Inherited, is_violation};
use super::sum::Sum;
use super::twins::Twins;

impl Reducer<'_> {
    /// Merges parallel rows into the largest, whose violations are no smaller than the others'.
    pub fn merge_parallel_rows(&mut self) -> Result<(), Proof> {
        let mut twins = Twins::new(self.rows.len(), self.columns.len());
        for row in 0..self.rows.len() {
            let Some(twin) = twins.find(row, self.matrix.row(row)) else { continue };
            if !self.can_afford(self.matrix.rows[row].work() + self.matrix.rows[twin].work()) {
                break;
            }
            match twins.ratio(|| self.matrix.row(row), || self.matrix.row(twin)) {
                Some(ratio) if ratio.abs() <= 1.0 => self.merge_rows(row, ratio, twin)?,
                Some(ratio) => {
                    self.merge_rows(twin, ratio.recip(), row)?;
                    twins.replace_found(row);
                }
                None => {}
            }
        }
        Ok(())
    }

    /// A row that is `ratio` times the kept one hands it the limits that are tighter.
    fn merge_rows(&mut self, row: usize, ratio: f64, kept: usize) -> Result<(), Proof> {
        let own = self.rows[kept];
        let [lower, upper] = [ratio, -ratio].map(|sign| self.rows[row].side(sign).over(ratio));
        for (multiplier, overlap) in [(1.0, upper.minus(own.lower)), (-1.0, own.upper.minus(lower))]
        {
            if is_violation(overlap) {
                return Err(Proof::Infeasible(vec![
                    (kept, multiplier),
                    (row, -multiplier / ratio),
                ]));
            }
        }
        let inherited = Inherited {
            lower: lower.minus(own.lower).get() > 0.0,
            upper: upper.minus(own.upper).get() < 0.0,
        };
        let mut lower = if inherited.lower { lower } else { own.lower };
        let mut upper = if inherited.upper { upper } else { own.upper };
        if upper.minus(lower).get() <= 0.0 {
            (lower, upper) = if inherited.lower { (upper, upper) } else { (lower, lower) };
        }
        self.remove_row(row);
        self.set_limits(kept, lower, upper);
        self.stack.steps.push(Step::ParallelRow(ParallelRow { row, kept, ratio, inherited }));
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub(super) struct ParallelRow {
    row: usize,
    kept: usize,
    ratio: f64,
    inherited: Inherited,
}

impl ParallelRow {
    pub fn undo(&self, point: &mut Recovery) {
        point.y[self.row] = self.inherited.reclaim(&mut point.y[self.kept]) / self.ratio;
    }

    pub fn restrict(&self, y: &mut [f64]) {
        y[self.kept] += self.ratio * y[self.row];
    }
}

impl Reducer<'_> {
    /// Looks for linear variables that enter the rows only through a weighted sum.
    pub fn merge_parallel_columns(&mut self) {
        if !self.columns.iter().any(|variable| variable.is_linear() && !variable.is_removed) {
            return;
        }
        let mut twins = Twins::new(self.columns.len(), self.rows.len());
        for column in 0..self.columns.len() {
            if !self.columns[column].is_linear() {
                continue;
            }
            let Some(twin) = twins.find(column, self.matrix.column(column)) else { continue };
            let lines = &self.matrix.columns;
            if !self.can_afford(lines[column].work() + lines[twin].work()) {
                break;
            }
            match twins.ratio(|| self.matrix.column(column), || self.matrix.column(twin)) {
                Some(ratio) if ratio.abs() >= 1.0 => self.compare_columns(column, ratio, twin),
                Some(ratio) => self.compare_columns(twin, ratio.recip(), column),
                None => {}
            }
            if self.columns[twin].is_removed {
                twins.replace_found(column);
            }
        }
    }

    /// With costs in the columns' ratio, two variables merge. Otherwise one is fixed, provided that
    /// the other can make up for it without limit.
    fn compare_columns(&mut self, column: usize, ratio: f64, kept: usize) {
        let (variable, other) = (self.columns[column], self.columns[kept]);
        let saving = ratio * other.cost.minus(variable.cost.over(ratio)).get();
        let (bound, other_bound) =
            (variable.bound_toward(saving), other.bound_toward(-saving * ratio));
        if saving == 0.0 {
            self.merge_columns(column, ratio, kept);
        } else if bound.is_finite() && other_bound.is_infinite() {
            self.fix(column, bound);
        } else if bound.is_infinite() && other_bound.is_finite() {
            self.fix(kept, other_bound);
        }
    }

    /// The kept variable comes to stand for itself plus `ratio` times the other. So x⁺ − x⁻ becomes
    /// the free variable that it was split from.
    fn merge_columns(&mut self, column: usize, ratio: f64, kept: usize) {
        let (variable, own) = (self.columns[column], self.columns[kept]);
        let [lower, upper] = [-1.0, 1.0].map(|direction| {
            let own = Sum::new(own.bound_toward(direction));
            own.plus(ratio * variable.bound_toward(direction * ratio)).get()
        });
        (self.columns[kept].lower, self.columns[kept].upper) = (lower, upper);
        self.remove_column(column);
        self.column_list.wake(kept);
        let (bounds, kept_bounds) = ([variable.lower, variable.upper], [own.lower, own.upper]);
        let step = ParallelColumn { column, kept, ratio, bounds, kept_bounds };
        self.stack.steps.push(Step::ParallelColumn(step));
    }
}

#[derive(Clone, Debug)]
pub(super) struct ParallelColumn {
    column: usize,
    kept: usize,
    ratio: f64,
    bounds: [f64; 2],
    kept_bounds: [f64; 2],
}

impl ParallelColumn {
    /// The removed variable stays as near zero as it can. The larger part of the sum takes any
    /// violation, since a bound is judged against its own variable's size.
    pub fn undo(&self, point: &mut Recovery) {
        let total = point.x[self.kept];
        let kept = total - self.ratio * point.within(self.bounds, 0.0);
        let kept = point.within(self.kept_bounds, kept);
        let rest = Sum::new(total).plus(-kept).get() / self.ratio;
        (point.x[self.kept], point.x[self.column]) = if kept.abs() < (self.ratio * rest).abs() {
            (kept, rest)
        } else {
            let rest = point.within(self.bounds, rest);
            (total - self.ratio * rest, rest)
        };
        point.z[self.column] = self.ratio * point.z[self.kept];
    }

    pub fn restrict(&self, x: &mut [f64]) {
        x[self.kept] += self.ratio * x[self.column];
    }
}
