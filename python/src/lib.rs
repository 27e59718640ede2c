//! `karush._native`, the extension module under the Python package.
//!
//! The package checks and converts what users give it, so this takes only arrays of doubles and of
//! 64-bit integers. `karush/_native.pyi` has the signatures.

mod arrays;
mod backend;
mod callbacks;
mod host;
mod models;
mod outcome;
mod quadratic;
mod session;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        callbacks::{solve_least_squares, solve_nonlinear},
        host::run_command,
        models::{fit_huber, fit_svm},
        quadratic::{Problem, Solver},
        session::check_settings,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
