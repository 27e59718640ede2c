//! `merit-filter-sqp`, `inexact-restoration`, `merit-restoration`, and the parts that they share.

mod inexact_restoration;
mod merit_filter_sqp;
mod merit_restoration;
mod problems;
mod subproblems;
mod together;

use karush::nonlinear::Model;
use karush::nonlinear::methods::Method;
use karush::{Settings, Solution, Solver};

fn solve(model: &mut Model, settings: &Settings, mut method: impl Method) -> Solution {
    Solver::new(settings.clone()).solve_by(model, &mut method).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
