//! Bilevel problems given by formulas: `bipa`, Pareto sets, and `.nl` files with levels.

mod bipa;
mod classes;
mod colson;
mod command;
mod limits;
mod pareto;
mod pareto_problems;

use karush::bilevel::nonlinear::{BilevelProblem, Step};
use karush::{Algorithm, Settings, Solution, Solver};

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

fn named(algorithm: Algorithm) -> Settings {
    let mut settings = Settings::default();
    settings.algorithm = Some(algorithm);
    settings
}

fn traced(problem: &BilevelProblem, settings: &Settings) -> (Solution, Vec<Step>) {
    let (mut solver, mut steps) = (Solver::new(settings.clone()), Vec::new());
    let solution =
        solver.solve_nonlinear_bilevel_observed(problem, &mut |step| steps.push(step.clone()));
    (solution.unwrap(), steps)
}
