//! The checks before and after each call of a problem's function.

use super::Evaluation;
use crate::nonlinear::{EvaluationError, Outline};

/// Evaluates at x if that is within the bounds, and names the function in any error.
pub fn call(
    function: &str,
    outline: &Outline,
    x: &[f64],
    evaluate: impl FnOnce() -> Evaluation<()>,
) -> Evaluation<()> {
    let is_inside =
        |((lower, upper), &x): ((f64, f64), &f64)| (lower <= x) & (x <= upper) & x.is_finite();
    let outcome = match outline.bounds().iter().zip(x).position(|entry| !is_inside(entry)) {
        None => evaluate(),
        Some(j) => Err(EvaluationError::new(format!(
            "{} = {} is outside its bounds",
            outline.variable_name(j),
            x[j]
        ))),
    };
    outcome.map_err(|error| EvaluationError::new(format!("cannot evaluate {function}: {error}")))
}

pub fn require_finite(values: &[f64], name: impl Fn(usize) -> String) -> Evaluation<()> {
    match values.iter().position(|value| !value.is_finite()) {
        None => Ok(()),
        Some(index) => Err(EvaluationError::new(format!("{} is {}", name(index), values[index]))),
    }
}

/// Checks a result that has an entry for each row.
pub fn require_finite_by_row(values: &[f64], outline: &Outline) -> Evaluation<()> {
    require_finite(values, |i| format!("row {}", outline.row_name(i)))
}

/// Checks a result that has an entry for each variable.
pub fn require_finite_by_variable(values: &[f64], outline: &Outline) -> Evaluation<()> {
    require_finite(values, |j| format!("its entry for {}", outline.variable_name(j)))
}
