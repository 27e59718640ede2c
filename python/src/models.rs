//! Support vector machines and Huber regression.

use karush::nalgebra::DMatrix;
use karush::structured::{Features, Huber, LinearModel, Structure, Svm};
use pyo3::prelude::*;

use crate::arrays::{Triplets, Vector};
use crate::outcome::{Ending, detached};
use crate::session::{Options, Raised, refusal};

/// A sparse or a dense matrix, with a row for each sample.
fn features(matrix: &Bound<'_, PyAny>) -> PyResult<Features> {
    if matrix.hasattr("rows")? {
        return Ok(matrix.extract::<Triplets>()?.into_matrix().to_csc().into());
    }
    let (samples, count) = matrix.getattr("shape")?.extract()?;
    let Vector(by_columns) = matrix.getattr("T")?.extract()?;
    Ok(DMatrix::from_vec(samples, count, by_columns).into())
}

#[derive(IntoPyObject)]
pub struct Fitted {
    status: String,
    weights: Vector,
    intercept: f64,
    iterations: usize,
}

#[pyfunction]
pub fn fit_svm(
    samples: Bound<'_, PyAny>,
    labels: Vector,
    weights: Vector,
    penalty: f64,
    options: Options,
) -> Ending<Fitted> {
    let svm = Svm::weighted(features(&samples)?, &labels.0, &weights.0, penalty);
    fit(samples.py(), svm.map_err(refusal)?, &options)
}

#[pyfunction]
pub fn fit_huber(
    samples: Bound<'_, PyAny>,
    responses: Vector,
    cutoff: f64,
    has_intercept: bool,
    options: Options,
) -> Ending<Fitted> {
    let build = if has_intercept { Huber::with_intercept } else { Huber::new };
    let huber = build(features(&samples)?, &responses.0, cutoff);
    fit(samples.py(), huber.map_err(refusal)?, &options)
}

fn fit(
    py: Python<'_>,
    structure: impl Structure<Answer = LinearModel> + Sync,
    options: &Options,
) -> Ending<Fitted> {
    let raised = Raised::default();
    let mut solver = options.solver(&raised)?;
    detached(py, &raised, || {
        solver.solve_structured(&structure).map(|solution| Fitted {
            status: solution.status.to_string(),
            weights: Vector(solution.answer.weights),
            intercept: solution.answer.intercept,
            iterations: solution.iterations,
        })
    })
}
