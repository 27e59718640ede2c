//! Nonlinear least squares with equations.
