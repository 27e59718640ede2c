//! A least-squares problem as the checker sees it.

use karush_core::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};

use super::Functions;

/// The nonlinear program with the objective ½‖F‖². It has no Hessian, which would hold AᵀA.
pub struct View<'a> {
    functions: &'a Functions<'a>,
    outline: Outline,
}

impl<'a> View<'a> {
    /// The program of these functions.
    pub fn new(functions: &'a Functions<'a>) -> Self {
        let (start, rows) = (&functions.shape.start[..], functions.shape.row_count);
        Self { functions, outline: Outline::new(start.len(), rows).with_start(start) }
    }
}

impl NonlinearProblem for View<'_> {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        let places = self.functions.shape.constraint_jacobian.clone();
        Structure::new(Derivative::Entries(places), Derivative::Absent)
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        Ok(self.functions.values(x)?.objective)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        let (values, jacobians) = (self.functions.values(x)?, self.functions.jacobians(x)?);
        gradient.copy_from_slice(&self.functions.gradient(&jacobians, &values.residuals));
        Ok(())
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        values.copy_from_slice(&self.functions.values(x)?.rows);
        Ok(())
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        entries.copy_from_slice(&self.functions.jacobians(x)?.rows);
        Ok(())
    }
}
