//! A bounded simplex method that shows its basis and its multipliers.
//!
//! The engines offer neither, nor a warm start after any change of bounds and costs. Branching on
//! complementarity and walking over vertices need all three. The tableau is dense, which is fastest
//! at the sizes that such searches can finish, and has every edge of a vertex at hand.

mod edges;
mod pivoting;
mod tableau;

pub use edges::Basis;

use karush_core::integer::Request;
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::status::Status;
use karush_core::vector::{add_scaled, dot};

use tableau::{Middle, Slot, Tableau};

/// The most entries in a tableau: 256 MB of them.
pub const MOST_ENTRIES: usize = 1 << 25;

/// A scaled value, or reduced cost, may be wrong by this much.
const TOLERANCE: f64 = 1e-9;
/// An answer that misses the original equations by more than this is computed again.
const DRIFT: f64 = 1e-11;
/// If it then misses them by more than this, the solve has failed.
const WORST_DRIFT: f64 = 1e-8;
/// The most times that a solve starts over from a refreshed tableau.
const MOST_ATTEMPTS: usize = 12;

/// What a solve found.
#[derive(Clone, Debug, PartialEq)]
pub enum Solved {
    Optimal,
    Infeasible,
    /// The current point is feasible, and the objective falls along this direction of all variables.
    Unbounded(Vec<f64>),
    /// An interruption or a numerical failure.
    Stopped(Status),
}

/// Minimizes over x and the activities Ax, within bounds. Row i is the variable `columns + i`.
#[derive(Clone)]
pub struct Simplex {
    tableau: Tableau,
    // All of these are scaled.
    lower: Vec<f64>,
    upper: Vec<f64>,
    values: Vec<f64>,
    costs: Vec<f64>,
    cost_scale: f64,
    /// The reduced cost of each column of the tableau.
    reduced: Vec<f64>,
    /// Which bound a nonbasic variable sits on, if it has two.
    is_at_upper: Vec<bool>,
}

impl Simplex {
    /// The relaxation of a problem, as one to minimize, unless it is too large. Q is ignored.
    pub fn new(problem: &QuadraticProgram) -> Option<Self> {
        let (rows, columns) = problem.constraints().shape();
        if rows.saturating_mul(columns) > MOST_ENTRIES {
            return None;
        }
        let matrix = problem.constraints().iter().map(|(&value, (i, j))| (i, j, value));
        let mut simplex = Self::unlimited(rows, columns, matrix.collect());
        let limits = problem.bounds().iter().chain(problem.row_bounds().iter());
        limits.enumerate().for_each(|(variable, limits)| simplex.set_bounds(variable, limits));
        let sign = problem.sense().sign();
        simplex.set_costs(problem.linear().iter().map(|cost| sign * cost).enumerate());
        Some(simplex)
    }

    /// A problem with this matrix, no bounds and no costs.
    pub fn unlimited(rows: usize, columns: usize, matrix: Vec<(usize, usize, f64)>) -> Self {
        let count = rows + columns;
        Self {
            tableau: Tableau::new(rows, columns, matrix),
            lower: vec![f64::NEG_INFINITY; count],
            upper: vec![f64::INFINITY; count],
            values: vec![0.0; count],
            costs: vec![0.0; count],
            cost_scale: 1.0,
            reduced: vec![0.0; columns],
            is_at_upper: vec![false; count],
        }
    }

    /// The variable that is the activity of a row.
    pub fn activity(&self, row: usize) -> usize {
        self.reduced.len() + row
    }

    /// The value of a variable that the scaling turns into 1.
    pub fn unit(&self, variable: usize) -> f64 {
        self.tableau.scales[variable]
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        let scale = self.tableau.scales[variable];
        (scale * self.lower[variable], scale * self.upper[variable])
    }

    pub fn set_bounds(&mut self, variable: usize, (lower, upper): (f64, f64)) {
        let scale = self.tableau.scales[variable];
        (self.lower[variable], self.upper[variable]) = (lower / scale, upper / scale);
    }

    /// Replaces all costs by these `(variable, cost)` terms.
    pub fn set_costs(&mut self, terms: impl IntoIterator<Item = (usize, f64)>) {
        self.costs.fill(0.0);
        terms.into_iter().for_each(|(j, cost)| self.costs[j] += cost * self.tableau.scales[j]);
        self.cost_scale = self.costs.iter().copied().fold(Middle::EMPTY, Middle::with).get();
        self.costs.iter_mut().for_each(|cost| *cost /= self.cost_scale);
    }

    /// Replaces the costs of some variables by weights that matter only relative to one another.
    pub fn set_relative_costs(&mut self, terms: &[(usize, f64)]) {
        let scaled = terms.iter().map(|&(j, weight)| (j, weight * self.tableau.scales[j]));
        let most = scaled.clone().fold(f64::MIN_POSITIVE, |most, term| most.max(term.1));
        scaled.for_each(|(j, weight)| self.costs[j] = weight / most);
    }

