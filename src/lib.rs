//! Karush solves linear, quadratic, nonlinear and bilevel programs, and lets you replace the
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
//! Every kind of problem takes the same [`Settings`], and is refused with the same [`Error`]. One
//! [`Solver`] solves them all, and takes a monitor, a stop test or a [`Registry`] of your own.
//!
//! | Problem | Stated as | Solved by |
//! |---|---|---|
//! | Linear, convex quadratic or [`integer`] | [`QuadraticProgram`] | [`solve`], [`Solver::solve`] |
//! | [`nonlinear`] | Formulas or callbacks | [`Solver::solve_model`], [`Solver::solve_nonlinear`] |
//! | [`bilevel`] | Rows and followers | [`Solver::solve_bilevel`], [`Solver::solve_nonlinear_bilevel`] |
//! | [`structured`]: dense, low-rank, SVM, Huber | Matrices | [`Solver::solve_structured`] |
//! | [`least_squares`] | Residuals | [`Solver::solve_least_squares`] |
//! | [`nonsmooth`] | A model and a regularizer | [`Solver::solve_regularized`] |
//! | Smooth and convex, for [`pdco`] | Callbacks | [`Solver::solve_smooth`] |
//! | In [`blocks`] | Callbacks and sets | [`Solver::solve_blocks`] |
//!
//! [`formats`] reads problem files, and [`files`] has those of settings and solutions. The traits
//! for a part of your own are in [`seams`]; [`plugins`] loads such parts, and [`lab`] measures them.
//! `docs/compatibility.md` says what later releases keep.

// The command names the library as any other program would.
#[cfg(feature = "command")]
extern crate self as karush;

pub mod bilevel;
pub mod blocks;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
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
mod search;
mod solution;
mod solver;
pub mod structured;

pub use defaults::builtin_registry;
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
pub use karush_core::settings::{Algorithm, Family, InvalidSetting, Settings};
pub use karush_core::status::{Guarantee, Status};
pub use karush_formats as formats;
pub use karush_plugins as plugins;
pub use solution::{Solution, Start, Statistics};
pub use solver::{Solver, solve};
pub use {nalgebra, sprs};

/// The parameters of each method, which are fields of [`Settings`].
///
/// ```
/// use karush::settings::interior::BarrierUpdate;
///
/// let mut settings = karush::Settings::default();
/// settings.time_limit = Some(60.0);
/// settings.interior.barrier = BarrierUpdate::Monotone;
/// let text = "time_limit = 60\ninterior.barrier = 'monotone'";
/// assert_eq!(karush::files::parse_settings(text), Ok(settings));
/// ```
pub mod settings {
    pub use karush_core::settings::{
        bilevel, bipa, byrd_omojokun, exact_penalty, feasible_interior, inexact_restoration,
        interior, merit_filter_sqp, merit_restoration, negative_curvature, pareto, pdco,
        primal_dual_tr, regularized_sqp, ripm, trust_cylinder,
    };
}

/// The traits behind the solver, for those who write a part of their own.
///
/// Add a [`Backend`](seams::Backend) or a [`Formulation`](seams::Formulation) to a [`Registry`], and
/// name it in the settings. `docs/write-a-backend.md`, `docs/write-a-formulation.md` and
/// `docs/exploit-structure.md` each build a part from start to end.
///
/// ```
/// use karush::seams::{Curvature, compatible};
///
/// let registry = karush::builtin_registry();
/// let (k3, cholesky) = (registry.formulation("k3")?, registry.backend("faer-cholesky")?);
/// assert!(compatible(k3, cholesky, Curvature::Convex).is_err());
/// # Ok::<(), karush::UnknownName>(())
/// ```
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
        Assembler, Blocks, Bound, Curvature, LinearWork, Mismatch, NewtonSolver, Parts, compatible,
    };
    pub use karush_core::operator::{Operator, Sparse, Symmetric, columns};
    pub use karush_formulations::general::GeneralProblem;
    pub use karush_linalg_backends::{Cg, Gmres, Half, Krylov, Lsmr, Minres, Preconditioner};
}

#[cfg(doctest)]
mod manual;
