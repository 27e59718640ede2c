//! A quadratic program, as a nonlinear one.

use super::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use crate::operator::{Operator, Sparse, Symmetric};
use crate::problem::QuadraticProgram;
use crate::vector::dot;

/// Lets the nonlinear methods take a quadratic program, convex or not. It starts at the origin.
#[derive(Clone, Debug)]
pub struct AsNonlinear<'a> {
    problem: &'a QuadraticProgram,
    outline: Outline,
}

impl<'a> AsNonlinear<'a> {
    /// The same problem. Integer variables would count as continuous, so refuse them first.
    pub fn new(problem: &'a QuadraticProgram) -> Self {
        Self { problem, outline: problem.into() }
    }

    /// The outline, in which to set another start.
    pub fn outline_mut(&mut self) -> &mut Outline {
        &mut self.outline
    }
}

impl NonlinearProblem for AsNonlinear<'_> {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        let [jacobian, hessian] = [self.problem.constraints(), self.problem.quadratic()]
            .map(|matrix| Derivative::Entries(matrix.iter().map(|(_, place)| place).collect()));
        Structure {
            linear_rows: vec![true; self.problem.row_count()],
            is_objective_quadratic: true,
            ..Structure::new(jacobian, hessian)
        }
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let mut slope = self.problem.linear().to_vec();
        Symmetric(self.problem.quadratic()).multiply_add(0.5, x, &mut slope);
        Ok(dot(&slope, x) + self.problem.constant())
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        gradient.copy_from_slice(self.problem.linear());
        Symmetric(self.problem.quadratic()).multiply_add(1.0, x, gradient);
        Ok(())
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        values.fill(0.0);
        Sparse(self.problem.constraints()).multiply_add(1.0, x, values);
        Ok(())
    }

    fn jacobian(&mut self, _: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        entries.copy_from_slice(self.problem.constraints().data());
        Ok(())
    }

    fn hessian(
        &mut self,
        _: &[f64],
        objective_weight: f64,
        _: &[f64],
        entries: &mut [f64],
    ) -> Result<(), EvaluationError> {
        let values = self.problem.quadratic().data();
        entries.iter_mut().zip(values).for_each(|(entry, q)| *entry = objective_weight * q);
        Ok(())
    }
}
