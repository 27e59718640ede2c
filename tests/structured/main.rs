//! The structured problems, from the library and from the command.

mod command;
mod fits;
mod generate;
mod programs;
mod solver;
mod steps;

use std::fmt::Debug;

use karush::structured::{self, Solution, Structure};
use karush::{Algorithm, QuadraticProgram, Settings, Status};

/// Solves by both methods. Each must reach the optimum in its first run, and they must agree.
#[track_caller]
fn optimum<S: Structure<Answer: Debug>>(structure: &S) -> Solution<S::Answer> {
    let [first, second] = [Algorithm::Mehrotra, Algorithm::Gondzio].map(|algorithm| {
        let mut settings = Settings::default();
        settings.algorithm = Some(algorithm);
        structured::solve(structure, &settings).unwrap()
    });
    for solution in [&first, &second] {
        let Solution { status, warnings, accuracy, algorithm, .. } = solution;
        assert!(
            *status == Status::Optimal && warnings.is_empty(),
            "{algorithm} {status} {warnings:?} {accuracy:?}"
        );
    }
    assert_close(first.objective, second.objective, 1e-6);
    second
}

#[track_caller]
fn general_optimum(problem: &QuadraticProgram) -> karush::Solution {
    let solution = karush::solve(problem, &Settings::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    solution
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_says(text: impl ToString, phrase: &str) {
    let text = text.to_string();
    assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
}
