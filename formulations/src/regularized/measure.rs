//! The optimality conditions of the problem as the user stated it, in the user's units.

use karush_core::check::{Accuracy, Tolerances, Violation};
use karush_core::operator::{Operator, Sparse, add_term_sizes};
use karush_core::point::Point;
use karush_core::vector::{largest, largest_of};

use super::{SmoothError, SmoothProblem};

/// A point, φ there, and the residuals.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub point: Point,
    /// φ and ∇φ, and the x that they belong to, if there is one yet.
    pub value: f64,
    pub gradient: Vec<f64>,
    evaluated: Vec<f64>,
    /// ∇φ + D₁²x − Aᵀy − z.
    pub dual: Vec<f64>,
    /// Ax + D₂²y − b, and the size of each row's terms.
    pub primal: Vec<f64>,
    row_terms: Vec<f64>,
    /// The primal objective less the dual one.
    pub gap: f64,
}

impl Evaluation {
    pub fn new(problem: &SmoothProblem) -> Self {
        let (n, m) = (problem.d1.len(), problem.d2.len());
        let mut point = Point::zeros(n, m);
        point.x.copy_from_slice(problem.limits.bounds().lower);
        problem.moving.iter().for_each(|&j| point.x[j] = 0.0);
        Self {
            point,
            value: f64::NAN,
            gradient: vec![0.0; n],
            evaluated: vec![0.0; n],
            dual: vec![0.0; n],
            primal: vec![0.0; m],
            row_terms: vec![0.0; m],
            gap: 0.0,
        }
    }

    /// Takes the point of `other`, and φ there.
    pub fn assign(&mut self, other: &Self) {
        self.point.x.copy_from_slice(&other.point.x);
        self.point.y.copy_from_slice(&other.point.y);
        self.point.z.copy_from_slice(&other.point.z);
        self.value = other.value;
        self.gradient.copy_from_slice(&other.gradient);
        self.evaluated.copy_from_slice(&other.evaluated);
    }

    /// Calls for φ and ∇φ, unless x is where they were last found.
    pub fn call(&mut self, problem: &SmoothProblem) -> Result<(), SmoothError> {
        let (objective, x) = (problem.objective, &self.point.x);
        if self.value.is_finite() && self.evaluated == *x {
            return Ok(());
        }
        self.value = f64::NAN;
        let value = objective.value(x).map_err(SmoothError::from_callback("value"))?;
        if !value.is_finite() {
            return Err(SmoothError::Value { value });
        }
        let gradient = &mut self.gradient;
        objective.gradient(x, gradient).map_err(SmoothError::from_callback("gradient"))?;
        if let Some(&variable) = problem.moving.iter().find(|&&j| !gradient[j].is_finite()) {
            return Err(SmoothError::Gradient { variable, value: gradient[variable] });
        }
        self.evaluated.copy_from_slice(x);
        self.value = value;
        Ok(())
    }

    /// After a `call`, judges the point as the checker would a quadratic program, with
    /// ∇φ − `linear` for Qx. A fixed variable gets the multiplier that makes its residual zero.
    pub fn measure(
        &mut self,
        problem: &SmoothProblem,
        linear: &[f64],
        tolerances: Tolerances,
    ) -> Accuracy {
        let mut primal = self.measure_rows(problem, tolerances);
        let (Point { x, y, z }, bounds) = (&mut self.point, problem.limits.bounds());
        let (mut squares, mut gap) = (0.0, 0.0);
        for ((y, d2), residual) in y.iter().zip(&problem.d2).zip(&self.primal) {
            (squares, gap) = (squares + (d2 * y).powi(2), gap + y * residual);
        }

        let (mut curved, mut straight, mut products, mut dual_terms) = (0.0, 0.0, 0.0, 0.0);
        let mut moving = problem.moving.iter().peekable();
        for j in 0..x.len() {
            let (aty, pull) = (self.dual[j], problem.d1[j].powi(2) * x[j]);
            squares += pull * x[j];
            if moving.next_if_eq(&&j).is_none() {
                (z[j], self.dual[j]) = (self.gradient[j] + pull - aty, 0.0);
                continue;
            }
            let bend = self.gradient[j] - linear[j];
            self.dual[j] = self.gradient[j] + pull - aty - z[j];
            dual_terms = largest_of([dual_terms, bend + pull, linear[j], aty, z[j]]);
            (curved, straight) = (curved + bend * x[j], straight + linear[j] * x[j]);
            gap += x[j] * self.dual[j];
            products += if z[j] == 0.0 { 0.0 } else { z[j] * (x[j] - bounds.side(j, z[j])) };
            let outside = (bounds.lower[j] - x[j]).max(x[j] - bounds.upper[j]).max(0.0);
            primal = primal.max(tolerances.judge(outside, x[j].abs()));
        }

        // The terms of the gap can cancel by chance, and the complementarity products cannot.
        self.gap = gap + products;
        let (objective, terms) =
            (self.value + 0.5 * squares, largest(&[curved + squares, straight]));
        let gap = tolerances.judge_gap(largest(&[self.gap, products]), objective, terms);
        Accuracy::new(objective, primal, tolerances.judge(largest(&self.dual), dual_terms), gap)
    }

    /// Also leaves Aᵀy in `dual`.
    fn measure_rows(&mut self, problem: &SmoothProblem, tolerances: Tolerances) -> Violation {
        let (Point { x, y, .. }, entries) = (&self.point, problem.limits.constraints());
        let stored = Sparse(entries);
        let jacobian: &dyn Operator = problem.operator.unwrap_or(&stored);
        self.primal.fill(0.0);
        jacobian.multiply_add(1.0, x, &mut self.primal);
        self.dual.fill(0.0);
        jacobian.transpose_multiply_add(1.0, y, &mut self.dual);

        self.row_terms.fill(0.0);
        add_term_sizes(entries, x, &mut self.row_terms);
        let mut worst = Violation::default();
        for (i, target) in problem.limits.row_bounds().lower.iter().enumerate() {
            // An operator hides its terms, so its row is judged by their sum.
            let terms = self.row_terms[i].max(self.primal[i].abs());
            let give = problem.d2[i].powi(2) * y[i];
            self.primal[i] += give - target;
            worst = worst.max(tolerances.judge(self.primal[i], terms + give.abs()));
        }
        worst
    }
}
