//! How far a barrier has to fade before the checker is content.

use karush_core::check::Tolerances;

use crate::nonlinear::Program;

/// A relative tolerance is taken to apply to terms of at least this size.
const LEAST_TERMS: f64 = 1e-3;
/// The checker allows all the complementarity products together this many times what one may be.
const FEW_BOUNDS: f64 = 1e3;

/// The last μ, in the program's units. It is this share of the tolerance, or less with many bounds.
pub fn least_mu(share: f64, tolerances: Tolerances, program: &Program, bounds: usize) -> f64 {
    share * (tightest_tolerance(tolerances) * program.objective_scale()) * crowding(bounds)
}

/// An error that the tolerances allow, though its terms are not yet known.
pub fn tightest_tolerance(tolerances: Tolerances) -> f64 {
    tolerances.absolute.max(LEAST_TERMS * tolerances.relative)
}

/// The share of the tolerance that is left for each of this many products.
pub fn crowding(bounds: usize) -> f64 {
    (FEW_BOUNDS / bounds as f64).min(1.0)
}
