//! A model as a nonlinear problem.

use super::Model;
use super::evaluator::Evaluator;
use super::failure::Failure;
use crate::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};

/// Any model may store this many entries of derivatives, which take a few gigabytes.
const ENTRIES_FOR_ANY_MODEL: usize = 100_000_000;

/// A model may store this many entries of derivatives for each operand in its formulas.
const ENTRIES_PER_OPERAND: usize = 50;

impl Model {
    /// Sets up the derivatives within the room that the model's size justifies, or else `floor`.
    pub(super) fn set_up(&self, floor: usize) -> Option<Evaluator> {
        let size = self.formulas.graph.operands.len() + self.formulas.variable_count();
        Evaluator::new(self.tape(), floor.max(ENTRIES_PER_OPERAND * size))
    }

    fn evaluate<T>(
        &mut self,
        request: impl FnOnce(&mut Evaluator) -> Result<T, Failure>,
    ) -> Result<T, EvaluationError> {
        if self.evaluator.is_none() {
            self.evaluator = self.set_up(ENTRIES_FOR_ANY_MODEL).map(Box::new);
        }
        let Some(evaluator) = &mut self.evaluator else {
            return Err(EvaluationError::new(
                "the derivatives are too large to store, since many subexpressions depend on many \
                 variables; give a long sum that is used often a variable and a row of its own",
            ));
        };
        request(evaluator).map_err(|failure| failure.named(&self.outline))
    }
}

/// A Hessian with too many entries to store is offered by its products.
impl NonlinearProblem for Model {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        let places = self.evaluate(|model| Ok((model.jacobian_places(), model.hessian_places())));
        let (jacobian, hessian) = match places {
            Ok((jacobian, hessian)) => (
                Derivative::Entries(jacobian),
                hessian.map_or(Derivative::Products, Derivative::Entries),
            ),
            // The first evaluation reports the error.
            Err(_) => (Derivative::Entries(Vec::new()), Derivative::Entries(Vec::new())),
        };
        Structure {
            linear_rows: self.rows.iter().map(|&row| self.formulas.graph.is_linear(row)).collect(),
            is_objective_quadratic: self.is_objective_quadratic(),
            ..Structure::new(jacobian, hessian)
        }
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let mut value = [0.0];
        self.evaluate(|model| model.values(x, model.objective(), &mut value))?;
        Ok(value[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        gradient.fill(0.0);
        self.evaluate(|model| model.gradients(x, model.objective(), |_, j, by| gradient[j] = by))
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        self.evaluate(|model| model.values(x, model.rows(), values))
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        let mut entries = entries.iter_mut();
        let write = |_, _, entry| *entries.next().expect("one entry for each place") = entry;
        self.evaluate(|model| model.gradients(x, model.rows(), write))
    }

    fn jacobian_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        product.fill(0.0);
        let add = |i: usize, j: usize, entry: f64| product[i] += entry * vector[j];
        self.evaluate(|model| model.gradients(x, model.rows(), add))
    }

    fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        product.fill(0.0);
        let add = |i: usize, j: usize, entry: f64| product[j] += entry * vector[i];
        self.evaluate(|model| model.gradients(x, model.rows(), add))
    }

    fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        entries: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.evaluate(|model| model.hessian(x, objective_weight, row_weights, entries))
    }

    fn hessian_product(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.evaluate(|model| {
            model.hessian_product(x, objective_weight, row_weights, vector, product)
        })
    }
}
