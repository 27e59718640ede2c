//! Nonlinear programs written as formulas, with exact derivatives.
//!
//! ```
//! use karush_core::expression::{Expression, Model};
//! use karush_core::nonlinear::NonlinearProblem;
//!
//! // Problem 71 of Hock and Schittkowski.
//! let mut model = Model::new();
//! let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
//! model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
//! model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
//! model.equate(x.iter().map(|x| x.pow(2)).sum::<Expression>(), 40.0);
//!
//! let mut gradient = [0.0; 4];
//! model.gradient(&[1.0, 5.0, 5.0, 1.0], &mut gradient)?;
//! assert_eq!(gradient, [12.0, 1.0, 2.0, 11.0]);
//! # Ok::<(), karush_core::nonlinear::EvaluationError>(())
//! ```
//!
//! A [`Model`] keeps its formulas in one graph, in which equal subexpressions are one node. The
//! first evaluation flattens that into a tape. A forward sweep gives each node its sparse gradient,
//! and a reverse sweep its weight in the Lagrangian. The Hessian is then a weighted sum of outer
//! products of those gradients, so only the nonlinear operations contribute to it, each on the
//! variables that it depends on.

mod assembly;
mod curvature;
mod evaluator;
mod failure;
mod formula;
mod gradients;
mod graph;
mod interner;
mod model;
mod notation;
mod operation;
mod problem;
mod quadratic;
mod substitution;
mod tape;

pub use formula::{Expression, Variable};
pub use model::Model;
pub use substitution::Formulas;
