//! The quadratic program whose Q is a diagonal plus a matrix of low rank.

use std::iter::repeat_n;
use std::sync::Arc;

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances};
use karush_core::interior::Iterate;
use karush_core::operator::{Operator, Sparse, columns};
use karush_core::point::Point;
use karush_core::problem::{Intervals, QuadraticProgram, Stored};
use karush_core::vector::largest;
use nalgebra::DMatrix;

use super::error::{require_count, require_each, require_finite};
use super::program::{Program, diagonal_matrix, fixed_values, nonzeros};
use super::setup::ReducedSystem;
use super::tall::{Tall, TallForm};
use super::{DataError, Setup, Structure};
use crate::columns::Columns;
use crate::general::GeneralProblem;
use crate::general::magnitudes::nearest_power_of_two;

/// A quadratic program with Q = D + VVᵀ, for a diagonal D ≥ 0 and a V with few columns:
///
/// ```text
/// minimize ½ xᵀ(D + VVᵀ)x + cᵀx   subject to   row_lower ≤ Ax ≤ row_upper,   lower ≤ x ≤ upper
/// ```
///
/// Q is never formed. With f = Vᵀx as further variables the objective is separable, and eliminating
/// every variable is the Sherman–Morrison–Woodbury formula. For n variables, k columns of V and m
/// rows, an iteration takes O(n(k + m)²) time and O(n(k + m)) memory.
#[derive(Clone, Debug)]
pub struct LowRankQp {
    /// In (x, f), with the rows Vᵀx − f = 0 after the user's.
    program: Program,
    variables: usize,
    rows: usize,
}

impl LowRankQp {
    /// The problem with these `(D, V)`. Equal limits make an equality or fix a variable.
    pub fn new(
        (diagonal, factors): (&[f64], &DMatrix<f64>),
        linear: &[f64],
        bounds: Intervals,
        (constraints, row_bounds): (&DMatrix<f64>, Intervals),
    ) -> Result<Self, DataError> {
        let (n, m, k) = (linear.len(), constraints.nrows(), factors.ncols());
        require_count("the entries of D", diagonal.len(), n)?;
        require_count("the rows of V", factors.nrows(), n)?;
        require_count("the columns of A", constraints.ncols(), n)?;
        require_count("the lower bounds", bounds.lower.len(), n)?;
        require_count("the upper bounds", bounds.upper.len(), n)?;
        require_count("the rows' lower bounds", row_bounds.lower.len(), m)?;
        require_count("the rows' upper bounds", row_bounds.upper.len(), m)?;
        let is_sound = |entry| (0.0..f64::INFINITY).contains(&entry);
        require_each(diagonal, (is_sound, "finite and at least 0"), |j| format!("entry {j} of D"))?;
        require_finite("V", factors)?;

        let matrix = |width: usize| {
            let mut matrix = Columns::with_capacity(n + k, n * (m + width) + k);
            for j in 0..n {
                let own = (0..m).map(|i| constraints[(i, j)]);
                matrix.push(nonzeros(own.chain((0..width).map(|factor| factors[(j, factor)]))));
            }
            (m..m + k).for_each(|row| matrix.push([(row, -1.0)]));
            matrix.finish(m + k)
        };
        let lifted =
            |own: &[f64], added| own.iter().copied().chain(repeat_n(added, k)).collect::<Vec<_>>();
        let program = |diagonal: &[f64], matrix| {
            let (row_lower, row_upper) =
                (lifted(row_bounds.lower, 0.0), lifted(row_bounds.upper, 0.0));
            QuadraticProgram::builder(n + k)
                .quadratic(Stored::Upper, diagonal_matrix(lifted(diagonal, 1.0).into_iter()))
                .linear(lifted(linear, 0.0))
                .constraints(matrix, row_lower, row_upper)
                .bounds(
                    lifted(bounds.lower, f64::NEG_INFINITY),
                    lifted(bounds.upper, f64::INFINITY),
                )
                .build()
        };

        // Scaling needs only the diagonal of Q, so V is left out until that is done.
        let mut curvatures = diagonal.to_vec();
        for column in factors.column_iter() {
            curvatures.iter_mut().zip(column.as_slice()).for_each(|(sum, v)| *sum += v * v);
        }
        (0..n)
            .filter(|&j| bounds.lower[j] == bounds.upper[j])
            .for_each(|j| curvatures[j] = diagonal[j]);
        let program =
            Program::outlined(program(diagonal, matrix(k))?, program(&curvatures, matrix(0))?)?;
        Ok(Self { program, variables: n, rows: m })
    }

