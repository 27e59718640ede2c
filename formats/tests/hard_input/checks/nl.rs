//! What must hold of the `.nl` reader, whatever the bytes.

use karush_core::expression::Model;
use karush_core::nonlinear::{Derivative, EvaluationError, NonlinearProblem};
use karush_formats::nl;

/// Returns whether the bytes were accepted. Each evaluation must fail or give finite numbers.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(nl::File { mut model, .. }) = nl::parse(bytes).map_err(|error| error.to_string()) else {
        return false;
    };
    let start = model.outline().start.clone();
    let other: Vec<_> = (0..start.len()).map(|j| 0.5 + j as f64).collect();
    [start, other].iter().for_each(|x| evaluate(&mut model, x));
    if let Some(program) = model.to_quadratic() {
        assert_eq!(program.variable_count(), model.outline().variable_count());
    }
    true
}

fn evaluate(model: &mut Model, x: &[f64]) {
    let (structure, rows) = (model.structure(), model.outline().row_count());
    assert_eq!(structure.linear_rows.len(), rows);
    let weights = vec![1.0; rows];
    assert_finite(1, |value| model.objective(x).map(|objective| value[0] = objective));
    assert_finite(x.len(), |gradient| model.gradient(x, gradient));
    assert_finite(rows, |values| model.constraints(x, values));
    if let Derivative::Entries(places) = structure.jacobian {
        assert_finite(places.len(), |entries| model.jacobian(x, entries));
    }
    if let Derivative::Entries(places) = structure.hessian {
        assert_finite(places.len(), |entries| model.hessian(x, 1.0, &weights, entries));
    }
}

#[track_caller]
fn assert_finite(length: usize, fill: impl FnOnce(&mut [f64]) -> Result<(), EvaluationError>) {
    let mut values = vec![f64::NAN; length];
    assert!(
        fill(&mut values).is_err() || values.iter().all(|value| value.is_finite()),
        "{values:?}"
    );
}
