//! Changes to a problem's values. None changes its size or sparsity, and a refused one changes
//! nothing.

use sprs::CsMat;

use super::{Field, MatrixInput, ProblemError, QuadraticProgram, Stored};

impl QuadraticProgram {
    /// Replaces c.
    pub fn set_linear(&mut self, costs: &[f64]) -> Result<(), ProblemError> {
        Field::Linear.check_finite(costs, self.variable_count())?;
        self.linear.copy_from_slice(costs);
        Ok(())
    }

    /// Replaces the constant term of the objective.
    pub fn set_constant(&mut self, constant: f64) -> Result<(), ProblemError> {
        Field::Constant.check_finite(&[constant], 1)?;
        self.constant = constant;
        Ok(())
    }

    /// Replaces the limits on x.
    pub fn set_bounds(&mut self, lower: &[f64], upper: &[f64]) -> Result<(), ProblemError> {
        let (mut lower, mut upper) = (lower.to_vec(), upper.to_vec());
        Field::Lower.check_bounds(&mut lower, self.variable_count())?;
        Field::Upper.check_bounds(&mut upper, self.variable_count())?;
        (self.lower, self.upper) = (lower, upper);
        Ok(())
    }

    /// Replaces the limits on Ax.
    pub fn set_row_bounds(&mut self, lower: &[f64], upper: &[f64]) -> Result<(), ProblemError> {
        let (mut lower, mut upper) = (lower.to_vec(), upper.to_vec());
        Field::RowLower.check_bounds(&mut lower, self.row_count())?;
        Field::RowUpper.check_bounds(&mut upper, self.row_count())?;
        (self.row_lower, self.row_upper) = (lower, upper);
        Ok(())
    }

    /// Replaces Q by a matrix with no new entries. Those left out become zero.
    pub fn set_quadratic(
        &mut self,
        stored: Stored,
        matrix: impl Into<MatrixInput>,
    ) -> Result<(), ProblemError> {
        let matrix = matrix.into().into_upper_triangle(stored, self.variable_count())?;
        overwrite(Field::Quadratic, &mut self.quadratic, &matrix)
    }

    /// Replaces A by a matrix with no new entries. Those left out become zero.
    pub fn set_constraints(&mut self, matrix: impl Into<MatrixInput>) -> Result<(), ProblemError> {
        let matrix = matrix.into().into_columns(Field::Constraints, self.constraints.shape())?;
        overwrite(Field::Constraints, &mut self.constraints, &matrix)
    }
}

fn overwrite(field: Field, old: &mut CsMat<f64>, new: &CsMat<f64>) -> Result<(), ProblemError> {
    let mut values = vec![0.0; old.nnz()];
    for (&value, (row, column)) in new {
        match old.nnz_index(row, column) {
            Some(slot) => values[slot.0] = value,
            None if value == 0.0 => {}
            None => return Err(ProblemError::OutsidePattern { field, row, column }),
        }
    }
    old.data_mut().copy_from_slice(&values);
    Ok(())
}
