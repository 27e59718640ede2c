//! How a solve ended, as the dictionary that Python gets.

use std::collections::BTreeMap;
use std::fmt::Display;

use karush::pdco::Regularized;
use karush::{Solution, Start};
use pyo3::prelude::*;

use crate::arrays::Vector;
use crate::session::{Raised, refusal};

#[derive(IntoPyObject)]
pub struct Outcome {
    pub status: String,
    pub objective: f64,
    pub x: Option<Vector>,
    pub y: Option<Vector>,
    pub z: Option<Vector>,
    pub residuals: Option<(f64, f64, f64)>,
    pub regularized: Option<Numbers>,
    pub iterations: usize,
    pub seconds: f64,
    pub algorithm: &'static str,
    pub formulation: String,
    pub backend: String,
    pub warnings: Vec<String>,
    pub is_warm: bool,
}

impl From<Solution> for Outcome {
    fn from(solution: Solution) -> Self {
        // Where there is a z there is a y, which is empty only for want of rows.
        let has_multipliers = solution.accuracy.is_some() || !solution.z.is_empty();
        let has_x = solution.accuracy.is_some() || !solution.x.is_empty();
        Self {
            status: solution.status.to_string(),
            objective: solution.objective,
            x: has_x.then_some(Vector(solution.x)),
            y: has_multipliers.then_some(Vector(solution.y)),
            z: has_multipliers.then_some(Vector(solution.z)),
            residuals: solution.accuracy.map(|of| (of.primal.size, of.dual.size, of.gap.size)),
            regularized: solution.regularized.map(numbers),
            iterations: solution.iterations,
            seconds: solution.statistics.total_time.as_secs_f64(),
            algorithm: solution.algorithm.name(),
            formulation: solution.formulation,
            backend: solution.backend,
            warnings: solution.warnings,
            is_warm: solution.start == Start::Warm,
        }
    }
}

type Numbers = BTreeMap<&'static str, f64>;

fn numbers(Regularized { delta1, delta2, phi, row_error, .. }: Regularized) -> Numbers {
    [("delta1", delta1), ("delta2", delta2), ("phi", phi), ("row_error", row_error)].into()
}

/// The fields of `karush.QpResult`.
#[derive(IntoPyObject)]
pub struct QpResult {
    status: String,
    objective: f64,
    x: Option<Vector>,
    ray: Option<Vector>,
    y: Option<Vector>,
    z: Option<Vector>,
    z_box: Option<Vector>,
    residuals: Option<(f64, f64, f64)>,
    regularized: Option<Numbers>,
    iterations: usize,
    seconds: f64,
    algorithm: &'static str,
    formulation: Option<String>,
    backend: Option<String>,
    warnings: Vec<String>,
    is_warm: bool,
}

impl QpResult {
    pub fn new(outcome: Outcome, equations: usize) -> Self {
        // Subtracting, unlike negating, makes no −0.
        let negated = |values: &[f64]| Vector(values.iter().map(|value| 0.0 - value).collect());
        let (y, z) = outcome.y.as_ref().map(|rows| rows.0.split_at(equations)).unzip();
        let is_unbounded = outcome.status == "unbounded";
        let (x, ray) = if is_unbounded { (None, outcome.x) } else { (outcome.x, None) };
        Self {
            status: outcome.status,
            objective: outcome.objective,
            x,
            ray,
            y: y.map(negated),
            z: z.map(negated),
            z_box: outcome.z.map(|bounds| negated(&bounds.0)),
            residuals: outcome.residuals,
            regularized: outcome.regularized,
            iterations: outcome.iterations,
            seconds: outcome.seconds,
            algorithm: outcome.algorithm,
            formulation: Some(outcome.formulation).filter(|name| !name.is_empty()),
            backend: Some(outcome.backend).filter(|name| !name.is_empty()),
            warnings: outcome.warnings,
            is_warm: outcome.is_warm,
        }
    }
}

/// An answer, and the exception that cut its solve short. Python raises that, once it has attached
/// the answer to a Ctrl-C.
pub type Ending<T> = PyResult<(T, Option<PyErr>)>;

/// Solves without the interpreter's lock.
pub fn detached<T: Send, E: Display + Send>(
    py: Python<'_>,
    raised: &Raised,
    solve: impl FnOnce() -> Result<T, E> + Send,
) -> Ending<T> {
    let answer = py.detach(solve);
    // A signal that came after the last glance would otherwise take the answer with it.
    _ = raised.catch(|py| py.check_signals());
    match (answer, raised.take()) {
        (Ok(answer), exception) => Ok((answer, exception)),
        (Err(error), exception) => Err(exception.unwrap_or_else(|| refusal(error))),
    }
}
