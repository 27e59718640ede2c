//! Optimization methods and presolve for Karush.

pub mod presolve;
