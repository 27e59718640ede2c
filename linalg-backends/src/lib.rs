//! Linear solvers for Karush.
