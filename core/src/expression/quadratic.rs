//! Recognizes a model as a linear or quadratic program.

use super::Model;
use super::evaluator::Evaluator;
use super::failure::Failure;
use crate::problem::{
    MatrixInput, QuadraticProgram, QuadraticProgramBuilder, Stored, VariableKind,
};

/// Q may have this many entries however small the model is: a full matrix of order 2,000.
const ENTRIES_FOR_ANY_Q: usize = 2_001_000;

impl Model {
    /// The same problem as matrices, if the rows are linear and the objective is quadratic.
    ///
    /// There is none if a row is a complementarity, if the model has levels, if a number is unusable,
    /// or if Q would take far more memory than the formulas, as the square of a very long sum does.
    pub fn to_quadratic(&self) -> Option<QuadraticProgram> {
        let outline = &self.outline;
        let qualifies = self.is_objective_quadratic()
            && !outline.has_levels
            && outline.complementarity.is_empty()
            && self.rows.iter().all(|&row| self.formulas.graph.is_linear(row));
        if !qualifies {
            return None;
        }
        let mut evaluator = self.set_up(ENTRIES_FOR_ANY_Q)?;
        let places = evaluator.hessian_places()?;
        let mut kinds = vec![VariableKind::Continuous; outline.variable_count()];
        self.integers.iter().for_each(|integer| kinds[integer.index()] = VariableKind::Integer);

        let mut builder = self
            .expand_at_origin(&mut evaluator, &places)
            .ok()?
            .name(&outline.name)
            .sense(outline.sense)
            .bounds(outline.lower.clone(), outline.upper.clone())
            .kinds(kinds);
        if !outline.variable_names.is_empty() {
            builder = builder.variable_names(&outline.variable_names);
        }
        if !outline.row_names.is_empty() {
            builder = builder.row_names(&outline.row_names);
        }
        builder.build().ok()
    }

    /// The Taylor series of the functions, which is exact here.
    fn expand_at_origin(
        &self,
        evaluator: &mut Evaluator,
        places: &[(usize, usize)],
    ) -> Result<QuadraticProgramBuilder, Failure> {
        let (variables, rows) = (self.outline.variable_count(), self.rows.len());
        let origin = vec![0.0; variables];
        let mut constants = vec![0.0; rows + 1];
        evaluator.values(&origin, 0..rows + 1, &mut constants)?;
        let shifted = |limits: &[f64]| -> Vec<f64> {
            limits.iter().zip(&constants).map(|(limit, constant)| limit - constant).collect()
        };

        let (mut linear, mut matrix) = (vec![0.0; variables], Vec::new());
        evaluator.gradients(&origin, evaluator.objective(), |_, j, cost| linear[j] = cost)?;
        evaluator.gradients(&origin, evaluator.rows(), |i, j, entry| matrix.push((i, j, entry)))?;
        matrix.retain(|&(.., entry)| entry != 0.0);
        let mut entries = vec![0.0; places.len()];
        evaluator.hessian(&origin, 1.0, &vec![0.0; rows], &mut entries)?;

        Ok(QuadraticProgram::builder(variables)
            .constant(constants[rows])
            .linear(linear)
            .quadratic(Stored::Upper, compress(variables, places, &entries))
            .constraints(
                matrix,
                shifted(&self.outline.row_lower),
                shifted(&self.outline.row_upper),
            ))
    }
}

/// The nonzero entries, whose places are already in the order of compressed columns.
fn compress(order: usize, places: &[(usize, usize)], entries: &[f64]) -> MatrixInput {
    let (mut starts, mut rows, mut values) = (vec![0; order + 1], Vec::new(), Vec::new());
    for (&(row, column), &entry) in places.iter().zip(entries).filter(|(_, entry)| **entry != 0.0) {
        starts[column + 1] += 1;
        rows.push(row);
        values.push(entry);
    }
    (0..order).for_each(|column| starts[column + 1] += starts[column]);
    MatrixInput::from_columns((order, order), starts, rows, values)
}
