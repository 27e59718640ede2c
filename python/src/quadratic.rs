//! Linear, quadratic and integer programs.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use karush::{
    Algorithm, Error, ProblemError, QuadraticProgram, Status, Stored, VariableKind, integer,
};
use pyo3::prelude::*;

use crate::arrays::{Indices, Triplets, Vector};
use crate::outcome::{Ending, Outcome, detached};
use crate::session::{Options, Raised, refusal};

/// Lower and upper limits.
type Limits = (Vector, Vector);

#[pyclass(module = "karush._native")]
pub struct Problem(QuadraticProgram);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        quadratic: Triplets,
        linear: Vector,
        rows: Triplets,
        row_limits: Limits,
        bounds: Limits,
        integers: Indices,
    ) -> PyResult<Self> {
        let mut kinds = vec![VariableKind::Continuous; linear.0.len()];
        for index in integers.0 {
            *kinds.get_mut(index).ok_or_else(|| refusal("no such variable"))? =
                VariableKind::Integer;
        }
        let builder = QuadraticProgram::builder(linear.0.len())
            .quadratic(Stored::Full, &quadratic.into_matrix())
            .linear(linear.0)
            .constraints(&rows.into_matrix(), row_limits.0.0, row_limits.1.0)
            .bounds(bounds.0.0, bounds.1.0)
            .kinds(kinds);
        builder.build().map(Self).map_err(|error| match error {
            ProblemError::Asymmetric { row, column, value, mirror } => refusal(format!(
                "P must be symmetric, with both triangles given, but P[{row}, {column}] is {value} \
                 and P[{column}, {row}] is {mirror}"
            )),
            other => refusal(other),
        })
    }

    fn set_linear(&mut self, linear: Vector) -> PyResult<()> {
        self.0.set_linear(&linear.0).map_err(refusal)
    }

    fn set_row_limits(&mut self, lower: Vector, upper: Vector) -> PyResult<()> {
        self.0.set_row_bounds(&lower.0, &upper.0).map_err(refusal)
    }

    fn set_bounds(&mut self, lower: Vector, upper: Vector) -> PyResult<()> {
        self.0.set_bounds(&lower.0, &upper.0).map_err(refusal)
    }

    fn solve(&self, py: Python<'_>, options: Options) -> Ending<Outcome> {
        let raised = Raised::default();
        let solver = options.solver(&raised)?;
        detached(py, &raised, || solver.solve_once(&self.0).map(Outcome::from))
    }

    fn solve_integer(&self, py: Python<'_>, options: Options) -> Ending<Outcome> {
        let (raised, started) = (Raised::default(), Instant::now());
        let solver = integer::Solver::new(options.settings()?);
        let (cancel, mut watch) = (solver.cancel_flag(), options.watch(&raised));
        let mut solver = solver.with_monitor(move |_| {
            if watch.glance().is_break() {
                cancel.cancel();
            }
        });
        detached(py, &raised, move || {
            solver.solve_integer(&self.0).map(|found| Outcome {
                status: found.status.to_string(),
                objective: found.objective.unwrap_or(f64::NAN),
                x: found.x.map(Vector),
                y: None,
                z: None,
                residuals: None,
                iterations: found.nodes,
                seconds: started.elapsed().as_secs_f64(),
                algorithm: Algorithm::BranchAndBound.name(),
                formulation: String::new(),
                backend: solver.engine().name().into(),
                warnings: found.note.into_iter().collect(),
                is_warm: false,
            })
        })
    }
}

#[pyclass(module = "karush._native")]
pub struct Solver {
    /// The lock is never taken. It lets Python hand the solver to another thread.
    solver: Mutex<karush::Solver>,
    raised: Raised,
    /// x and y, if the last solve was optimal.
    last: Option<(Vec<f64>, Vec<f64>)>,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(options: Options) -> PyResult<Self> {
        let raised = Raised::default();
        Ok(Self { solver: options.solver(&raised)?.into(), raised, last: None })
    }

    fn solve(&mut self, py: Python<'_>, problem: &Problem, is_warm: bool) -> Ending<Outcome> {
        let (Self { solver, raised, last }, Problem(problem)) = (self, problem);
        let solver = solver.get_mut().unwrap_or_else(PoisonError::into_inner);
        detached(py, raised, || -> Result<_, Error> {
            let start = last.take().filter(|(x, y)| is_warm && problem.check_start(x, y).is_ok());
            let solution = match start {
                Some((x, y)) => solver.solve_from(problem, &x, &y)?,
                None => solver.solve(problem)?,
            };
            if solution.status == Status::Optimal {
                *last = Some((solution.x.clone(), solution.y.clone()));
            }
            Ok(solution.into())
        })
    }
}
