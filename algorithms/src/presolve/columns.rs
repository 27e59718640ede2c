//! Reductions that find a variable's value from its bounds, its cost and the signs in its column.

use std::ops::Range;

use karush_core::operator;

use super::postsolve::{Recovery, Step};
use super::reducer::{Proof, Reducer};
use super::sum::{Sum, TOUCHING};

impl Reducer<'_> {
    pub fn examine_column(&mut self, column: usize) -> Result<(), Proof> {
        let (variable, line) = (self.columns[column], self.matrix.columns[column]);
        if variable.is_removed {
            return Ok(());
        }
        if Sum::new(variable.upper).plus(-variable.lower).get() == 0.0 {
            self.fix(column, variable.lower);
        } else if line.count == 0 && variable.couplings == 0 && variable.curvature > 0.0 {
            let least = -variable.cost.get() / variable.curvature;
            self.fix(column, least.max(variable.lower).min(variable.upper));
        } else if line.count == 0 || self.can_afford(line.work()) {
            if std::mem::take(&mut self.columns[column].is_tightened) {
                self.matrix.column(column).for_each(|(row, _)| self.row_list.wake(row));
            }
            if variable.is_linear() {
                self.fix_if_dominated(column)?;
                if self.matrix.columns[column].count == 1 {
                    self.substitute_singleton(column);
                }
            }
        }
        Ok(())
    }

    /// A linear variable goes as far as it can in a direction that neither its cost nor any row
    /// objects to.
    fn fix_if_dominated(&mut self, column: usize) -> Result<(), Proof> {
        let variable = self.columns[column];
        let cost = variable.cost.get();
        if cost == 0.0 && self.matrix.columns[column].count == 0 {
            self.fix_near_zero(column);
            return Ok(());
        }
        let is_open = |&direction: &f64| {
            let stops = |(row, value): (usize, f64)| self.rows[row].side(-direction * value);
            direction * cost <= 0.0 && !self.matrix.column(column).map(stops).any(Sum::is_finite)
        };
        let Some(direction) = [-1.0, 1.0].into_iter().find(is_open) else { return Ok(()) };
        if variable.bound_toward(direction).is_finite() {
            self.fix(column, variable.bound_toward(direction));
        } else if variable.cost.beyond(TOUCHING) == 0.0 {
            self.relieve_rows(column, direction);
        } else {
            return Err(Proof::Improving { column, direction });
        }
        Ok(())
    }

    fn fix_near_zero(&mut self, column: usize) {
        self.fix(column, self.columns[column].lower.max(0.0).min(self.columns[column].upper));
    }

    /// Gives a variable its value, and moves its terms into the limits and the objective.
    pub fn fix(&mut self, column: usize, value: f64) {
        let terms = self.remove_column(column);
        for &(row, entry) in &self.stack.terms[terms.clone()] {
            self.rows[row].subtract(entry * value);
        }
        let couplings = self.save_couplings(column);
        for &(other, entry) in &self.stack.terms[couplings.clone()] {
            self.columns[other].cost = self.columns[other].cost.plus(entry * value);
            self.columns[other].couplings -= 1;
            self.column_list.wake(other);
        }
        let variable = self.columns[column];
        self.constant += (variable.cost.get() + 0.5 * variable.curvature * value) * value;
        let slope = variable.cost.plus(variable.curvature * value).get();
        self.stack.steps.push(Step::Fixed(Fixed { column, value, slope, terms, couplings }));
    }

    /// Saves the entries of Q between a removed variable and the remaining ones.
    fn save_couplings(&mut self, column: usize) -> Range<usize> {
        if self.columns[column].couplings == 0 {
            return 0..0;
        }
        let (quadratic, sign) = (self.original.quadratic(), self.original.sense().sign());
        let by_rows = self.quadratic_rows.get_or_insert_with(|| quadratic.to_other_storage());
        let entries = [quadratic, by_rows].into_iter().flat_map(|triangle| {
            let (others, values) = operator::column(triangle, column);
            others.iter().zip(values)
        });
        let remaining = entries.filter(|&(&j, &q)| q != 0.0 && !self.columns[j].is_removed);
        self.stack.save(remaining.map(|(&other, entry)| (other, sign * entry)))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fixed {
    column: usize,
    value: f64,
    /// The objective's derivative, without the part due to `couplings`.
    slope: f64,
    terms: Range<usize>,
    couplings: Range<usize>,
}

impl Fixed {
    pub fn undo(&self, point: &mut Recovery) {
        point.x[self.column] = point.limit(self.value);
        let slope = self.slope + point.activity(&self.couplings);
        point.z[self.column] = point.reduced_cost(slope, &self.terms).get();
    }
}

impl Reducer<'_> {
    /// A variable that can move for ever at no cost can satisfy each of its rows, so they all go.
    fn relieve_rows(&mut self, column: usize, direction: f64) {
        for place in self.remove_column(column) {
            let (row, pivot) = self.stack.terms[place];
            let limit = self.rows[row].side(direction * pivot).get();
            let terms = self.stack.save(self.matrix.row(row));
            let step = RelievedRow { column, direction, pivot, limit, terms };
            self.stack.steps.push(Step::RelievedRow(step));
            self.remove_row(row);
        }
        self.columns[column].cost = Sum::default();
        self.fix_near_zero(column);
    }
}

#[derive(Clone, Debug)]
pub(super) struct RelievedRow {
    column: usize,
    direction: f64,
    pivot: f64,
    limit: f64,
    terms: Range<usize>,
}

impl RelievedRow {
    pub fn undo(&self, point: &mut Recovery) {
        let needed = (point.limit(self.limit) - point.activity(&self.terms)) / self.pivot;
        if self.direction * (needed - point.x[self.column]) > 0.0 {
            point.x[self.column] = needed;
        }
    }
}
