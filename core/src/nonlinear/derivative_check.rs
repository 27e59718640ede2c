//! Compares a problem's derivatives with finite differences.

use std::fmt;

use super::{Evaluator, Form, NonlinearError, NonlinearProblem};
use crate::operator::{Operator, Sparse};
use crate::vector::{largest, unit};

/// The step of a difference, relative to the variable: near the cube root of the rounding unit.
const STEP: f64 = 1e-5;
/// An entry may differ from its estimate by this share, besides the estimate's own error.
const TOLERANCE: f64 = 1e-5;
/// The rounding error of a function, as a share of its value.
const NOISE: f64 = 100.0 * f64::EPSILON;

/// One derivative, by the indices of its row and variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are indices")]
pub enum Entry {
    /// Of the objective's gradient.
    Gradient { variable: usize },
    /// Of the Jacobian.
    Jacobian { row: usize, variable: usize },
    /// Of the Hessian of a row, or with no row, of the objective.
    Hessian { row: Option<usize>, variables: (usize, usize) },
}

/// A derivative that disagrees with finite differences. It displays as a sentence with names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DerivativeFault {
    /// Which derivative it is.
    pub entry: Entry,
    /// What the problem gives, which is zero if its structure leaves the place out.
    pub given: f64,
    /// What differences give.
    pub estimated: f64,
    description: String,
}

impl fmt::Display for DerivativeFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { description, given, estimated, .. } = self;
        write!(formatter, "{description} is given as {given:e}, but is about {estimated:.6e}")
    }
}

/// Lists the derivatives at `x` that disagree with finite differences, those missing from the
/// structure included.
///
/// Second derivatives are checked only if the first ones are right, since they are differences of
/// those. No point outside the bounds is tried. The work grows with the variables times the rows,
/// so use a small instance of the model.
pub fn check_derivatives(
    problem: &mut dyn NonlinearProblem,
    x: &[f64],
) -> Result<Vec<DerivativeFault>, NonlinearError> {
    let evaluator = Evaluator::new(problem)?;
    let (n, m) = (evaluator.outline().variable_count(), evaluator.outline().row_count());
    crate::problem::Field::StartVariables.check_finite(x, n)?;
    let mut check = Check { evaluator, x, faults: Vec::new() };
    (0..n).try_for_each(|variable| check.first_derivatives(variable))?;
    if check.faults.is_empty() && check.evaluator.hessian_form() != Form::Absent {
        for row in [None].into_iter().chain((0..m).map(Some)) {
            (0..n).try_for_each(|variable| check.second_derivatives(row, variable))?;
        }
    }
    Ok(check.faults)
}

struct Check<'a> {
    evaluator: Evaluator<'a>,
    x: &'a [f64],
    faults: Vec<DerivativeFault>,
}

type Values = Result<Vec<f64>, NonlinearError>;

impl Check<'_> {
    fn first_derivatives(&mut self, variable: usize) -> Result<(), NonlinearError> {
        let mut given = vec![0.0; 1 + self.evaluator.outline().row_count()];
        given[0] = self.evaluator.gradient(self.x)?[variable];
        let direction = unit(self.x.len(), variable);
        self.evaluator.jacobian_product(self.x, &direction, &mut given[1..])?;
        let values = |evaluator: &mut Evaluator, x: &[f64]| {
            Ok([&[evaluator.objective(x)?], evaluator.constraints(x)?].concat())
        };
        self.compare(variable, &given, values, |index| match index.checked_sub(1) {
            None => Entry::Gradient { variable },
            Some(row) => Entry::Jacobian { row, variable },
        })
    }

    fn second_derivatives(
        &mut self,
        row: Option<usize>,
        variable: usize,
    ) -> Result<(), NonlinearError> {
        let (n, m) = (self.x.len(), self.evaluator.outline().row_count());
        let weights = row.map_or_else(|| vec![0.0; m], |row| unit(m, row));
        let (weight, mut given) = (f64::from(row.is_none()), vec![0.0; n]);
        let direction = unit(n, variable);
        self.evaluator.hessian_product(self.x, weight, &weights, &direction, &mut given)?;
        let gradient = |evaluator: &mut Evaluator, x: &[f64]| {
            if row.is_none() {
                return Ok(evaluator.gradient(x)?.to_vec());
            }
            let mut gradient = vec![0.0; n];
            Sparse(evaluator.jacobian(x)?).transpose_multiply_add(1.0, &weights, &mut gradient);
            Ok(gradient)
        };
        let entry = |other| Entry::Hessian { row, variables: (other, variable) };
        self.compare(variable, &given[..=variable], gradient, entry)
    }

    /// Holds `given` against the slope of `function` along one variable.
    fn compare(
        &mut self,
        variable: usize,
        given: &[f64],
        function: impl Fn(&mut Evaluator, &[f64]) -> Values,
        entry: impl Fn(usize) -> Entry,
    ) -> Result<(), NonlinearError> {
        let (here, outline) = (self.x[variable], self.evaluator.outline());
        let (below, above) = (here - outline.lower[variable], outline.upper[variable] - here);
        let length = (STEP * here.abs().max(1.0)).min(below.max(above) / 4.0);
        if length <= 0.0 {
            return Ok(());
        }
        let step = if above >= below { length } else { -length };
        let mut x = self.x.to_vec();
        let [at, near, far] = [0.0, 1.0, 2.0].map(|count| {
            x[variable] = here + count * step;
            function(&mut self.evaluator, &x)
        });
        let (at, near, far) = (at?, near?, far?);
        for (index, &given) in given.iter().enumerate() {
            let first_order = (near[index] - at[index]) / step;
            let estimated = 2.0 * first_order - (far[index] - at[index]) / (2.0 * step);
            let allowed = TOLERANCE * estimated.abs().max(TOLERANCE)
                + (estimated - first_order).abs()
                + NOISE * largest(&[at[index], far[index]]) / length;
            if (given - estimated).abs() > allowed {
                let (entry, description) = (entry(index), self.describe(entry(index)));
                self.faults.push(DerivativeFault { entry, given, estimated, description });
            }
        }
        Ok(())
    }

    fn describe(&self, entry: Entry) -> String {
        let outline = self.evaluator.outline();
        let name = |variable| outline.variable_name(variable);
        let function = |row: Option<usize>| {
            row.map_or("the objective".into(), |row| format!("row {}", outline.row_name(row)))
        };
        match entry {
            Entry::Gradient { variable } => {
                format!("the derivative of the objective by {}", name(variable))
            }
            Entry::Jacobian { row, variable } => {
                format!("the derivative of {} by {}", function(Some(row)), name(variable))
            }
            Entry::Hessian { row, variables: (i, j) } => {
                format!("the second derivative of {} by {} and {}", function(row), name(i), name(j))
            }
        }
    }
}
