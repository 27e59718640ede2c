//! The basis, and the edges that lead from it to others.

use karush_core::integer::Request;

use super::pivoting::LEAST_PIVOT;
use super::tableau::{NOISE, Slot};
use super::{Simplex, TOLERANCE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum State {
    Basic,
    Lower,
    Upper,
}

/// Which variables are basic, and which bound each of the others sits on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Basis(Box<[State]>);

impl Simplex {
    pub fn basis(&self) -> Basis {
        let state = |(j, slot): (usize, &Slot)| match slot {
            Slot::Row(_) => State::Basic,
            Slot::Column(_) => self.resting(j, self.is_at_upper[j]),
        };
        Basis(self.tableau.slots.iter().enumerate().map(state).collect())
    }

    /// The bounds that the point lies on, which name its vertex whatever the basis.
    pub fn vertex(&self) -> Basis {
        let state = |j| self.side(j).map_or(State::Basic, |at_upper| self.resting(j, at_upper));
        Basis((0..self.values.len()).map(state).collect())
    }

    /// Moves to a basis. Returns false if it was stopped, or the basis is singular.
    pub fn load(&mut self, basis: &Basis, request: &Request) -> bool {
        let stop = || request.interruption().is_some();
        for _ in 0..2 {
            let is_complete = self.tableau.exchange(|j| basis.0[j] == State::Basic, stop);
            self.is_at_upper
                .iter_mut()
                .zip(&basis.0)
                .for_each(|(is, state)| *is = *state == State::Upper);
            self.place();
            if is_complete && self.is_accurate(self.tableau.primal_error(&self.values)) {
                return true;
            }
            self.tableau.refresh(stop);
        }
        false
    }

    /// Makes every variable without bounds basic, so that an optimal point is a vertex. Returns
    /// false if there is no vertex, since a whole line is feasible.
    pub fn settle_on_vertex(&mut self, request: &Request) -> bool {
        for j in 0..self.values.len() {
            let is_free = self.lower[j].is_infinite() && self.upper[j].is_infinite();
            while is_free && let Slot::Column(column) = self.tableau.slots[j] {
                let block = |sign: f64| Some((self.blocking_row(column, sign, false)?.0, sign));
                let Some((row, sign)) = block(1.0).or(block(-1.0)) else { return false };
                let to_upper = sign * self.tableau.entry(row, column) > 0.0;
                if self.step(row, column, to_upper).is_none()
                    && !self.tableau.refresh(|| request.interruption().is_some())
                {
                    return false;
                }
            }
        }
        true
    }

    /// The columns whose variables are not fixed. Each starts an edge, perhaps of length zero.
    pub fn edges(&self) -> Vec<usize> {
        let is_loose = |j: usize| self.lower[j] < self.upper[j];
        (0..self.reduced.len()).filter(|&column| is_loose(self.tableau.nonbasic[column])).collect()
    }

    /// How fast a sum of `(variable, coefficient)` terms changes along an edge.
    pub fn slope(&self, terms: &[(usize, f64)], column: usize) -> f64 {
        let (mut sum, mut size) = (0.0, 0.0);
        for &(j, coefficient) in terms {
            let rate = match self.tableau.slots[j] {
                Slot::Row(row) => self.tableau.entry(row, column),
                Slot::Column(own) => f64::from(own == column),
            };
            if rate.abs() > 10.0 * NOISE {
                let term = coefficient * self.tableau.scales[j] * rate;
                (sum, size) = (sum + term, size + term.abs());
            }
        }
        if sum.abs() <= TOLERANCE * size { 0.0 } else { self.way(column) * sum }
    }

    /// Every feasible basis that a column leads to, and how far along its edge that basis lies.
    ///
    /// Besides all ties of the ratio test, these are the exchanges with a basic variable that lies
    /// on a bound, whatever the sign of the pivot. Without them a walk can miss vertices.
    pub fn neighbours(&self, column: usize) -> Vec<(Basis, f64)> {
        let (entering, sign, here) =
            (self.tableau.nonbasic[column], self.way(column), self.basis());
        let exchanged = |row: usize, to_upper| {
            let (mut basis, leaving) = (here.clone(), self.tableau.basic[row]);
            (basis.0[entering], basis.0[leaving]) = (State::Basic, self.resting(leaving, to_upper));
            basis
        };
        let width = self.upper[entering] - self.lower[entering];
        let length = self.limits(column, sign).fold(width, |least, limit| least.min(limit.1));
        let is_tie = |other: f64| other - length <= TOLERANCE * (1.0 + length);

        let mut found = Vec::new();
        for (row, _) in self.limits(column, sign).filter(|limit| is_tie(limit.1)) {
            found.push((exchanged(row, sign * self.tableau.entry(row, column) > 0.0), length));
        }
        if is_tie(width) {
            let mut basis = here.clone();
            basis.0[entering] = self.resting(entering, sign > 0.0);
            found.push((basis, length));
        }
        for (row, &j) in self.tableau.basic.iter().enumerate() {
            if self.tableau.entry(row, column).abs() > LEAST_PIVOT {
                found.extend(self.side(j).map(|at_upper| (exchanged(row, at_upper), 0.0)));
            }
        }
        found
    }

    /// Whether a variable lies on its upper bound.
    pub fn is_on_upper(&self, variable: usize) -> bool {
        self.side(variable) == Some(true)
    }

    /// Whether no edge raises a basic variable, which is then as large as it can be.
    pub fn is_greatest(&self, variable: usize) -> bool {
        matches!(self.tableau.slots[variable], Slot::Row(row) if self.helpers(row, 1.0).next().is_none())
    }

    /// Whether the bound that a variable lies on is its upper one.
    fn side(&self, j: usize) -> Option<bool> {
        let is_on =
            |bound: f64| (self.values[j] - bound).abs() <= TOLERANCE * (1.0 + self.values[j].abs());
        if is_on(self.lower[j]) { Some(false) } else { is_on(self.upper[j]).then_some(true) }
    }

    fn way(&self, column: usize) -> f64 {
        if self.is_at_upper[self.tableau.nonbasic[column]] { -1.0 } else { 1.0 }
    }

    fn resting(&self, j: usize, at_upper: bool) -> State {
        if at_upper && self.lower[j] < self.upper[j] { State::Upper } else { State::Lower }
    }
}
