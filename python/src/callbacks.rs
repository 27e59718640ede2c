//! Nonlinear programs and least-squares problems whose functions are Python's.

use karush::least_squares::{LeastSquaresProblem, Shape};
use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arrays::{self, Indices, Vector};
use crate::outcome::{Ending, Outcome, detached};
use crate::session::{Options, Raised};

type Evaluation = Result<(), EvaluationError>;

/// The rows and the columns of a matrix's entries.
#[derive(FromPyObject)]
struct Places(Indices, Indices);

impl Places {
    fn pairs(self) -> Vec<(usize, usize)> {
        self.0.0.into_iter().zip(self.1.0).collect()
    }
}

/// An object whose methods take arrays and return one, beside what the solver asks of a problem.
struct Functions<T> {
    object: Py<PyAny>,
    raised: Raised,
    description: T,
}

impl<T> Functions<T> {
    fn call(&self, method: &str, arguments: &[&[f64]], result: &mut [f64]) -> Evaluation {
        // The solver would try shorter and shorter steps before its monitor could stop it.
        if self.raised.is_set() {
            return Err(EvaluationError::new("an exception was raised"));
        }
        let called = self.raised.catch(|py| {
            let arguments = arguments.iter().map(|values| arrays::doubles(py, values));
            let arguments = PyTuple::new(py, arguments.collect::<PyResult<Vec<_>>>()?)?;
            arrays::copy(&self.object.bind(py).call_method1(method, arguments)?, result)
        });
        called.map_err(EvaluationError::new)
    }
}

#[derive(FromPyObject)]
struct Program {
    start: Vector,
    bounds: (Vector, Vector),
    row_limits: (Vector, Vector),
    linear_rows: Vec<bool>,
    jacobian_places: Places,
    hessian_places: Option<Places>,
    has_products: bool,
    observer: Option<Py<PyAny>>,
}

#[pyfunction]
pub fn solve_nonlinear(object: Bound<'_, PyAny>, options: Options) -> Ending<Outcome> {
    let (py, raised) = (object.py(), Raised::default());
    let program: Program = object.extract()?;
    let outline = Outline::default()
        .with_start(program.start.0)
        .with_bounds(program.bounds.0.0, program.bounds.1.0)
        .with_row_bounds(program.row_limits.0.0, program.row_limits.1.0);
    let hessian = match program.hessian_places {
        Some(places) => Derivative::Entries(places.pairs()),
        None if program.has_products => Derivative::Products,
        None => Derivative::Absent,
    };
    let mut structure =
        Structure::new(Derivative::Entries(program.jacobian_places.pairs()), hessian);
    structure.linear_rows = program.linear_rows;

    let mut watch = options.watch(&raised);
    watch.observer = program.observer;
    let mut solver = options.solver(&raised)?.with_monitor(watch);
    let description = (outline, structure);
    let mut functions = Functions { object: object.unbind(), raised: raised.clone(), description };
    detached(py, &raised, || solver.solve_nonlinear(&mut functions).map(Outcome::from))
}

impl NonlinearProblem for Functions<(Outline, Structure)> {
    fn outline(&self) -> &Outline {
        &self.description.0
    }

    fn structure(&mut self) -> Structure {
        self.description.1.clone()
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let mut value = [0.0];
        self.call("objective", &[x], &mut value).map(|()| value[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        self.call("gradient", &[x], gradient)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Evaluation {
        self.call("constraints", &[x], values)
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        self.call("jacobian", &[x], entries)
    }

    fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], entries: &mut [f64]) -> Evaluation {
        self.call("hessian", &[x, &[weight], y], entries)
    }

    fn hessian_product(
        &mut self,
        x: &[f64],
        weight: f64,
        y: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation {
        self.call("hessian_product", &[x, &[weight], y, vector], product)
    }
}

#[derive(FromPyObject)]
struct Fit {
    start: Vector,
    residual_count: usize,
    row_count: usize,
    residual_places: Places,
    jacobian_places: Places,
    hessian_places: Places,
}

#[pyfunction]
pub fn solve_least_squares(object: Bound<'_, PyAny>, options: Options) -> Ending<Outcome> {
    let (py, raised, fit) = (object.py(), Raised::default(), object.extract::<Fit>()?);
    let description = Shape::new(fit.start.0, fit.residual_count, &fit.residual_places.pairs())
        .with_constraints(fit.row_count, &fit.jacobian_places.pairs())
        .with_hessians(&[], &fit.hessian_places.pairs());
    let mut solver = options.solver(&raised)?;
    let functions = Functions { object: object.unbind(), raised: raised.clone(), description };
    detached(py, &raised, || solver.solve_least_squares(&functions).map(Outcome::from))
}

impl LeastSquaresProblem for Functions<Shape> {
    fn shape(&self) -> Shape {
        self.description.clone()
    }

    fn residuals(&self, x: &[f64], values: &mut [f64]) -> Evaluation {
        self.call("residuals", &[x], values)
    }

    fn residual_jacobian(&self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        self.call("residual_jacobian", &[x], entries)
    }

    fn constraints(&self, x: &[f64], values: &mut [f64]) -> Evaluation {
        self.call("constraints", &[x], values)
    }

    fn constraint_jacobian(&self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        self.call("jacobian", &[x], entries)
    }

    fn constraint_hessian(&self, x: &[f64], weights: &[f64], entries: &mut [f64]) -> Evaluation {
        self.call("hessian", &[x, weights], entries)
    }
}
