//! Problems whose structure makes each iteration cheap. `docs/structured.md` is their manual.
//!
//! ```
//! use karush::nalgebra::DMatrix;
//! use karush::structured::{self, Svm};
//! use karush::{Settings, Status};
//!
//! let features = DMatrix::from_row_slice(3, 1, &[3.0, 1.0, 0.0]);
//! let svm = Svm::new(features, &[1.0, -1.0, -1.0], 10.0)?;
//! let solution = structured::solve(&svm, &Settings::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.answer.intercept + 2.0).abs() < 1e-6);
//! # Ok::<(), karush::Error>(())
//! ```
//!
//! All are run by the same `mehrotra` and `gondzio` as a sparse program, and so is a [`Structure`]
//! of your own.

mod attempt;
mod solver;

pub use karush_formulations::structured::{
    BoundQp, DataError, DenseQp, Features, Huber, LinearModel, LowRankQp, Setup, Structure, Svm,
};
pub use solver::solve;

use crate::{Accuracy, Algorithm, Statistics, Status};

/// The answer to a structured problem, and how it was reached.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<A> {
    /// How the solve ended.
    pub status: Status,
    /// The objective of the answer. It is infinite for an infeasible or unbounded problem.
    pub objective: f64,
    /// The best answer found. For a quadratic program it is a [`Point`](crate::Point), which holds
    /// a certificate or a ray as a [`Solution`](crate::Solution) does.
    pub answer: A,
    /// Its accuracy on the user's data, unless the problem is infeasible or unbounded.
    pub accuracy: Option<Accuracy>,
    /// What the user should know, such as the cause of a numerical failure.
    pub warnings: Vec<String>,
    /// The steps taken.
    pub iterations: usize,
    /// The method that ran.
    pub algorithm: Algorithm,
    /// The name of the reduced system that gave the answer.
    pub formulation: String,
    /// The name of the backend that solved it.
    pub backend: String,
    /// Counts and times.
    pub statistics: Statistics,
}
