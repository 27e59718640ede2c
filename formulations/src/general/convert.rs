//! From the user's problem to the standard form, and from its iterates back.

use karush_core::interior::Iterate;
use karush_core::newton::Bound;
use karush_core::operator::{columns, have_same_pattern};
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;

use super::matrices::Compressed;
use super::scaling::Scaling;
use super::{GeneralProblem, StandardForm};
use crate::columns::Columns;

/// The two multipliers of an inequality agree if they differ by no more than this share.
const AGREEMENT: f64 = 0.1;

impl GeneralProblem {
    /// The standard form of a problem whose limits do not cross, equilibrated if `scale` is set.
    pub fn new(problem: &QuadraticProgram, scale: bool) -> Self {
        let Scaling { mut rows, mut variables, objective } =
            if scale { Scaling::equilibrate(problem) } else { Scaling::none(problem) };
        let (row_bounds, bounds) = (problem.row_bounds(), problem.bounds());
        let (n, m) = (problem.variable_count(), problem.row_count());
        let inequality_rows: Vec<usize> =
            (0..m).filter(|&i| row_bounds.lower[i] != row_bounds.upper[i]).collect();
        let fixed_variables: Vec<usize> =
            (0..n).filter(|&j| bounds.lower[j] == bounds.upper[j]).collect();
        // An added row or variable takes the scale that makes its one entry ±1.
        rows.extend(fixed_variables.iter().map(|&j| variables[j].recip()));
        variables.extend(inequality_rows.iter().map(|&i| rows[i].recip()));

        let factor = objective * problem.sense().sign();
        let mut linear: Vec<f64> =
            (0..n).map(|j| factor * problem.linear()[j] * variables[j]).collect();
        linear.resize(variables.len(), 0.0);
        let mut quadratic = Columns::with_capacity(variables.len(), problem.quadratic().nnz());
        for (j, (indices, values)) in columns(problem.quadratic()).enumerate() {
            let entries = indices.iter().zip(values);
            quadratic
                .push(entries.map(|(&i, value)| (i, factor * variables[i] * value * variables[j])));
        }
        inequality_rows.iter().for_each(|_| quadratic.push([]));

        let entries = problem.constraints().nnz() + fixed_variables.len() + inequality_rows.len();
        let mut constraints = Columns::with_capacity(variables.len(), entries);
        let mut fixing_rows = (m..).zip(&fixed_variables).peekable();
        for (j, (indices, values)) in columns(problem.constraints()).enumerate() {
            let entries = indices.iter().zip(values).map(|(&i, a)| (i, rows[i] * a * variables[j]));
            let fixing = fixing_rows.next_if(|(_, fixed)| **fixed == j).map(|(row, _)| (row, 1.0));
            constraints.push(entries.chain(fixing));
        }
        inequality_rows.iter().for_each(|&row| constraints.push([(row, -1.0)]));
        let targets =
            row_bounds.iter().map(|(lower, upper)| if lower == upper { lower } else { 0.0 });
        let targets = targets.chain(fixed_variables.iter().map(|&j| bounds.lower[j]));

        let (mut bound_rows, mut limits) = (Vec::new(), Vec::new());
        let added = inequality_rows.iter().map(|&i| (row_bounds.lower[i], row_bounds.upper[i]));
        for (variable, (lower, upper)) in bounds.iter().chain(added).enumerate() {
            for (sign, limit) in [(1.0, lower), (-1.0, upper)] {
                if limit.is_finite() && lower != upper {
                    bound_rows.push(Bound { variable, sign });
                    limits.push(sign * limit / variables[variable]);
                }
            }
        }

        Self {
            quadratic: Compressed(quadratic.finish(variables.len())),
            linear,
            constraints: Compressed(constraints.finish(rows.len())),
            targets: targets.zip(&rows).map(|(target, scale)| target * scale).collect(),
            bounds: bound_rows,
            limits,
            variable_units: variables,
            row_units: rows.iter().map(|scale| scale.recip()).collect(),
            objective_unit: factor.recip(),
            constant: problem.constant(),
            inequality_rows,
            fixed_variables,
        }
    }

