//! The problem as a user states it, checked once.

use karush_core::operator::Operator;
use karush_core::problem::{
    Field, MatrixInput, ProblemError, QuadraticProgram, QuadraticProgramBuilder,
};
use karush_core::settings::pdco::PdcoSettings;

use super::{Objective, SmoothError};

/// A smooth convex objective with linear equations and bounds, regularized:
///
/// ```text
/// minimize     φ(x) + ½‖D₁x‖² + ½‖r‖²
/// subject to   Ax + D₂r = b,   lower ≤ x ≤ upper
/// ```
///
/// D₁ and D₂ are positive and diagonal. A small entry of D₂ makes its row nearly an equation, and
/// an entry of 1 makes it a least-squares term. At the solution r = D₂y.
pub struct SmoothProblem<'a> {
    pub(super) objective: &'a dyn Objective,
    /// The bounds, b, and A unless that is an operator.
    pub(super) limits: QuadraticProgram,
    pub(super) operator: Option<&'a dyn Operator>,
    pub(super) d1: Vec<f64>,
    pub(super) d2: Vec<f64>,
    pub(super) start: Option<Vec<f64>>,
    /// The variables that are not fixed.
    pub(super) moving: Vec<usize>,
}

impl<'a> SmoothProblem<'a> {
    /// Starts a problem in this many variables: free, with no rows, and with D₁ = D₂ = 10⁻⁴I.
    pub fn builder(variables: usize, objective: &'a dyn Objective) -> SmoothProblemBuilder<'a> {
        SmoothProblemBuilder {
            objective,
            limits: QuadraticProgram::builder(variables),
            operator: None,
            d1: PdcoSettings::DELTA.into(),
            d2: PdcoSettings::DELTA.into(),
            start: None,
        }
    }

    /// The bounds and the rows, as a program with no objective. An operator leaves its A empty.
    #[doc(hidden)]
    pub fn limits(&self) -> &QuadraticProgram {
        &self.limits
    }

    /// The diagonals of D₁ and D₂.
    #[doc(hidden)]
    pub fn diagonals(&self) -> (&[f64], &[f64]) {
        (&self.d1, &self.d2)
    }
}

/// The diagonal of D₁ or D₂. A number or a vector converts to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagonal {
    /// The same value throughout.
    Scalar(f64),
    /// A value per entry.
    Entries(Vec<f64>),
}

impl From<f64> for Diagonal {
    fn from(value: f64) -> Self {
        Self::Scalar(value)
    }
}

impl From<Vec<f64>> for Diagonal {
    fn from(entries: Vec<f64>) -> Self {
        Self::Entries(entries)
    }
}

impl Diagonal {
    fn checked(self, name: &'static str, expected: usize) -> Result<Vec<f64>, SmoothError> {
        let entries = match self {
            Self::Scalar(value) => vec![value; expected],
            Self::Entries(entries) => entries,
        };
        if entries.len() != expected {
            return Err(SmoothError::Length { name, expected, found: entries.len() });
        }
        match entries.iter().position(|value| !PdcoSettings::RANGE.contains(value)) {
            Some(index) => Err(SmoothError::Diagonal { name, index, value: entries[index] }),
            None => Ok(entries),
        }
    }
}

/// Builds a [`SmoothProblem`]. Nothing is checked until [`build`](Self::build).
#[must_use]
pub struct SmoothProblemBuilder<'a> {
    objective: &'a dyn Objective,
    limits: QuadraticProgramBuilder,
    operator: Option<&'a dyn Operator>,
    d1: Diagonal,
    d2: Diagonal,
    start: Option<Vec<f64>>,
}

impl<'a> SmoothProblemBuilder<'a> {
    /// Sets A and b.
    pub fn equations(self, matrix: impl Into<MatrixInput>, targets: impl Into<Vec<f64>>) -> Self {
        let targets = targets.into();
        let limits = self.limits.constraints(matrix, targets.clone(), targets);
        Self { limits, operator: None, ..self }
    }

    /// Sets b, and A by its products. That needs a matrix-free formulation and backend.
    pub fn operator(self, operator: &'a dyn Operator, targets: impl Into<Vec<f64>>) -> Self {
        Self { operator: Some(operator), ..self.equations(Vec::new(), targets) }
    }

    /// Sets `lower ≤ x ≤ upper`. Equal bounds fix a variable.
    pub fn bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self { limits: self.limits.bounds(lower, upper), ..self }
    }

    /// Sets D₁.
    pub fn d1(self, diagonal: impl Into<Diagonal>) -> Self {
        Self { d1: diagonal.into(), ..self }
    }

    /// Sets D₂.
    pub fn d2(self, diagonal: impl Into<Diagonal>) -> Self {
        Self { d2: diagonal.into(), ..self }
    }

    /// Sets x₀. An entry that is not strictly between its bounds is replaced.
    pub fn start(self, x: impl Into<Vec<f64>>) -> Self {
        Self { start: Some(x.into()), ..self }
    }

    /// Checks every size and value, and names the first entry at fault.
    pub fn build(self) -> Result<SmoothProblem<'a>, SmoothError> {
        let Self { objective, mut limits, mut operator, d1, d2, start } = self;
        let mut checked = limits.clone().build()?;
        let (m, n) = (checked.row_count(), checked.variable_count());
        if let Some(found) = operator.map(Operator::shape).filter(|&shape| shape != (m, n)) {
            let field = Field::Constraints;
            return Err(ProblemError::Shape { field, expected: (m, n), found }.into());
        }
        // An operator that has entries is checked, and then used, as a matrix.
        if let Some(entries) = operator.and_then(Operator::entries) {
            let targets = checked.row_bounds().lower;
            limits = limits.constraints(entries, targets, targets);
            (checked, operator) = (limits.build()?, None);
        }
        if let Some(start) = &start {
            checked.check_start(start, &vec![0.0; m])?;
        }
        // Bounds with no number between them are as good as equal.
        let bounds = checked.bounds();
        let moving = (0..n).filter(|&j| bounds.lower[j].next_up() < bounds.upper[j]).collect();
        let (d1, d2) = (d1.checked("D1", n)?, d2.checked("D2", m)?);
        Ok(SmoothProblem { objective, limits: checked, operator, d1, d2, start, moving })
    }
}
