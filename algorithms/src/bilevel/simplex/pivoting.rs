//! The dual and primal steps. Each kind returns `None` if it needs a refreshed tableau.

use karush_core::integer::Request;
use karush_core::status::Status;
use karush_core::vector::dot;

use super::tableau::substitute;
use super::{Simplex, Solved, TOLERANCE};

/// No smaller entry is a pivot.
pub const LEAST_PIVOT: f64 = 1e-9;
/// A pivot, or an infeasibility, below this may be the rounding of earlier pivots.
const SUSPECT: f64 = 1e-7;
/// The size of the changes to the costs that keep dual steps from cycling.
const PERTURBATION: f64 = 1e-7;
/// Steps that differ by less than this tie in the primal ratio test.
const TIE: f64 = 1e-12;
/// After this many primal steps of length zero, Bland's rule takes over, which cannot cycle.
const MOST_STALLS: usize = 50;
/// A run of more steps than this, per variable, is going nowhere.
const MOST_STEPS: usize = 200;

impl Simplex {
    /// Reaches a feasible point, which it calls optimal, or proves that there is none.
    pub(super) fn dual_steps(&mut self, request: &Request) -> Option<Solved> {
        for steps in 0..=MOST_STEPS * self.values.len() {
            let Some((row, shortfall)) = self.leaving_row() else {
                if steps > 0 {
                    self.price();
                }
                return Some(Solved::Optimal);
            };
            if let Some(status) = request.interruption() {
                return Some(Solved::Stopped(status));
            }
            if steps == 0 {
                self.make_dual_feasible();
            }
            let Some(column) = self.entering_column(row, shortfall.signum()) else {
                if self.forgive(row, shortfall) {
                    continue;
                }
                return self.proves_infeasibility(row, shortfall).then_some(Solved::Infeasible);
            };
            self.step(row, column, shortfall < 0.0)?;
        }
        Some(Solved::Stopped(Status::NumericalFailure))
    }

    /// Goes from a feasible point to an optimal one, or to a ray.
    pub(super) fn primal_steps(&mut self, request: &Request) -> Option<Solved> {
        let mut stalls = 0;
        for _ in 0..=MOST_STEPS * self.values.len() {
            let is_careful = stalls > MOST_STALLS;
            let Some((column, sign)) = self.improving_column(is_careful) else {
                return self.proves_optimality().then_some(Solved::Optimal);
            };
            if let Some(status) = request.interruption() {
                return Some(Solved::Stopped(status));
            }
            let entering = self.tableau.nonbasic[column];
            let width = self.upper[entering] - self.lower[entering];
            match self.blocking_row(column, sign, is_careful) {
                Some((row, length)) if length < width => {
                    stalls = if length <= TIE { stalls + 1 } else { 0 };
                    self.step(row, column, sign * self.tableau.entry(row, column) > 0.0)?;
                }
                _ if width.is_finite() => {
                    self.shift(column, sign * width);
                    self.rest(entering, sign > 0.0);
                }
                _ => return self.ray(column, sign).map(Solved::Unbounded),
            }
        }
        Some(Solved::Stopped(Status::NumericalFailure))
    }

    /// The columns that can move a row's variable with this sign: each with the size of its reduced
    /// cost, and of its entry.
    pub(super) fn helpers(
        &self,
        row: usize,
        sign: f64,
    ) -> impl Iterator<Item = (usize, f64, f64)> + Clone {
        let entries = self.tableau.row(row).iter().enumerate();
        entries.filter(|(_, entry)| entry.abs() > LEAST_PIVOT).filter_map(move |(column, entry)| {
            let way = sign * entry.signum();
            let cost = (way * self.reduced[column]).max(0.0);
            self.can_move(self.tableau.nonbasic[column], way).then_some((column, cost, entry.abs()))
        })
    }

