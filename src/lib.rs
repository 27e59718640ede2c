//! Karush solves linear, quadratic and [`nonlinear`] programs, and lets you replace the
//! formulation of the Newton system and the linear solver.
//!
//! ```
//! use karush::{QuadraticProgram, Settings, Status, Stored};
//!
//! // Minimize x₀² + x₁² − 4x₀ subject to x₀ + x₁ = 1 and 0 ≤ x ≤ 0.8.
//! let problem = QuadraticProgram::builder(2)
//!     .quadratic(Stored::Upper, [(0, 0, 2.0), (1, 1, 2.0)])
//!     .linear([-4.0, 0.0])
//!     .constraints([(0, 0, 1.0), (0, 1, 1.0)], [1.0], [1.0])
//!     .bounds([0.0, 0.0], [0.8, 0.8])
//!     .build()?;
//! let solution = karush::solve(&problem, &Settings::default())?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x[0] - 0.8).abs() < 1e-7);
//! # Ok::<(), karush::Error>(())
//! ```
//!
//! A [`Solver`] solves a sequence of problems with one analysis, and takes a monitor, a stop test,
//! a start point or a [`Registry`] of your own. The traits to write those against are in [`seams`].

pub mod bilevel;
pub mod blocks;
mod convex;
mod defaults;
mod error;
mod extension;
pub mod files;
pub mod integer;
pub mod lab;
pub mod least_squares;
pub mod nonlinear;
pub mod nonsmooth;
pub mod pdco;
mod solution;
mod solver;
pub mod structured;

pub use defaults::{CONVEX_ALGORITHM, NONLINEAR_ALGORITHM, NONSMOOTH_ALGORITHM, builtin_registry};
pub use error::Error;
pub use extension::extend_registry;
pub use karush_core::check::{Accuracy, Conflict, Limit, Tolerances, Violation, accuracy};
pub use karush_core::point::Point;
pub use karush_core::problem::{
    Field, INFINITE_BOUND, Intervals, MatrixInput, ProblemError, QuadraticProgram,
    QuadraticProgramBuilder, Sense, Stored, VariableKind,
};
pub use karush_core::progress::{CancelFlag, Iteration, Monitor, Phase, StopTest, Verdict};
pub use karush_core::registry::{Registry, RegistryError, UnknownName};
pub use karush_core::settings::{self, Algorithm, Family, InvalidSetting, Settings};
pub use karush_core::status::Status;
pub use karush_formats as formats;
pub use karush_plugins as plugins;
pub use solution::{Solution, Start, Statistics};
pub use solver::{Solver, solve};
pub use {nalgebra, sprs};

/// The traits behind the solver, for those who write a part of their own.
pub mod seams {
    pub use karush_algorithms::convex::{DefaultStopTest, LeastSquaresStart, OoqpStart};
    pub use karush_core::backend::{
        Allowance, Analysis, Backend, Capabilities, Factorization, Inertia, LinearError,
        MatrixClass, SystemMatrix,
    };
    pub use karush_core::formulation::{Footprint, Formulation};
    pub use karush_core::interior::{
        Aim, Iterate, LinearSystem, Measures, PrimalDual, ProblemData, Residual, Residuals,
        StartPoint, Variables,
    };
    pub use karush_core::newton::{
        Assembler, Blocks, Bound, Candidates, Curvature, LinearWork, Mismatch, NewtonSolver, Parts,
        compatible,
    };
    pub use karush_core::operator::{Operator, Sparse, Symmetric, columns};
    pub use karush_formulations::general::GeneralProblem;
    pub use karush_linalg_backends::{Cg, Gmres, Half, Krylov, Lsmr, Minres, Preconditioner};
}

#[cfg(doctest)]
mod manual;
