//! Optimization methods and presolve for Karush.
