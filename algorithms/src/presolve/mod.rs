//! Makes a convex LP or QP smaller before an interior method sees it, and maps the answers back.
//!
//! The reductions are the cheap ones of Andersen and Andersen, "Presolving in linear programming"
//! (1995), and of Gould and Toint, "Preprocessing for quadratic programming" (2004). Each turns one
//! problem into an equivalent one and leaves a step on a stack, which [`Postsolve`] undoes.

mod columns;
mod matrix;
mod output;
mod parallel;
mod postsolve;
mod reducer;
mod rows;
mod substitution;
mod sum;
mod twins;

pub use postsolve::Postsolve;

use karush_core::problem::QuadraticProgram;
use reducer::Reducer;

/// Which reductions to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reductions {
    /// Those that let a problem be updated and solved again with the same analysis: fixed variables
    /// and free, empty and singleton rows. Explicit zeros stay in the pattern.
    ///
    /// The reduced pattern, and which reduced limits are finite, depend only on the pattern, on
    /// which limits are finite or equal, and on the sign (−, 0 or +) of each singleton row's entry.
    Structural,
    /// Every reduction.
    All,
}

/// What presolve made of a problem.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "made once per solve, and taken apart at once")]
pub enum Presolved {
    /// An equivalent problem, of the same sense and with the same optimal objective.
    Reduced {
        /// It may have no variables or rows left.
        problem: QuadraticProgram,
        /// Maps its answers back.
        postsolve: Postsolve,
    },
    /// There is nothing to remove.
    Unchanged,
    /// The limits conflict.
    Infeasible {
        /// Multipliers of the original rows, for [`karush_core::check::farkas_certificate`].
        y: Vec<f64>,
    },
    /// The problem is unbounded if it is feasible.
    Improving {
        /// A direction in the original variables, for [`karush_core::check::improving_ray`].
        ray: Vec<f64>,
    },
}

/// Reduces a convex problem that has continuous variables and no crossed limits.
pub fn presolve(problem: &QuadraticProgram, reductions: Reductions) -> Presolved {
    let Some(mut reducer) = Reducer::new(problem, reductions) else {
        return Presolved::Unchanged;
    };
    match reducer.run() {
        Ok(()) => reducer.into_reduced(),
        Err(proof) => reducer.into_proof(proof),
    }
}
