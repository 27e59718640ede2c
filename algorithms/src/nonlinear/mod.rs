//! Methods for nonlinear programs.
