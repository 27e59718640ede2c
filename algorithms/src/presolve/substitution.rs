//! Reductions that solve an equation for a linear variable.

use std::ops::Range;

use super::postsolve::{Recovery, Step};
use super::reducer::Reducer;
use super::rows::Inherited;

/// A pivot is at least this fraction of its row's largest entry. A smaller one would magnify the
/// errors of the other variables, and their costs, beyond what a last iteration makes up for.
const LEAST_PIVOT: f64 = 1e-2;
/// The kept entry of a doubleton is at least this fraction of the pivot. A smaller one would put
/// tiny entries in the matrix and huge bounds on its variable.
const LEAST_PARTNER: f64 = 1e-3;
/// A merge reads both columns, so the many doubletons on a dense one would use up all the time.
const LONGEST_MERGE: usize = 256;

impl Reducer<'_> {
    /// A variable that is in one equation only is a slack: its bounds become the row's limits, and
    /// its cost passes to the rest of the row. If it is free, or implied free, the row is then idle.
    pub fn substitute_singleton(&mut self, column: usize) {
        let Some((row, pivot)) = self.matrix.column(column).next() else { return };
        let variable = self.columns[column];
        let price = variable.cost.get() / pivot;
        // A variable that its cost drives on for ever is stopped by the row, which is then active.
        let is_driven = price != 0.0 && variable.bound_toward(-price * pivot).is_infinite();
        if !(is_driven || self.rows[row].is_equality()) {
            return;
        }
        let is_too_large = |(_, value): (usize, f64)| LEAST_PIVOT * value.abs() > pivot.abs();
        if !self.can_afford(self.matrix.rows[row].work())
            || (price != 0.0 && self.matrix.row(row).any(is_too_large))
        {
            return;
        }
        let limit = self.rows[row].side(price);
        self.remove_column(column);
        let without = |direction: f64| limit.plus(-pivot * variable.bound_toward(direction));
        self.set_limits(row, without(pivot), without(-pivot));
        let terms = self.stack.save(self.matrix.row(row));
        for &(other, value) in &self.stack.terms[terms.clone()] {
            self.columns[other].cost = self.columns[other].cost.plus(-price * value);
        }
        let (limit, bounds) = (limit.get(), [variable.lower, variable.upper]);
        self.constant += price * limit;
        let step = Slack { row, column, pivot, price, limit, bounds, terms };
        self.stack.steps.push(Step::Slack(step));
    }
}

#[derive(Clone, Debug)]
pub(super) struct Slack {
    row: usize,
    column: usize,
    pivot: f64,
    /// The part of the row's multiplier that pays the slack's cost.
    price: f64,
    limit: f64,
    bounds: [f64; 2],
    terms: Range<usize>,
}

impl Slack {
    /// Any violation is left in the row, where the reduced problem had it.
    pub fn undo(&self, point: &mut Recovery) {
        let value = (point.limit(self.limit) - point.activity(&self.terms)) / self.pivot;
        point.x[self.column] = point.within(self.bounds, value);
        point.z[self.column] = -self.pivot * point.y[self.row];
        point.y[self.row] += point.cost(self.price);
    }

    pub fn restrict(&self, y: &mut [f64], sign: f64) {
        y[self.row] -= sign * self.price;
    }
}

impl Reducer<'_> {
    /// An equation in two variables makes one of them `offset + ratio × kept`. Its column, cost and
    /// bounds pass to the other.
    pub fn substitute_doubleton(&mut self, row: usize) {
        let Some([(column, pivot), (kept, partner)]) = self.choose_pivot(row) else { return };
        let [source, target] = [column, kept].map(|index| self.matrix.columns[index]);
        if source.count + target.count > LONGEST_MERGE
            || !self.can_afford(source.work() + target.work())
        {
            return;
        }
        let (limit, variable) = (self.rows[row].lower, self.columns[column]);
        let (offset, ratio, cost) = (limit.get() / pivot, -partner / pivot, variable.cost.get());
        self.remove_row(row);
        let terms = self.stack.save(self.matrix.column(column));
        for &(other, value) in &self.stack.terms[terms.clone()] {
            self.rows[other].subtract(value * offset);
            self.row_list.wake(other);
        }
        self.matrix.merge_columns(column, ratio, kept);
        self.remove_column(column);
        self.columns[kept].cost = self.columns[kept].cost.plus(cost * ratio);
        self.constant += cost * offset;
        let ends = [variable.lower, variable.upper].map(|x| limit.plus(-pivot * x).get() / partner);
        let inherited = self.tighten(kept, ends);
        let step = Doubleton { row, column, kept, pivot, offset, ratio, cost, inherited, terms };
        self.stack.steps.push(Step::Doubleton(step));
    }

    /// The term to solve for, and the other. The fill is the same either way, so size decides.
    fn choose_pivot(&self, row: usize) -> Option<[(usize, f64); 2]> {
        let mut terms = self.matrix.row(row);
        let (a, b) = (terms.next()?, terms.next()?);
        let choices = if a.1.abs() >= b.1.abs() { [[a, b], [b, a]] } else { [[b, a], [a, b]] };
        choices.into_iter().find(|&[(column, pivot), (_, partner)]| {
            self.columns[column].is_linear()
                && pivot.abs() >= LEAST_PIVOT * partner.abs()
                && partner.abs() >= LEAST_PARTNER * pivot.abs()
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Doubleton {
    row: usize,
    column: usize,
    kept: usize,
    pivot: f64,
    offset: f64,
    ratio: f64,
    cost: f64,
    inherited: Inherited,
    terms: Range<usize>,
}

impl Doubleton {
    pub fn undo(&self, point: &mut Recovery) {
        point.x[self.column] = point.limit(self.offset) + self.ratio * point.x[self.kept];
        let z = self.inherited.reclaim(&mut point.z[self.kept]) / self.ratio;
        let unpaid = point.reduced_cost(self.cost, &self.terms).plus(-z);
        point.z[self.column] = z;
        point.y[self.row] = point.significant(unpaid) / self.pivot;
    }
}
