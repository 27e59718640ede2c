//! Optimization methods and presolve for Karush.

pub mod convex;
pub mod presolve;