    /// A variable's value, within its bounds.
    pub fn value(&self, variable: usize) -> f64 {
        let inside = self.values[variable].max(self.lower[variable]).min(self.upper[variable]);
        self.tableau.scales[variable] * inside + 0.0
    }

    /// The values of the first variables.
    pub fn values(&self, count: usize) -> Vec<f64> {
        (0..count).map(|variable| self.value(variable)).collect()
    }

    /// Whether two values of a variable are the same, to the accuracy of the method.
    pub fn are_alike(&self, variable: usize, value: f64, other: f64) -> bool {
        other.is_finite()
            && (value - other).abs() <= TOLERANCE * self.tableau.scales[variable].max(other.abs())
    }

    /// The optimal point with its multipliers, for a problem of this sign.
    pub fn point(&self, sign: f64) -> Point {
        let multiplier = |variable: usize| match self.tableau.slots[variable] {
            Slot::Row(_) => 0.0,
            Slot::Column(column) => {
                sign * self.reduced[column] * self.cost_scale / self.tableau.scales[variable] + 0.0
            }
        };
        let (columns, count) = (self.reduced.len(), self.values.len());
        let (y, z) = ((columns..count).map(multiplier), (0..columns).map(multiplier));
        Point { x: self.values(columns), y: y.collect(), z: z.collect() }
    }

    /// The least that the optimum rises if a variable must reach `target`: one dual step's worth.
    pub fn penalty(&self, variable: usize, target: f64) -> f64 {
        let distance = target / self.tableau.scales[variable] - self.values[variable];
        let rate = match self.tableau.slots[variable] {
            Slot::Column(column) => self.reduced[column].abs(),
            Slot::Row(row) => {
                let helpers = self.helpers(row, distance.signum());
                helpers.map(|(_, cost, size)| cost / size).fold(f64::INFINITY, f64::min)
            }
        };
        rate * distance.abs() * self.cost_scale
    }

    /// Solves from the current basis: by dual steps to a feasible point, then by primal ones.
    ///
    /// Every verdict is held against the original matrix before it is given.
    pub fn solve(&mut self, request: &Request) -> Solved {
        if self.lower.iter().zip(&self.upper).any(|(lower, upper)| lower > upper) {
            return Solved::Infeasible;
        }
        for _ in 0..MOST_ATTEMPTS {
            self.price();
            self.choose_sides();
            self.place();
            let verdict = match self.dual_steps(request) {
                Some(Solved::Optimal) => self.primal_steps(request),
                other => other,
            };
            match verdict {
                Some(verdict) => return verdict,
                None => _ = self.tableau.refresh(|| request.interruption().is_some()),
            }
        }
        Solved::Stopped(request.interruption().unwrap_or(Status::NumericalFailure))
    }

    fn is_accurate(&self, error: f64) -> bool {
        error <= if self.tableau.age == 0 { WORST_DRIFT } else { DRIFT }
    }

    /// Computes the reduced costs.
    fn price(&mut self) {
        let Self { reduced, costs, tableau, .. } = self;
        reduced.iter_mut().zip(&tableau.nonbasic).for_each(|(reduced, &j)| *reduced = costs[j]);
        for (row, &j) in tableau.basic.iter().enumerate().filter(|(_, j)| costs[**j] != 0.0) {
            add_scaled(reduced, costs[j], tableau.row(row));
        }
    }

    /// Sends each nonbasic variable to the bound that its reduced cost prefers.
    fn choose_sides(&mut self) {
        for (&variable, &cost) in self.tableau.nonbasic.iter().zip(&self.reduced) {
            if cost.abs() > TOLERANCE {
                self.is_at_upper[variable] = cost < 0.0;
            }
        }
    }

    /// Puts the nonbasic variables on their bounds, or at zero, and computes the basic ones.
    fn place(&mut self) {
        let mut nonbasic = Vec::with_capacity(self.reduced.len());
        for &j in &self.tableau.nonbasic {
            let (lower, upper) = (self.lower[j], self.upper[j]);
            self.is_at_upper[j] = upper.is_finite() && (self.is_at_upper[j] || lower.is_infinite());
            let bound = if self.is_at_upper[j] { upper } else { lower };
            self.values[j] = if bound.is_finite() { bound } else { 0.0 };
            nonbasic.push(self.values[j]);
        }
        for (row, &j) in self.tableau.basic.iter().enumerate() {
            self.values[j] = dot(self.tableau.row(row), &nonbasic);
        }
    }

    /// Whether a nonbasic variable is free to move with this sign.
    fn can_move(&self, variable: usize, sign: f64) -> bool {
        match sign > 0.0 {
            true => self.values[variable] < self.upper[variable],
            false => self.values[variable] > self.lower[variable],
        }
    }
}
