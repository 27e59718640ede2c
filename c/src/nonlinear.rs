//! `karush_nlp`: a [`NonlinearProblem`] whose functions are in C.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};

use crate::arguments::{Array, Triplets, limits, places, size};
use crate::failure::{Message, create, guard, present};

type Function = unsafe extern "C" fn(*const f64, *mut f64, *mut c_void) -> c_int;
type Hessian = unsafe extern "C" fn(*const f64, f64, *const f64, *mut f64, *mut c_void) -> c_int;

#[derive(Clone)]
pub struct Callbacks {
    pub outline: Outline,
    structure: Structure,
    objective: Function,
    gradient: Function,
    constraints: Option<Function>,
    jacobian: Option<Function>,
    hessian: Option<Hessian>,
    data: *mut c_void,
}

impl Callbacks {
    /// Only a problem without rows lacks a function, and then there is nothing to write.
    fn call(
        &self,
        function: Option<Function>,
        x: &[f64],
        output: &mut [f64],
    ) -> Result<(), EvaluationError> {
        let Some(function) = function else { return Ok(()) };
        // SAFETY: the solver sizes both slices by the outline and the structure that C gave.
        filled(output, |output| unsafe { function(x.as_ptr(), output, self.data) })
    }
}

/// An entry that the callback forgets is NaN, and so is reported and not misread.
fn filled(output: &mut [f64], call: impl FnOnce(*mut f64) -> c_int) -> Result<(), EvaluationError> {
    output.fill(f64::NAN);
    match call(output.as_mut_ptr()) {
        0 => Ok(()),
        code => Err(EvaluationError::new(format!("the callback returned {code}"))),
    }
}

impl NonlinearProblem for Callbacks {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        self.structure.clone()
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let mut value = [0.0];
        self.call(Some(self.objective), x, &mut value).map(|()| value[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        self.call(Some(self.gradient), x, gradient)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        self.call(self.constraints, x, values)
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        self.call(self.jacobian, x, entries)
    }

    fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        entries: &mut [f64],
    ) -> Result<(), EvaluationError> {
        let hessian = self.hessian.ok_or_else(|| EvaluationError::new("there is no Hessian"))?;
        // SAFETY: the solver sizes the slices by the outline and the structure that C gave.
        filled(entries, |entries| unsafe {
            hessian(x.as_ptr(), objective_weight, row_weights.as_ptr(), entries, self.data)
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_nlp_new(
    problem: Option<&mut MaybeUninit<Option<Box<Callbacks>>>>,
    variables: c_int,
    lower: Array<f64>,
    upper: Array<f64>,
    objective: Option<Function>,
    gradient: Option<Function>,
    data: *mut c_void,
    message: Message,
) -> c_int {
    create(problem, message, || {
        let variables = size(variables, "variables")?;
        // SAFETY: each array has an entry for each variable.
        let [lower, upper] = unsafe { limits(lower, upper, variables) };
        Ok(Callbacks {
            outline: Outline::new(variables, 0).with_bounds(lower, upper),
            structure: Structure::new(Derivative::Entries(Vec::new()), Derivative::Absent),
            objective: present(objective, "objective")?,
            gradient: present(gradient, "gradient")?,
            constraints: None,
            jacobian: None,
            hessian: None,
            data,
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn karush_nlp_free(_problem: Option<Box<Callbacks>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_nlp_set_constraints(
    problem: Option<&mut Callbacks>,
    rows: c_int,
    row_lower: Array<f64>,
    row_upper: Array<f64>,
    constraints: Option<Function>,
    pattern: Option<&Triplets>,
    jacobian: Option<Function>,
    message: Message,
) -> c_int {
    guard(message, || {
        let (problem, rows) = (present(problem, "nlp")?, size(rows, "rows")?);
        if rows > 0 {
            present(constraints, "constraints")?;
            present(jacobian, "jacobian")?;
            present(pattern, "pattern")?;
        }
        problem.structure.jacobian = Derivative::Entries(places(pattern, "the Jacobian")?);
        // SAFETY: each array has an entry for each row.
        let bounds = unsafe { limits(row_lower, row_upper, rows) };
        [problem.outline.row_lower, problem.outline.row_upper] = bounds;
        (problem.constraints, problem.jacobian) = (constraints, jacobian);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn karush_nlp_set_hessian(
    problem: Option<&mut Callbacks>,
    pattern: Option<&Triplets>,
    hessian: Option<Hessian>,
    message: Message,
) -> c_int {
    guard(message, || {
        let (problem, hessian) = (present(problem, "nlp")?, present(hessian, "hessian")?);
        let places = places(Some(present(pattern, "pattern")?), "the Hessian")?;
        (problem.structure.hessian, problem.hessian) = (Derivative::Entries(places), Some(hessian));
        Ok(())
    })
}
