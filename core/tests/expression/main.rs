//! Models written as formulas, and their derivatives.

mod derivatives;
mod failures;
mod modelling;
mod quadratic;
mod sizes;

use karush_core::expression::{Expression, Model, Variable};
use karush_core::nonlinear::{Derivative, EvaluationError, NonlinearProblem};

/// A model that minimizes a formula in N free variables.
fn minimizing<const N: usize>(formula: impl FnOnce([Variable; N]) -> Expression) -> Model {
    let mut model = Model::new();
    let variables = [0.0; N].map(|start| model.variable(.., start));
    model.minimize(formula(variables));
    model
}

fn places(derivative: Derivative) -> Vec<(usize, usize)> {
    match derivative {
        Derivative::Entries(places) => places,
        other => panic!("expected entries, found {other:?}"),
    }
}

fn gradient(model: &mut Model, x: &[f64]) -> Result<Vec<f64>, EvaluationError> {
    let mut gradient = vec![f64::NAN; x.len()];
    model.gradient(x, &mut gradient).map(|()| gradient)
}

/// The Hessian of the Lagrangian in full, row by row.
fn hessian(
    model: &mut Model,
    x: &[f64],
    objective_weight: f64,
    row_weights: &[f64],
) -> Result<Vec<f64>, EvaluationError> {
    let places = places(model.structure().hessian);
    let mut entries = vec![f64::NAN; places.len()];
    model.hessian(x, objective_weight, row_weights, &mut entries)?;
    let mut full = vec![0.0; x.len() * x.len()];
    for ((row, column), entry) in places.into_iter().zip(entries) {
        assert!(row <= column);
        full[row * x.len() + column] += entry;
        full[column * x.len() + row] = full[row * x.len() + column];
    }
    Ok(full)
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let scale = expected.iter().fold(1.0, |scale, entry| entry.abs().max(scale));
    let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * scale;
    assert!(found.iter().zip(expected).all(agrees), "{found:?} is not {expected:?}");
}