    /// Puts V into the scaled outline, whose Aᵀ is `transpose`, in units that give f the curvature 1.
    fn add_factors(&self, form: &mut GeneralProblem, transpose: &mut DMatrix<f64>) {
        let Program { whole, moving, .. } = &self.program;
        let (fixed, mut places) =
            (fixed_values(whole.bounds()), moving.iter().enumerate().peekable());
        for (j, (rows, values)) in columns(whole.constraints()).enumerate().take(self.variables) {
            let place = places.next_if(|(_, moving)| **moving == j);
            for (&row, value) in rows.iter().zip(values).filter(|(row, _)| **row >= self.rows) {
                match place {
                    Some((place, _)) => {
                        transpose[(place, row)] = value * form.variable_units[place]
                    }
                    None => form.targets[row] -= value * fixed[j],
                }
            }
        }

        let (unit, first) =
            (form.objective_unit.sqrt(), moving.partition_point(|&j| j < self.variables));
        for (f, row) in (first..).zip(self.rows..form.targets.len()) {
            (form.variable_units[f], transpose[(f, row)]) = (unit, -unit);
            let mut column = transpose.column_mut(row);
            form.row_units[row] = nearest_power_of_two(largest(column.as_slice()));
            column *= form.row_units[row].recip();
            form.targets[row] /= form.row_units[row];
        }
        let curvature = |place: usize| match moving.get(place) {
            Some(&j) => whole
                .quadratic()
                .get(j, j)
                .map_or(0.0, |d| d * (form.variable_units[place] / unit).powi(2)),
            None => 0.0,
        };
        form.quadratic.0 = diagonal_matrix((0..form.linear.len()).map(curvature));
    }

    fn without_factors(&self, mut point: Point) -> Point {
        point.x.truncate(self.variables);
        point.y.truncate(self.rows);
        point.z.truncate(self.variables);
        point
    }
}

impl Structure for LowRankQp {
    type Data = TallForm;
    type System = ReducedSystem;
    type Answer = Point;

    fn prepare(&self, setup: &mut Setup) -> Result<(TallForm, ReducedSystem), LinearError> {
        let mut form = self.program.standard_form();
        let mut transpose = DMatrix::zeros(form.linear.len(), form.targets.len());
        for (j, (rows, values)) in columns(&form.constraints.0).enumerate() {
            rows.iter().zip(values).for_each(|(&i, &value)| transpose[(j, i)] = value);
        }
        self.add_factors(&mut form, &mut transpose);
        let diagonal = form.quadratic.clone();
        let data = form.stored_as(diagonal, Tall::Dense(Arc::new(transpose)));
        data.with_system(setup)
    }

    fn judge(
        &self,
        data: &TallForm,
        iterate: &Iterate,
        tolerances: Tolerances,
    ) -> (Point, Accuracy) {
        // With f = Vᵀx exactly, and −f as its rows' multipliers, the checker sees Qx itself.
        let mut point = self.program.point(data, iterate);
        let mut activity = vec![0.0; point.y.len()];
        point.x[self.variables..].fill(0.0);
        Sparse(self.program.whole.constraints()).multiply_add(1.0, &point.x, &mut activity);
        for (factor, &f) in activity[self.rows..].iter().enumerate() {
            (point.x[self.variables + factor], point.y[self.rows + factor]) = (f, -f);
        }
        let (point, accuracy) = self.program.judge(point, tolerances);
        (self.without_factors(point), accuracy)
    }

    fn expanded(&self) -> Option<&QuadraticProgram> {
        Some(&self.program.whole)
    }

    fn contract(&self, point: Point) -> Option<Point> {
        Some(self.without_factors(point))
    }
}
