//! What is known of a problem apart from its functions.

use super::NonlinearError;
use crate::problem::{Field, Intervals, QuadraticProgram, Sense, VariableKind};

/// A problem's sizes, limits, names and start. A missing limit is an infinity.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The problem's name, which may be empty.
    pub name: String,
    /// Whether the objective is minimized or maximized.
    pub sense: Sense,
    /// The lower limits on x.
    pub lower: Vec<f64>,
    /// The upper limits on x.
    pub upper: Vec<f64>,
    /// The lower limits on the rows.
    pub row_lower: Vec<f64>,
    /// The upper limits on the rows.
    pub row_upper: Vec<f64>,
    /// Where to start. A value outside its limits is moved inside.
    pub start: Vec<f64>,
    /// One estimated multiplier per row, signed as in [`Point`](crate::point::Point), or none.
    pub start_y: Vec<f64>,
    /// One estimated multiplier per variable, or none.
    pub start_z: Vec<f64>,
    /// The rows that complement a variable.
    pub complementarity: Vec<Complementarity>,
    /// One name per variable, or none.
    pub variable_names: Vec<String>,
    /// One name per row, or none.
    pub row_names: Vec<String>,
    /// Whether this is all levels of a bilevel problem together, which no solver may take as one.
    #[doc(hidden)]
    pub has_levels: bool,
    /// The variables that must be whole, for which every nonlinear method refuses the problem.
    #[doc(hidden)]
    pub integers: Vec<usize>,
}

/// A row that is ≥ 0 where its variable is at its lower limit, ≤ 0 where it is at its upper limit,
/// and zero in between. The row's own limits are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Complementarity {
    /// The row.
    pub row: usize,
    /// The variable.
    pub variable: usize,
}

impl Outline {
    /// Minimizing over free variables from the origin, with each row equal to zero.
    pub fn new(variables: usize, rows: usize) -> Self {
        Self {
            lower: vec![f64::NEG_INFINITY; variables],
            upper: vec![f64::INFINITY; variables],
            row_lower: vec![0.0; rows],
            row_upper: vec![0.0; rows],
            start: vec![0.0; variables],
            ..Self::default()
        }
    }

    /// Sets the limits on x.
    #[must_use]
    pub fn with_bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self { lower: lower.into(), upper: upper.into(), ..self }
    }

    /// Sets the limits on the rows.
    #[must_use]
    pub fn with_row_bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self { row_lower: lower.into(), row_upper: upper.into(), ..self }
    }

    /// Sets the start.
    #[must_use]
    pub fn with_start(self, start: impl Into<Vec<f64>>) -> Self {
        Self { start: start.into(), ..self }
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.lower.len()
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.row_lower.len()
    }

    /// The limits on x.
    pub fn bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.lower, upper: &self.upper }
    }

    /// The limits on the rows.
    pub fn row_bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.row_lower, upper: &self.row_upper }
    }

    /// The user's name for a variable, or else `x0`, `x1` and so on.
    pub fn variable_name(&self, variable: usize) -> String {
        self.variable_names.get(variable).cloned().unwrap_or_else(|| format!("x{variable}"))
    }

    /// The user's name for a row, or else `r0`, `r1` and so on.
    pub fn row_name(&self, row: usize) -> String {
        self.row_names.get(row).cloned().unwrap_or_else(|| format!("r{row}"))
    }

    /// A checked copy, in which huge limits are infinite and complementing rows have none.
    pub(super) fn validated(&self) -> Result<Self, NonlinearError> {
        if self.has_levels {
            return Err(NonlinearError::Levels);
        }
        let (mut copy, n, m) = (self.clone(), self.variable_count(), self.row_count());
        Field::Lower.check_bounds(&mut copy.lower, n)?;
        Field::Upper.check_bounds(&mut copy.upper, n)?;
        Field::RowLower.check_bounds(&mut copy.row_lower, m)?;
        Field::RowUpper.check_bounds(&mut copy.row_upper, m)?;
        Field::StartVariables.check_finite(&self.start, n)?;
        let unless_none = |given: usize, length| if given == 0 { 0 } else { length };
        Field::StartMultipliers.check_finite(&self.start_y, unless_none(self.start_y.len(), m))?;
        let given = self.start_z.len();
        Field::StartBoundMultipliers.check_finite(&self.start_z, unless_none(given, n))?;
        let (variable_names, row_names) = (self.variable_names.len(), self.row_names.len());
        Field::VariableNames.check_length(variable_names, unless_none(variable_names, n))?;
        Field::RowNames.check_length(row_names, unless_none(row_names, m))?;

        let mut is_paired = vec![false; m];
        for (index, &Complementarity { row, variable }) in self.complementarity.iter().enumerate() {
            let refuse = |reason| NonlinearError::Complementarity { index, row, variable, reason };
            if row >= m || variable >= n {
                return Err(refuse("names a row or variable that does not exist"));
            }
            if std::mem::replace(&mut is_paired[row], true) {
                return Err(refuse("has the row of an earlier pair"));
            }
            (copy.row_lower[row], copy.row_upper[row]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        Ok(copy)
    }
}

impl From<&QuadraticProgram> for Outline {
    fn from(problem: &QuadraticProgram) -> Self {
        let (variables, rows) = (problem.variable_count(), problem.row_count());
        let (bounds, row_bounds) = (problem.bounds(), problem.row_bounds());
        Self {
            name: problem.name().into(),
            sense: problem.sense(),
            variable_names: (0..variables).map(|j| problem.variable_name(j)).collect(),
            row_names: (0..rows).map(|i| problem.row_name(i)).collect(),
            integers: (0..variables)
                .filter(|&j| problem.kind(j) != VariableKind::Continuous)
                .collect(),
            ..Self::new(variables, rows)
                .with_bounds(bounds.lower, bounds.upper)
                .with_row_bounds(row_bounds.lower, row_bounds.upper)
        }
    }
}
