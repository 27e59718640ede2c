//! Optimization methods and presolve for Karush.

pub mod bilevel;
mod budget;
pub mod convex;
pub mod nonlinear;
pub mod presolve;

pub use budget::Budget;