    /// For each row that limits a column's move with this sign: the row, and the longest move.
    pub(super) fn limits(
        &self,
        column: usize,
        sign: f64,
    ) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.tableau.basic.iter().enumerate().filter_map(move |(row, &j)| {
            let rate = sign * self.tableau.entry(row, column);
            let bound = if rate > 0.0 { self.upper[j] } else { self.lower[j] };
            let is_limit = rate.abs() > LEAST_PIVOT && bound.is_finite();
            is_limit.then(|| (row, ((bound - self.values[j]) / rate).max(0.0)))
        })
    }

    /// The row that stops a move first. Among ties it has the largest pivot, or else the least index.
    pub(super) fn blocking_row(
        &self,
        column: usize,
        sign: f64,
        is_careful: bool,
    ) -> Option<(usize, f64)> {
        let size = |row: usize| self.tableau.entry(row, column).abs();
        let limits = self.limits(column, sign);
        let reach =
            limits.clone().map(|(row, length)| length + TIE / size(row)).reduce(f64::min)?;
        let ties = limits.filter(|limit| limit.1 <= reach);
        match is_careful {
            true => ties.min_by_key(|limit| self.tableau.basic[limit.0]),
            false => ties.max_by(|a, b| size(a.0).total_cmp(&size(b.0))),
        }
    }

    /// Moves a column's variable until a row's variable is on a bound, and exchanges the two.
    pub(super) fn step(&mut self, row: usize, column: usize, to_upper: bool) -> Option<()> {
        let (leaving, pivot) = (self.tableau.basic[row], self.tableau.entry(row, column));
        if pivot.abs() < SUSPECT && self.tableau.age > 0 {
            return None;
        }
        let bound = if to_upper { self.upper[leaving] } else { self.lower[leaving] };
        self.shift(column, (bound - self.values[leaving]) / pivot);
        self.rest(leaving, to_upper);
        self.tableau.pivot(row, column);
        substitute(&mut self.reduced, column, self.tableau.row(row));
        Some(())
    }

    fn shift(&mut self, column: usize, change: f64) {
        self.values[self.tableau.nonbasic[column]] += change;
        for (row, &j) in self.tableau.basic.iter().enumerate() {
            self.values[j] += change * self.tableau.entry(row, column);
        }
    }

    fn rest(&mut self, variable: usize, at_upper: bool) {
        self.is_at_upper[variable] = at_upper;
        self.values[variable] = if at_upper { self.upper[variable] } else { self.lower[variable] };
    }

    /// The row whose variable is furthest out of bounds, by steepest edge, and its way back in.
    fn leaving_row(&self) -> Option<(usize, f64)> {
        let outside = self.tableau.basic.iter().enumerate().filter_map(|(row, &j)| {
            let inside = self.values[j].max(self.lower[j]).min(self.upper[j]);
            let shortfall = inside - self.values[j];
            (shortfall.abs() > TOLERANCE).then(|| {
                let entries = self.tableau.row(row);
                (row, shortfall, shortfall * shortfall / (1.0 + dot(entries, entries)))
            })
        });
        outside.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(row, shortfall, _)| (row, shortfall))
    }

    /// Gives every reduced cost the right sign and a size of its own. Primal steps undo the harm.
    fn make_dual_feasible(&mut self) {
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        for column in 0..self.reduced.len() {
            let j = self.tableau.nonbasic[column];
            let way = f64::from(i8::from(self.can_move(j, 1.0)) - i8::from(self.can_move(j, -1.0)));
            let spread = j as f64 * GOLDEN_RATIO;
            let nudge = PERTURBATION * (1.0 + spread - (spread as u64) as f64);
            self.reduced[column] = way * ((way * self.reduced[column]).max(0.0) + nudge);
        }
    }

    /// Harris's ratio test: the largest pivot among the columns that nearly tie.
    fn entering_column(&mut self, row: usize, sign: f64) -> Option<usize> {
        let helpers = self.helpers(row, sign);
        let reach =
            helpers.clone().map(|(_, cost, size)| (cost + TOLERANCE) / size).reduce(f64::min)?;
        let ties = helpers.filter(|&(_, cost, size)| cost <= reach * size);
        let (column, cost, _) = ties.max_by(|a, b| a.2.total_cmp(&b.2))?;
        if cost == 0.0 {
            self.reduced[column] = 0.0;
        }
        Some(column)
    }

    fn improving_column(&self, is_careful: bool) -> Option<(usize, f64)> {
        let columns = self.reduced.iter().zip(&self.tableau.nonbasic).enumerate();
        let improving =
            columns.filter(|(_, (cost, j))| cost.abs() > TOLERANCE && self.can_move(**j, -**cost));
        let (column, (cost, _)) = match is_careful {
            true => improving.min_by_key(|(_, (_, j))| **j),
            false => improving.max_by(|a, b| a.1.0.abs().total_cmp(&b.1.0.abs())),
        }?;
        Some((column, -cost.signum()))
    }

    /// Puts a variable on its bound if it misses it by no more than the rounding of its own terms.
    fn forgive(&mut self, row: usize, shortfall: f64) -> bool {
        let terms = self.tableau.row(row).iter().zip(&self.tableau.nonbasic);
        let size: f64 = terms.map(|(entry, &j)| (entry * self.values[j]).abs()).sum();
        let is_rounding = shortfall.abs() <= super::DRIFT * size;
        if is_rounding {
            self.values[self.tableau.basic[row]] += shortfall;
        }
        is_rounding
    }

    fn proves_infeasibility(&self, row: usize, shortfall: f64) -> bool {
        let mut weights = vec![0.0; self.values.len()];
        self.tableau.nonbasic.iter().zip(self.tableau.row(row)).for_each(|(&j, &t)| weights[j] = t);
        weights[self.tableau.basic[row]] = -1.0;
        (shortfall.abs() > SUSPECT || self.tableau.age == 0)
            && self.is_accurate(self.tableau.dual_error(&weights))
    }

    fn proves_optimality(&self) -> bool {
        let mut weights = self.costs.clone();
        self.tableau.nonbasic.iter().zip(&self.reduced).for_each(|(&j, cost)| weights[j] -= cost);
        self.is_accurate(
            self.tableau.dual_error(&weights).max(self.tableau.primal_error(&self.values)),
        )
    }

    fn ray(&self, column: usize, sign: f64) -> Option<Vec<f64>> {
        let mut ray = vec![0.0; self.values.len()];
        ray[self.tableau.nonbasic[column]] = sign;
        for (row, &j) in self.tableau.basic.iter().enumerate() {
            let entry = self.tableau.entry(row, column);
            ray[j] = if entry.abs() > LEAST_PIVOT { sign * entry } else { 0.0 };
        }
        let error = self.tableau.primal_error(&ray).max(self.tableau.primal_error(&self.values));
        let is_proved = self.is_accurate(error) && dot(&self.costs, &ray) < 0.0;
        is_proved
            .then(|| ray.iter().zip(&self.tableau.scales).map(|(r, scale)| r * scale).collect())
    }
}
