//! How a solve ended, as the dictionary that Python gets.

use std::fmt::Display;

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
