//! Smooth convex objectives through callbacks, solved by PDCO.
//!
//! ```
//! use karush::pdco::{self, CallbackError, Hessian, Objective, SmoothProblem};
//! use karush::{Settings, Status};
//!
//! struct Entropy;
//!
//! impl Objective for Entropy {
//!     fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
//!         Ok(x.iter().map(|x| x * x.ln()).sum())
//!     }
//!
//!     fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
//!         gradient.iter_mut().zip(x).for_each(|(entry, x)| *entry = 1.0 + x.ln());
//!         Ok(())
//!     }
//!
//!     fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
//!         Ok(Hessian::Diagonal(x.iter().map(|x| x.recip()).collect()))
//!     }
//! }
//!
//! let problem = SmoothProblem::builder(2, &Entropy)
//!     .equations([(0, 0, 1.0), (0, 1, 1.0)], [1.0])
//!     .bounds([0.0; 2], [f64::INFINITY; 2])
//!     .build()?;
//! let solution = pdco::solve(&problem, &Settings::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x[0] - 0.5).abs() < 1e-7);
//! # Ok::<(), karush::Error>(())
//! ```

mod matrix_free;
mod program;
mod run;

pub use karush_formulations::regularized::{
    CallbackError, Diagonal, Hessian, Objective, SmoothError, SmoothProblem, SmoothProblemBuilder,
};
pub(crate) use matrix_free::MatrixFreePair;
pub(crate) use program::solve_program;
pub(crate) use run::{Answer, solve_smooth};

use crate::{Algorithm, Error, Settings, Solution, Solver};

/// Solves one problem. For a monitor, a cancel flag or a registry, see [`Solver::solve_smooth`].
pub fn solve(problem: &SmoothProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_smooth(problem)
}

/// Refuses the settings that a smooth problem could not honour.
pub(crate) fn require_suitable(settings: &Settings) -> Result<(), SmoothError> {
    match settings.algorithm.filter(|&algorithm| algorithm != Algorithm::Pdco) {
        Some(algorithm) => Err(SmoothError::Algorithm { algorithm }),
        None if settings.deltas().is_some() => Err(SmoothError::Deltas),
        None => Ok(()),
    }
}

/// Marks a [`Solution`] whose status, objective and accuracy are those of a regularized problem.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Regularized {
    /// δ1, or the largest entry of D₁.
    pub delta1: f64,
    /// δ2, or the largest entry of D₂.
    pub delta2: f64,
    /// φ(x): the objective without its two regularizing terms.
    pub phi: f64,
    /// ‖D₂r‖∞, the most by which x misses a row.
    pub row_error: f64,
}
