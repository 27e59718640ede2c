//! The constraints of problem (NP): equations cᵢ = 0 and inequalities cᵢ ≥ 0, the bounds last.

use karush_core::operator::{Operator, Sparse, columns};
use sprs::CsMat;

use crate::nonlinear::parts::Boundary;
use crate::nonlinear::{Program, Smooth};

/// An equation, or one limit of a row: c = sign · (row − limit).
#[derive(Clone, Copy)]
struct Side {
    row: usize,
    sign: f64,
    limit: f64,
    is_equation: bool,
}

pub struct Constraints {
    sides: Vec<Side>,
    /// Where each row's sides begin, and then their number.
    starts: Vec<usize>,
    /// The Jacobian of the sides.
    pub jacobian: CsMat<f64>,
    pub boundary: Boundary,
}

impl Constraints {
    /// The constraints of a program whose Jacobian is this.
    pub fn new(program: &Program, of_rows: &CsMat<f64>) -> Self {
        let (mut sides, mut starts) = (Vec::new(), vec![0]);
        for (row, (lower, upper)) in program.row_bounds().iter().enumerate() {
            let is_equation = lower == upper;
            let limits = [(1.0, lower), (-1.0, if is_equation { f64::INFINITY } else { upper })];
            let limits = limits.into_iter().filter(|(_, limit)| limit.is_finite());
            sides.extend(limits.map(|(sign, limit)| Side { row, sign, limit, is_equation }));
            starts.push(sides.len());
        }
        let (mut ends, mut indices) = (vec![0], Vec::new());
        for (rows, _) in columns(of_rows) {
            indices.extend(rows.iter().flat_map(|&row| starts[row]..starts[row + 1]));
            ends.push(indices.len());
        }
        let values = vec![0.0; indices.len()];
        let jacobian = CsMat::new_csc((sides.len(), of_rows.cols()), ends, indices, values);
        let boundary = Boundary::new(program.bounds());
        let mut constraints = Self { sides, starts, jacobian, boundary };
        constraints.linearize(of_rows);
        constraints
    }

    /// The number of constraints before the bounds.
    pub fn side_count(&self) -> usize {
        self.sides.len()
    }

    pub fn is_equation(&self, index: usize) -> bool {
        self.sides.get(index).is_some_and(|side| side.is_equation)
    }

    /// Takes the Jacobian of the rows at a new point.
    pub fn linearize(&mut self, of_rows: &CsMat<f64>) {
        let entries = of_rows.indices().iter().zip(of_rows.data()).flat_map(|(&row, entry)| {
            self.sides[self.starts[row]..self.starts[row + 1]].iter().map(move |s| s.sign * entry)
        });
        self.jacobian.data_mut().iter_mut().zip(entries).for_each(|(place, new)| *place = new);
    }

    /// The values of the sides, given those of the rows.
    pub fn values(&self, rows: &[f64]) -> impl Iterator<Item = f64> {
        self.sides.iter().map(|side| side.sign * (rows[side.row] - side.limit))
    }

    /// One multiplier for each row, from one for each constraint.
    pub fn row_multipliers(&self, y: &[f64]) -> Vec<f64> {
        let mut of_rows = vec![0.0; self.starts.len() - 1];
        self.sides.iter().zip(y).for_each(|(side, y)| of_rows[side.row] += side.sign * y);
        of_rows
    }

    /// One multiplier for each constraint, from those of the rows and the variables.
    pub fn multipliers(&self, y: &[f64], z: &[f64]) -> Vec<f64> {
        let of_bounds = self.boundary.bounds.iter().map(|bound| bound.sign * z[bound.variable]);
        self.sides.iter().map(|side| side.sign * y[side.row]).chain(of_bounds).collect()
    }

    /// Adds `factor · Jᵀy` to `sum`.
    pub fn add_pull(&self, factor: f64, y: &[f64], sum: &mut [f64]) {
        let (of_sides, of_bounds) = y.split_at(self.sides.len());
        Sparse(&self.jacobian).transpose_multiply_add(factor, of_sides, sum);
        self.boundary.add_pull(factor, of_bounds, sum);
    }
}
