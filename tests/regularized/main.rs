//! `regularized-sqp` and constrained least squares, and the parts that they share.

#[path = "../../examples/curve_fitting.rs"]
mod curve_fitting;
mod least_squares;
mod parts;
mod sqp;
mod terms;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:e} is not {expected:e}");
}

#[test]
fn the_curve_fitting_example_runs() {
    curve_fitting::main().unwrap();
}