    /// Whether a Newton solver analysed for `other` serves this problem too.
    pub fn has_pattern_of(&self, other: &Self) -> bool {
        self.bounds == other.bounds
            && have_same_pattern(&self.constraints.0, &other.constraints.0)
            && have_same_pattern(&self.quadratic.0, &other.quadratic.0)
    }
}

impl<Q, A> StandardForm<Q, A> {
    /// The factors by which the user's rows were multiplied.
    pub fn row_scales(&self) -> Vec<f64> {
        self.user_row_weights(&vec![1.0; self.targets.len()])
    }

    /// The factors by which the user's variables were divided.
    pub fn variable_scales(&self) -> Vec<f64> {
        self.variable_units[..self.user_variable_count()].to_vec()
    }

    /// An iterate in the terms of the problem that this was made from.
    pub fn user_point(&self, iterate: &Iterate) -> Point {
        let (n, m) = (self.user_variable_count(), self.targets.len() - self.fixed_variables.len());
        let mut x = self.user_direction(&iterate.x);
        let mut z = vec![0.0; self.linear.len()];
        for (bound, multiplier) in self.bounds.iter().zip(&iterate.z) {
            let unit = self.objective_unit / self.variable_units[bound.variable];
            z[bound.variable] += bound.sign * multiplier * unit;
        }
        let row_multiplier = |(y, unit): (&f64, &f64)| y * self.objective_unit / unit;
        let mut y: Vec<f64> = iterate.y.iter().zip(&self.row_units).map(row_multiplier).collect();
        // An inequality has two multipliers, equal in the limit. That of its bound has the right
        // sign exactly, and is tiny where the bound is far. Once they agree, that of its equation
        // is the better, because the dual residual was made small with it.
        for (&row, &z) in self.inequality_rows.iter().zip(&z[n..]) {
            let do_agree = (y[row] - z).abs() <= AGREEMENT * z.abs();
            y[row] = if do_agree { y[row] } else { z };
        }
        for (row, &variable) in (m..).zip(&self.fixed_variables) {
            (x[variable], z[variable]) = (self.targets[row] * self.row_units[row], y[row]);
        }
        y.truncate(m);
        z.truncate(n);
        Point { x, y, z }
    }

    /// The user's part of a vector of variables, in the user's units.
    pub fn user_direction(&self, x: &[f64]) -> Vec<f64> {
        let x = &x[..self.user_variable_count()];
        x.iter().zip(&self.variable_units).map(|(x, unit)| x * unit).collect()
    }

    /// The user's part of a vector of row multipliers, as weights on the user's rows.
    pub fn user_row_weights(&self, y: &[f64]) -> Vec<f64> {
        let y = &y[..self.targets.len() - self.fixed_variables.len()];
        y.iter().zip(&self.row_units).map(|(y, unit)| y / unit).collect()
    }
}

#[cfg(test)]
mod tests {
    use karush_core::interior::ProblemData;
    use karush_core::problem::Sense;

    use super::*;

    #[test]
    fn an_inequality_takes_its_equations_multiplier_only_if_that_agrees_with_its_bounds() {
        // Those of the equation and of the bound, and the one to report.
        let cases = [
            (2.19, 2.0, 2.19),
            (1.81, 2.0, 1.81),
            (2.21, 2.0, 2.0),
            (1.79, 2.0, 2.0),
            (-2.0, 2.0, 2.0),
            (1e-9, 1e-20, 1e-20),
            (-1e-9, 0.0, 0.0),
            (f64::NAN, 2.0, 2.0),
        ];
        for (side, lower, upper) in [(1.0, 1.0, f64::INFINITY), (-1.0, f64::NEG_INFINITY, 1.0)] {
            for sense in [Sense::Minimize, Sense::Maximize] {
                let problem = QuadraticProgram::builder(1)
                    .sense(sense)
                    .constraints([(0, 0, 1.0)], [lower], [upper])
                    .bounds([f64::NEG_INFINITY], [f64::INFINITY]);
                let data = GeneralProblem::new(&problem.build().unwrap(), false);
                for (of_equation, of_bound, expected) in cases {
                    let mut iterate = data.guess();
                    (iterate.y[0], iterate.z[0]) = (side * of_equation, of_bound);
                    assert_eq!(data.user_point(&iterate).y, [sense.sign() * side * expected]);
                }
            }
        }
    }
}
