//! Optimization methods and presolve for Karush.

pub mod bilevel;
pub mod blocks;
mod budget;
pub mod convex;
pub mod least_squares;
pub mod nonlinear;
pub mod presolve;

pub use budget::Budget;
