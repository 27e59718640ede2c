//! Linear, quadratic and integer programs.

use std::sync::{Mutex, PoisonError};

use karush::{Error, ProblemError, QuadraticProgram, Status, Stored, VariableKind};
use pyo3::prelude::*;

use crate::arrays::{self, Indices, Triplets, Vector};
use crate::outcome::{Ending, Outcome, QpResult, detached};
use crate::session::{Options, Raised, refusal};

/// Lower and upper limits.
type Limits = (Vector, Vector);

#[pyclass(module = "karush._native")]
pub struct Problem {
    program: QuadraticProgram,
    /// The first rows are Ax = b, and the others Gx ≤ h.
    equations: usize,
}

impl Problem {
    fn copies(&self) -> [Vec<f64>; 5] {
        let (b, h) = self.program.row_bounds().upper.split_at(self.equations);
        let bounds = self.program.bounds();
        [self.program.linear(), h, b, bounds.lower, bounds.upper].map(<[f64]>::to_vec)
    }

    fn assign(&mut self, [q, h, b, lb, ub]: [Vec<f64>; 5]) -> Result<(), ProblemError> {
        let (upper, mut lower) = ([b.as_slice(), &h].concat(), b);
        lower.resize(upper.len(), f64::NEG_INFINITY);
        self.program.set_linear(&q)?;
        self.program.set_row_bounds(&lower, &upper)?;
        self.program.set_bounds(&lb, &ub)
    }

    fn result(&self, outcome: impl Into<Outcome>) -> QpResult {
        QpResult::new(outcome.into(), self.equations)
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(
        quadratic: Triplets,
        linear: Vector,
        rows: Triplets,
        equations: usize,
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
        builder.build().map(|program| Self { program, equations }).map_err(|error| match error {
            ProblemError::Asymmetric { row, column, value, mirror } => refusal(format!(
                "P must be symmetric, with both triangles given, but P[{row}, {column}] is {value} \
                 and P[{column}, {row}] is {mirror}"
            )),
            other => refusal(other),
        })
    }

    /// Copies of q, h, b, lb and ub.
    fn vectors(&self) -> [Vector; 5] {
        self.copies().map(Vector)
    }

    /// Replaces those of the five that are given, if all are plain arrays that fit. Otherwise it
    /// changes nothing and says so, and Python converts them or names the fault.
    fn replace(&mut self, given: [Option<Bound<'_, PyAny>>; 5]) -> PyResult<bool> {
        let mut vectors = self.copies();
        for (vector, array) in vectors.iter_mut().zip(&given) {
            if array.as_ref().is_some_and(|array| !arrays::copy_if_plain(array, vector)) {
                return Ok(false);
            }
        }
        let earlier = self.copies();
        let is_accepted = self.assign(vectors).is_ok();
        if !is_accepted {
            self.assign(earlier).map_err(refusal)?;
        }
        Ok(is_accepted)
    }

    fn solve(&self, py: Python<'_>, options: Options) -> Ending<QpResult> {
        let raised = Raised::default();
        let solver = options.solver(&raised)?;
        detached(py, &raised, || solver.solve_once(&self.program).map(|found| self.result(found)))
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

    fn solve(&mut self, py: Python<'_>, problem: &Problem, is_warm: bool) -> Ending<QpResult> {
        let (Self { solver, raised, last }, program) = (self, &problem.program);
        let solver = solver.get_mut().unwrap_or_else(PoisonError::into_inner);
        detached(py, raised, || -> Result<_, Error> {
            let start = last.take().filter(|(x, y)| is_warm && program.check_start(x, y).is_ok());
            let solution = match start {
                Some((x, y)) => solver.solve_from(program, &x, &y)?,
                None => solver.solve(program)?,
            };
            if solution.status == Status::Optimal {
                *last = Some((solution.x.clone(), solution.y.clone()));
            }
            Ok(problem.result(solution))
        })
    }
}
