//! A quadratic program as the paper's experiments pose it: with a slack for each inequality row,
//! and regularized by δ1 and δ2.

use karush_core::check::accuracy;
use karush_core::operator::{Operator, Symmetric};
use karush_core::problem::{ProblemError, QuadraticProgram, Stored};
use karush_core::progress::StopTest;
use karush_core::vector::dot;
use sprs::CsMat;

use super::{Answer, CallbackError, Hessian, Objective, SmoothProblem, solve_smooth};
use crate::Error;
use crate::convex::Engine;

/// Solves the regularized problem. The checker judges it written out as a quadratic program.
pub fn solve_program(
    problem: &QuadraticProgram,
    (delta1, delta2): (f64, f64),
    engine: &mut Engine,
    stop_test: &mut dyn StopTest,
) -> Result<Answer, Error> {
    let model = with_slacks(problem)?;
    let (bounds, objective) = (model.bounds(), Quadratic(&model));
    let smooth = SmoothProblem::builder(model.variable_count(), &objective)
        .equations(model.constraints(), model.row_bounds().lower)
        .bounds(bounds.lower, bounds.upper)
        .d1(delta1)
        .d2(delta2)
        .build()?;
    let (whole, tolerances) =
        (written_out(&model, delta1, delta2)?, engine.budget.settings().tolerances());
    let mut answer = solve_smooth(&smooth, engine, stop_test, |mut answer| {
        let point = &mut answer.point;
        point.x.extend(point.y.iter().map(|y| delta2 * y));
        point.z.resize(point.x.len(), 0.0);
        Answer { accuracy: accuracy(&whole, point, tolerances), ..answer }
    })?;

    let Answer { point, accuracy, regularized } = &mut answer;
    point.x.truncate(problem.variable_count());
    point.z.truncate(problem.variable_count());
    let objectives = [&mut accuracy.objective, &mut regularized.phi];
    for value in point.y.iter_mut().chain(&mut point.z).chain(objectives) {
        *value *= problem.sense().sign();
    }
    (regularized.delta1, regularized.delta2) = (delta1, delta2);
    engine.statistics.presolved_variables = problem.variable_count();
    Ok(answer)
}

/// The same problem as a minimization, each inequality row being aᵀx − slack = 0.
fn with_slacks(problem: &QuadraticProgram) -> Result<QuadraticProgram, ProblemError> {
    let (sign, bounds) = (problem.sense().sign(), problem.bounds());
    let (mut lower, mut upper) = (bounds.lower.to_vec(), bounds.upper.to_vec());
    let (mut entries, mut targets) = (triplets(problem.constraints(), 1.0), Vec::new());
    for (row, (least, most)) in problem.row_bounds().iter().enumerate() {
        targets.push(if least == most { least } else { 0.0 });
        if least != most {
            entries.push((row, lower.len(), -1.0));
            lower.push(least);
            upper.push(most);
        }
    }
    let mut linear: Vec<f64> = problem.linear().iter().map(|cost| sign * cost).collect();
    linear.resize(lower.len(), 0.0);
    QuadraticProgram::builder(lower.len())
        .quadratic(Stored::Upper, triplets(problem.quadratic(), sign))
        .linear(linear)
        .constant(sign * problem.constant())
        .constraints(entries, targets.clone(), targets)
        .bounds(lower, upper)
        .build()
}

/// Minimize φ(x) + ½‖δ1 x‖² + ½‖r‖² subject to Ax + δ2 r = b, in the variables (x, r).
fn written_out(
    model: &QuadraticProgram,
    delta1: f64,
    delta2: f64,
) -> Result<QuadraticProgram, ProblemError> {
    let (n, m, targets) = (model.variable_count(), model.row_count(), model.row_bounds().lower);
    let (mut quadratic, mut entries) =
        (triplets(model.quadratic(), 1.0), triplets(model.constraints(), 1.0));
    quadratic.extend((0..n + m).map(|j| (j, j, if j < n { delta1 * delta1 } else { 1.0 })));
    entries.extend((0..m).map(|i| (i, n + i, delta2)));
    let padded = |values: &[f64], filler: f64| [values, &vec![filler; m]].concat();
    let bounds = model.bounds();
    QuadraticProgram::builder(n + m)
        .quadratic(Stored::Upper, quadratic)
        .linear(padded(model.linear(), 0.0))
        .constant(model.constant())
        .constraints(entries, targets, targets)
        .bounds(padded(bounds.lower, f64::NEG_INFINITY), padded(bounds.upper, f64::INFINITY))
        .build()
}

fn triplets(matrix: &CsMat<f64>, factor: f64) -> Vec<(usize, usize, f64)> {
    matrix.iter().map(|(value, (row, column))| (row, column, factor * value)).collect()
}

/// The objective of a program, as callbacks.
struct Quadratic<'a>(&'a QuadraticProgram);

impl Objective for Quadratic<'_> {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        let weight = |i, j| if i == j { 0.5 } else { 1.0 };
        let terms = self.0.quadratic().iter().map(|(q, (i, j))| weight(i, j) * q * x[i] * x[j]);
        Ok(terms.sum::<f64>() + dot(self.0.linear(), x) + self.0.constant())
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient.copy_from_slice(self.0.linear());
        Symmetric(self.0.quadratic()).multiply_add(1.0, x, gradient);
        Ok(())
    }

    fn hessian(&self, _x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        Ok(Hessian::Matrix(Stored::Upper, self.0.quadratic().into()))
    }

    fn is_quadratic(&self) -> bool {
        true
    }
}
