//! The methods that end at second-order points: `primal-dual-tr` and `negative-curvature`.

mod both;
mod negative_curvature;
mod primal_dual_tr;
mod problems;
mod subproblem;

use karush::nonlinear::Model;
use karush::{Algorithm, Settings, Solution, Solver, Status};

/// Settings under which an observer sees the problem in its own units.
fn unscaled(algorithm: Algorithm) -> Settings {
    let mut settings = Settings::default();
    (settings.algorithm, settings.scaling) = (Some(algorithm), false);
    settings
}

fn solve(mut model: Model, settings: Settings) -> Solution {
    Solver::new(settings).solve_nonlinear(&mut model).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_optimum(solution: &Solution, objective: f64) {
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.warnings);
    assert_close(solution.objective, objective, 1e-6 * (1.0 + objective.abs()));
}
