//! The methods with composite steps, and their parts.

mod byrd_omojokun;
mod equations;
mod feasible_interior;
mod parts;
mod problems;
mod trust_cylinder;

use karush::nonlinear::NonlinearProblem;
use karush::nonlinear::methods::Method;
use karush::{Settings, Solution, Solver, Status};

fn settings(text: &str) -> Settings {
    karush::files::parse_settings(text).unwrap()
}

fn solve(problem: &mut dyn NonlinearProblem, text: &str) -> Solution {
    Solver::new(settings(text)).solve_nonlinear(problem).unwrap()
}

fn solve_by(problem: &mut dyn NonlinearProblem, method: &mut dyn Method, text: &str) -> Solution {
    Solver::new(settings(text)).solve_by(problem, method).unwrap()
}

#[track_caller]
fn assert_optimal(solution: &Solution, objective: f64, case: &str) {
    assert_eq!(solution.status, Status::Optimal, "{case}: {:?}", solution.warnings);
    let error = (solution.objective - objective).abs();
    assert!(error <= 1e-5 * (1.0 + objective.abs()), "{case}: {}", solution.objective);
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// J(x) times `vector`.
fn row_changes(problem: &mut dyn NonlinearProblem, x: &[f64], vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; problem.outline().row_count()];
    problem.jacobian_product(x, vector, &mut product).unwrap();
    product
}

fn row_values(problem: &mut dyn NonlinearProblem, x: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; problem.outline().row_count()];
    problem.constraints(x, &mut values).unwrap();
    values
}
