//! Calls a problem's functions: checked, cached and counted.

mod counts;
mod guards;
mod key;
mod matrices;
mod pattern;

pub use counts::Evaluations;

use super::{Derivative, EvaluationError, Form, NonlinearError, NonlinearProblem, Outline};
use guards::{call, require_finite, require_finite_by_row, require_finite_by_variable};
use key::Key;
use pattern::Pattern;

type Evaluation<T> = Result<T, EvaluationError>;

/// The only caller of a problem's functions.
///
/// It refuses a point outside the bounds, turns a result that is not finite into an error that
/// names the entry, and remembers the last result of each function. Entries and products are both
/// on offer, whichever the problem gives.
pub struct Evaluator<'a> {
    problem: &'a mut dyn NonlinearProblem,
    outline: Outline,
    jacobian_form: Form,
    hessian_form: Form,
    linear_rows: Vec<bool>,
    has_constant_jacobian: bool,
    has_constant_hessian: bool,
    counts: Evaluations,
    objective: (Key, f64),
    gradient: (Key, Vec<f64>),
    rows: (Key, Vec<f64>),
    jacobian: (Key, Option<Pattern>),
    hessian: (Key, Option<Pattern>),
}

impl<'a> Evaluator<'a> {
    /// Checks the problem's outline and structure.
    pub fn new(problem: &'a mut dyn NonlinearProblem) -> Result<Self, NonlinearError> {
        let outline = problem.outline().validated()?;
        let (n, m) = (outline.variable_count(), outline.row_count());
        let structure = problem.structure();
        let (jacobian_form, jacobian) = match &structure.jacobian {
            Derivative::Entries(places) => {
                (Form::Entries, Some(Pattern::new("Jacobian", (m, n), places)?))
            }
            _ if m == 0 => (Form::Entries, Some(Pattern::new("Jacobian", (m, n), &[])?)),
            Derivative::Products => (Form::Products, None),
            Derivative::Absent => return Err(NonlinearError::NoJacobian),
        };
        let (hessian_form, hessian) = match &structure.hessian {
            Derivative::Entries(places) => {
                if let Some(index) = places.iter().position(|(row, column)| row > column) {
                    let (row, column) = places[index];
                    return Err(NonlinearError::BelowDiagonal { index, row, column });
                }
                (Form::Entries, Some(Pattern::new("Hessian", (n, n), places)?))
            }
            Derivative::Products => (Form::Products, None),
            Derivative::Absent => (Form::Absent, None),
        };
        let linear_rows = match structure.linear_rows.len() {
            0 => vec![false; m],
            found if found == m => structure.linear_rows,
            found => return Err(NonlinearError::LinearRows { expected: m, found }),
        };
        let has_constant_jacobian = !linear_rows.contains(&false);
        Ok(Self {
            problem,
            outline,
            jacobian_form,
            hessian_form,
            linear_rows,
            has_constant_jacobian,
            has_constant_hessian: has_constant_jacobian && structure.is_objective_quadratic,
            counts: Evaluations::default(),
            objective: Default::default(),
            gradient: (Key::default(), vec![0.0; n]),
            rows: (Key::default(), vec![0.0; m]),
            jacobian: (Key::default(), jacobian),
            hessian: (Key::default(), hessian),
        })
    }

    /// The problem's outline, in which every huge limit has become an infinity.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// How the problem gives its Jacobian.
    pub fn jacobian_form(&self) -> Form {
        self.jacobian_form
    }

    /// How the problem gives its Hessian.
    pub fn hessian_form(&self) -> Form {
        self.hessian_form
    }

    /// For each row, whether it is known to be linear.
    pub fn linear_rows(&self) -> &[bool] {
        &self.linear_rows
    }

    /// The calls so far.
    pub fn counts(&self) -> Evaluations {
        self.counts
    }

    /// f(x).
    pub fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        let (key, value) = &mut self.objective;
        key.refresh(&[x], || {
            self.counts.objective += 1;
            call("the objective", &self.outline, x, || {
                *value = self.problem.objective(x)?;
                require_finite(&[*value], |_| "it".into())
            })
        })?;
        Ok(*value)
    }

    /// ∇f(x).
    pub fn gradient(&mut self, x: &[f64]) -> Evaluation<&[f64]> {
        let ((key, gradient), outline) = (&mut self.gradient, &self.outline);
        key.refresh(&[x], || {
            self.counts.gradient += 1;
            call("the objective's gradient", outline, x, || {
                self.problem.gradient(x, gradient)?;
                require_finite_by_variable(gradient, outline)
            })
        })?;
        Ok(gradient)
    }

    /// c(x).
    pub fn constraints(&mut self, x: &[f64]) -> Evaluation<&[f64]> {
        let ((key, rows), outline) = (&mut self.rows, &self.outline);
        if !rows.is_empty() {
            key.refresh(&[x], || {
                self.counts.constraints += 1;
                call("the constraints", outline, x, || {
                    self.problem.constraints(x, rows)?;
                    require_finite_by_row(rows, outline)
                })
            })?;
        }
        Ok(rows)
    }
}
