//! Reductions that compare a row's limits with the bounds of its variables.

use std::ops::Range;

use super::Reductions;
use super::postsolve::{Recovery, Step};
use super::reducer::{Proof, Reducer};
use super::sum::{Sum, TOUCHING};

/// A row missed by less than this is met, however small its terms: generated models are full of
/// limits like −1e-17 that were meant to be zero.
const NEGLIGIBLE_VIOLATION: f64 = 1e-10;

/// Whether a sum that should not be negative is so by enough to claim that there is no solution.
pub(super) fn is_violation(slack: Sum) -> bool {
    slack.beyond(TOUCHING) < -NEGLIGIBLE_VIOLATION
}

/// The least and greatest activity that the bounds allow a row. Either may be infinite, and its
/// distance from an infinite limit is then NaN, which fails every test.
#[derive(Clone, Copy, Default)]
struct Reach {
    least: Sum,
    greatest: Sum,
}

impl Reducer<'_> {
    pub fn examine_row(&mut self, row: usize) -> Result<(), Proof> {
        let (limits, line) = (self.rows[row], self.matrix.rows[row]);
        if limits.is_removed {
            return Ok(());
        }
        if !limits.lower.is_finite() && !limits.upper.is_finite() {
            self.remove_row(row);
        } else if line.count <= 1 {
            self.reach(row)?;
            self.turn_into_bounds(row);
        } else if self.reductions == Reductions::All && self.can_afford(line.work()) {
            if let Some(reach) = self.reach(row)? {
                self.compare_with_reach(row, reach);
            }
            if self.matrix.rows[row].count == 2 && self.rows[row].is_equality() {
                self.substitute_doubleton(row);
            }
        }
        Ok(())
    }

    /// The reach of a row, unless it is infinite both ways or falls short of a limit.
    fn reach(&self, row: usize) -> Result<Option<Reach>, Proof> {
        let Reach { mut least, mut greatest } = Reach::default();
        for (column, value) in self.matrix.row(row).filter(|&(_, value)| value != 0.0) {
            least = least.plus(value * self.columns[column].bound_toward(-value));
            greatest = greatest.plus(value * self.columns[column].bound_toward(value));
            if !least.is_finite() && !greatest.is_finite() {
                return Ok(None);
            }
        }
        if is_violation(greatest.minus(self.rows[row].lower)) {
            Err(Proof::Infeasible(vec![(row, 1.0)]))
        } else if is_violation(self.rows[row].upper.minus(least)) {
            Err(Proof::Infeasible(vec![(row, -1.0)]))
        } else {
            Ok(Some(Reach { least, greatest }))
        }
    }

    /// Drops the limits that the row cannot pass, and forces a row that only just reaches one.
    fn compare_with_reach(&mut self, row: usize, Reach { least, greatest }: Reach) {
        let limits = self.rows[row];
        let lower_is_idle = !limits.lower.is_finite() || least.minus(limits.lower).get() >= 0.0;
        let upper_is_idle = !limits.upper.is_finite() || limits.upper.minus(greatest).get() >= 0.0;
        if lower_is_idle && upper_is_idle {
            self.remove_row(row);
        } else if greatest.minus(limits.lower).get() <= 0.0 {
            self.force(row, 1.0);
        } else if limits.upper.minus(least).get() <= 0.0 {
            self.force(row, -1.0);
        } else if lower_is_idle && limits.lower.is_finite() {
            self.set_limits(row, Sum::new(f64::NEG_INFINITY), limits.upper);
        } else if upper_is_idle && limits.upper.is_finite() {
            self.set_limits(row, limits.lower, Sum::new(f64::INFINITY));
        }
    }

    /// Replaces a row's limits, which may unlock its variables.
    pub fn set_limits(&mut self, row: usize, lower: Sum, upper: Sum) {
        (self.rows[row].lower, self.rows[row].upper) = (lower, upper);
        self.matrix.row(row).for_each(|(column, _)| self.column_list.wake(column));
        self.row_list.wake(row);
        self.is_changed = true;
    }
}

/// Which limits of a variable or row stand for those of something that has been removed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inherited {
    pub lower: bool,
    pub upper: bool,
}

impl Inherited {
    /// Takes a multiplier away if it leans on an inherited limit.
    pub fn reclaim(self, multiplier: &mut f64) -> f64 {
        let is_inherited = if *multiplier > 0.0 { self.lower } else { self.upper };
        if is_inherited { std::mem::take(multiplier) } else { 0.0 }
    }
}

impl Reducer<'_> {
    /// Keeps a variable between two ends, given in either order, as far as its own bounds allow.
    pub fn tighten(&mut self, column: usize, ends: [f64; 2]) -> Inherited {
        let bounds = &mut self.columns[column];
        let within = |end: f64| end.max(bounds.lower).min(bounds.upper);
        let (lower, upper) = (within(ends[0].min(ends[1])), within(ends[0].max(ends[1])));
        let inherited = Inherited { lower: lower > bounds.lower, upper: upper < bounds.upper };
        (bounds.lower, bounds.upper) = (lower, upper);
        bounds.is_tightened |= inherited.lower || inherited.upper;
        inherited
    }

    /// A row with one entry bounds its variable. One with none, or with a zero, says nothing.
    fn turn_into_bounds(&mut self, row: usize) {
        let (limits, entry) = (self.rows[row], self.matrix.row(row).next());
        self.remove_row(row);
        let Some((column, value)) = entry.filter(|&(_, value)| value != 0.0) else { return };
        let ends = [limits.lower.get() / value, limits.upper.get() / value];
        let inherited = self.tighten(column, ends);
        self.stack.steps.push(Step::SingletonRow(SingletonRow { row, column, value, inherited }));
        if limits.is_equality() {
            self.fix(column, self.columns[column].lower);
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct SingletonRow {
    row: usize,
    column: usize,
    value: f64,
    inherited: Inherited,
}

impl SingletonRow {
    pub fn undo(&self, point: &mut Recovery) {
        point.y[self.row] = self.inherited.reclaim(&mut point.z[self.column]) / self.value;
    }
}

impl Reducer<'_> {
    /// A row that only just reaches a limit fixes all its variables. `sign` is its multiplier's.
    fn force(&mut self, row: usize, sign: f64) {
        let terms = self.stack.save(self.matrix.row(row));
        self.stack.steps.push(Step::ForcingRow(ForcingRow { row, sign, terms: terms.clone() }));
        self.remove_row(row);
        for place in terms {
            let (column, value) = self.stack.terms[place];
            self.fix(column, self.columns[column].bound_toward(sign * value));
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct ForcingRow {
    row: usize,
    sign: f64,
    terms: Range<usize>,
}

impl ForcingRow {
    /// Gives the row the least multiplier that makes each variable's lean on the bound it is at.
    pub fn undo(&self, point: &mut Recovery) {
        let terms = point.terms(&self.terms);
        let needs = terms.iter().map(|&(column, value)| self.sign * point.z[column] / value);
        let multiplier = self.sign * needs.fold(0.0, f64::max);
        point.y[self.row] = multiplier;
        for &(column, value) in terms {
            point.z[column] = Sum::new(point.z[column]).plus(-value * multiplier).get();
        }
    }
}
