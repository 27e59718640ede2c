//! Gathers the parts of a problem and checks them together.

use super::{
    Field, INFINITE_BOUND, MatrixInput, ProblemError, QuadraticProgram, Sense, Stored, VariableKind,
};

/// Builds a [`QuadraticProgram`]. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct QuadraticProgramBuilder {
    variables: usize,
    name: String,
    sense: Sense,
    quadratic: (Stored, MatrixInput),
    linear: Option<Vec<f64>>,
    constant: f64,
    constraints: (MatrixInput, Vec<f64>, Vec<f64>),
    bounds: Option<(Vec<f64>, Vec<f64>)>,
    kinds: Option<Vec<VariableKind>>,
    variable_names: Option<Vec<String>>,
    row_names: Option<Vec<String>>,
}

impl QuadraticProgramBuilder {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            variables,
            name: String::new(),
            sense: Sense::Minimize,
            quadratic: (Stored::Upper, Vec::new().into()),
            linear: None,
            constant: 0.0,
            constraints: (Vec::new().into(), Vec::new(), Vec::new()),
            bounds: None,
            kinds: None,
            variable_names: None,
            row_names: None,
        }
    }

    /// Names the problem.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Chooses between minimizing, which is the default, and maximizing.
    pub fn sense(self, sense: Sense) -> Self {
        Self { sense, ..self }
    }

    /// Sets Q in the term ½ xᵀQx. Mind the half: x₀² needs the entry 2.
    pub fn quadratic(self, stored: Stored, matrix: impl Into<MatrixInput>) -> Self {
        Self { quadratic: (stored, matrix.into()), ..self }
    }

    /// Sets c in the term cᵀx.
    pub fn linear(self, costs: impl Into<Vec<f64>>) -> Self {
        Self { linear: Some(costs.into()), ..self }
    }

    /// Sets the constant term of the objective.
    pub fn constant(self, constant: f64) -> Self {
        Self { constant, ..self }
    }

    /// Sets all the rows, `lower ≤ Ax ≤ upper`.
    pub fn constraints(
        self,
        matrix: impl Into<MatrixInput>,
        lower: impl Into<Vec<f64>>,
        upper: impl Into<Vec<f64>>,
    ) -> Self {
        Self { constraints: (matrix.into(), lower.into(), upper.into()), ..self }
    }

    /// Sets `lower ≤ x ≤ upper`.
    pub fn bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self { bounds: Some((lower.into(), upper.into())), ..self }
    }

    /// Says which variables are not continuous.
    pub fn kinds(self, kinds: impl Into<Vec<VariableKind>>) -> Self {
        Self { kinds: Some(kinds.into()), ..self }
    }

    /// Names the variables.
    pub fn variable_names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { variable_names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Names the rows.
    pub fn row_names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { row_names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Checks every size and value, and names the first entry at fault.
    pub fn build(self) -> Result<QuadraticProgram, ProblemError> {
        let (stored, quadratic) = self.quadratic;
        let (constraints, mut row_lower, mut row_upper) = self.constraints;
        let (variables, rows) = (self.variables, row_lower.len());
        let linear = self.linear.unwrap_or_else(|| vec![0.0; variables]);
        let (mut lower, mut upper) = self.bounds.unwrap_or_else(|| {
            (vec![f64::NEG_INFINITY; variables], vec![f64::INFINITY; variables])
        });

        Field::Linear.check_finite(&linear, variables)?;
        Field::Constant.check_finite(&[self.constant], 1)?;
        Field::RowLower.check_bounds(&mut row_lower, rows)?;
        Field::RowUpper.check_bounds(&mut row_upper, rows)?;
        Field::Lower.check_bounds(&mut lower, variables)?;
        Field::Upper.check_bounds(&mut upper, variables)?;
        let mut kinds = Field::Kinds.or_empty(self.kinds, variables)?;
        if kinds.iter().all(|&kind| kind == VariableKind::Continuous) {
            kinds.clear();
        }

        Ok(QuadraticProgram {
            name: self.name,
            sense: self.sense,
            quadratic: quadratic.into_upper_triangle(stored, variables)?,
            linear,
            constant: self.constant,
            constraints: constraints.into_columns(Field::Constraints, (rows, variables))?,
            row_lower,
            row_upper,
            lower,
            upper,
            kinds,
            variable_names: Field::VariableNames.or_empty(self.variable_names, variables)?,
            row_names: Field::RowNames.or_empty(self.row_names, rows)?,
        })
    }
}

impl Field {
    pub(crate) fn check_length(self, found: usize, expected: usize) -> Result<(), ProblemError> {
        if found == expected {
            return Ok(());
        }
        Err(ProblemError::Length { field: self, expected, found })
    }

    fn or_empty<T>(self, given: Option<Vec<T>>, length: usize) -> Result<Vec<T>, ProblemError> {
        given.as_ref().map_or(Ok(()), |entries| self.check_length(entries.len(), length))?;
        Ok(given.unwrap_or_default())
    }

    pub(crate) fn check_finite(self, values: &[f64], length: usize) -> Result<(), ProblemError> {
        self.check_length(values.len(), length)?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => {
                Err(ProblemError::NotFinite { field: self, index, value: values[index] })
            }
            None => Ok(()),
        }
    }

    /// Also turns the huge bounds into true infinities.
    pub(crate) fn check_bounds(
        self,
        bounds: &mut [f64],
        length: usize,
    ) -> Result<(), ProblemError> {
        self.check_length(bounds.len(), length)?;
        let outward = if matches!(self, Self::Lower | Self::RowLower) { -1.0 } else { 1.0 };
        for (index, bound) in bounds.iter_mut().enumerate() {
            if bound.is_nan() || outward * *bound <= -INFINITE_BOUND {
                return Err(ProblemError::Bound { field: self, index, value: *bound });
            }
            if outward * *bound >= INFINITE_BOUND {
                *bound = outward * f64::INFINITY;
            }
        }
        Ok(())
    }
}
