//! Checks that a backend or a formulation keeps the promises of its trait.
//!
//! Call [`check_backend`] or [`check_formulation`] from a test of your own, or run
//! `karush check-plugin LIBRARY`. The problems are small, well conditioned and the same every time,
//! so a failure is a fault and not bad luck.

mod backend;
mod formulation;
mod matrices;
mod systems;

pub use backend::check_backend;
pub use formulation::check_formulation;

use std::fmt;

use karush_core::vector::{largest, largest_of};

use crate::panics::caught;

/// The outcome of every check on one part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// The part's name.
    pub part: String,
    /// Each check's name and outcome.
    pub checks: Vec<(&'static str, Outcome)>,
}

/// The outcome of one check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The part did what it should.
    Passed,
    /// The check does not apply, for this reason.
    Skipped(String),
    /// The part is at fault, in this way.
    Failed(String),
}

impl Report {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        !self.checks.iter().any(|(_, outcome)| matches!(outcome, Outcome::Failed(_)))
    }

    /// Panics with the whole report if a check failed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "{self}");
    }

    fn new(part: &str) -> Self {
        Self { part: part.into(), checks: Vec::new() }
    }

    /// Runs a check, which ends early with the outcome that it returns as an error.
    fn run(&mut self, name: &'static str, check: impl FnOnce() -> Check) {
        let outcome = caught(check).unwrap_or_else(fail);
        self.checks.push((name, outcome.err().unwrap_or(Outcome::Passed)));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.part, if self.passed() { "passed" } else { "FAILED" })?;
        self.checks.iter().try_for_each(|(name, outcome)| match outcome {
            Outcome::Passed => write!(formatter, "\n  ok       {name}"),
            Outcome::Skipped(reason) => write!(formatter, "\n  skipped  {name}: {reason}"),
            Outcome::Failed(fault) => write!(formatter, "\n  FAILED   {name}: {fault}"),
        })
    }
}

type Check<T = ()> = Result<T, Outcome>;

fn fail<T>(fault: String) -> Check<T> {
    Err(Outcome::Failed(fault))
}

/// Adds to the message of a failure.
fn explain<T>(check: Check<T>, extend: impl FnOnce(String) -> String) -> Check<T> {
    check.map_err(|outcome| match outcome {
        Outcome::Failed(fault) => Outcome::Failed(extend(fault)),
        other => other,
    })
}

/// Turns the error of a call that should have worked into a failure.
fn require<T>(call: &str, result: Result<T, impl fmt::Display>) -> Check<T> {
    result.or_else(|error| fail(format!("`{call}` returned an error: {error}")))
}

/// The largest difference, relative to the expected vector or to 1. NaN makes it infinite.
fn distance(found: &[f64], expected: &[f64]) -> f64 {
    largest_of(found.iter().zip(expected).map(|(a, b)| a - b)) / largest(expected).max(1.0)
}

/// A vector with no pattern that could hide a fault.
fn irregular(length: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| (0.5 + random.f64()) * if random.bool() { 1.0 } else { -1.0 }).collect()
}
