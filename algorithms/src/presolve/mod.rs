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

/// A problem that is solved again and again is reduced only if this share of it can go at once.
const LEAST_STRUCTURAL_SHARE: f64 = 0.04;

/// Which reductions to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reductions {
    /// Those that let a problem be updated and solved again with the same analysis: fixed variables
    /// and free, empty and singleton rows. Explicit zeros stay in the pattern. Where there are
    /// only a few, the problem stays as it is.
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
    if reductions == Reductions::Structural && !is_worth_copying(problem) {
        return Presolved::Unchanged;
    }
    let Some(mut reducer) = Reducer::new(problem, reductions) else {
        return Presolved::Unchanged;
    };
    match reducer.run() {
        Ok(()) => reducer.into_reduced(),
        Err(proof) => reducer.into_proof(proof),
    }
}

/// Whether the structural reductions would save more than making the smaller problem costs.
fn is_worth_copying(problem: &QuadraticProgram) -> bool {
    let mut lengths = vec![0_usize; problem.row_count()];
    problem.constraints().indices().iter().for_each(|&row| lengths[row] += 1);
    let is_free = |(lower, upper): (f64, f64)| lower.is_infinite() && upper.is_infinite();
    let rows = lengths.iter().zip(problem.row_bounds().iter());
    let rows = rows.filter(|&(&length, limits)| length <= 1 || is_free(limits)).count();
    let fixed = problem.bounds().iter().filter(|(lower, upper)| lower == upper).count();
    let size = problem.row_count() + problem.variable_count();
    (rows + fixed) as f64 >= LEAST_STRUCTURAL_SHARE * size as f64
}
