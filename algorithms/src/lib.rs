//! Optimization methods and presolve for Karush.

pub mod bilevel;
pub mod convex;
pub mod nonlinear;
pub mod presolve;
