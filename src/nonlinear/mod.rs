//! Nonlinear programs, solved to a local optimum.
//!
//! Write the formulas in a [`Model`], which finds their derivatives:
//!
//! ```
//! use karush::nonlinear::{self, Expression, Model};
//! use karush::{Settings, Status};
//!
//! // Problem 71 of Hock and Schittkowski.
//! let mut model = Model::new();
//! let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
//! model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
//! model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
//! model.equate(x.iter().map(|x| x.pow(2)).sum::<Expression>(), 40.0);
//!
//! let solution = nonlinear::solve(&mut model, &Settings::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.objective - 17.0140173).abs() < 1e-6);
//! # Ok::<(), karush::Error>(())
//! ```
//!
//! Or implement [`NonlinearProblem`], and test its derivatives with [`check_derivatives`]:
//!
//! ```
//! use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
//! use karush::{Settings, Solver};
//!
//! /// x ln x. With no Hessian, Karush builds an approximation.
//! struct Entropy(Outline);
//!
//! impl NonlinearProblem for Entropy {
//!     fn outline(&self) -> &Outline {
//!         &self.0
//!     }
//!
//!     fn structure(&mut self) -> Structure {
//!         Structure::new(Derivative::dense(0, 1), Derivative::Absent)
//!     }
//!
//!     fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
//!         Ok(x[0] * x[0].ln())
//!     }
//!
//!     fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
//!         gradient[0] = 1.0 + x[0].ln();
//!         Ok(())
//!     }
//! }
//!
//! let mut problem = Entropy(Outline::new(1, 0).with_bounds([0.0], [9.0]).with_start([1.0]));
//! let solution = Solver::new(Settings::default()).solve_nonlinear(&mut problem)?;
//! assert!((solution.x[0].ln() + 1.0).abs() < 1e-6);
//! # Ok::<(), karush::Error>(())
//! ```
//!
//! To try a method of your own, see [`methods`].

mod drive;
pub mod methods;

pub(crate) use drive::drive;
pub use karush_core::expression::{Expression, Formulas, Model, Variable};
pub use karush_core::nonlinear::{
    AsNonlinear, Complementarity, Derivative, DerivativeFault, Entry, EvaluationError, Evaluations,
    Form, NonlinearError, NonlinearProblem, Outline, Structure, check_derivatives,
};

use crate::{Error, Settings, Solution, Solver};

/// Solves one model, as [`Solver::solve_model`] does.
pub fn solve(model: &mut Model, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_model(model)
}
