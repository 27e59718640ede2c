//! Trust-region steps, and their split into a normal and a tangential part.
//!
//! At an [`Iterate`] of min f(x) subject to c(x) = 0, with Jacobian J, a composite step is v + t:
//!
//! - the normal part v lowers ‖c + Jv‖, by a [`Dogleg`] or by [`Steihaug`]'s iteration;
//! - the tangential part t lowers a quadratic model while Jt = 0, by that iteration in a
//!   [`NullSpace`], which is a [`Projection`] or a [`Basis`].
//!
//! Both stay in a [`Region`]. A [`Forecast`] judges the step on the merit function f + ν‖c‖, a
//! [`RadiusRule`] sets the next radius, and a [`Watch`] tells when more steps are of no use.

mod band;
mod basis;
mod columns;
mod craig;
mod dogleg;
mod factored;
mod hessian;
mod iterate;
mod line_search;
mod merit;
mod projection;
mod region;
mod steihaug;
mod watch;

use karush_core::backend::LinearError;
use karush_core::operator::{Operator, Sparse};
use sprs::CsMat;

pub use basis::{Basis, Unscaled};
pub use columns::independent_columns;
pub use dogleg::{Dogleg, linearized_violation, steepest_descent};
pub use hessian::Hessian;
pub use iterate::Iterate;
pub use line_search::more_thuente;
pub use merit::{Forecast, RadiusRule, Rounding};
pub use projection::{Projection, Split};
pub use region::Region;
pub use steihaug::{Exit, NullSpace, Product, Steihaug, Truncated, WholeSpace};
pub use watch::Watch;
pub(crate) use watch::{dead_end, is_violation_stationary};

/// Says whether a long loop should give up, as [`Run::is_interrupted`] does. The loop then fails.
///
/// [`Run::is_interrupted`]: crate::nonlinear::Run::is_interrupted
pub type Interrupt<'a> = &'a dyn Fn() -> bool;

fn heed(interrupt: Interrupt) -> Result<(), LinearError> {
    if interrupt() { Err(LinearError::Interrupted) } else { Ok(()) }
}

pub(crate) fn times(matrix: &CsMat<f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.rows()];
    Sparse(matrix).multiply_add(1.0, vector, &mut product);
    product
}

pub(crate) fn transpose_times(matrix: &CsMat<f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.cols()];
    Sparse(matrix).transpose_multiply_add(1.0, vector, &mut product);
    product
}

pub(crate) fn scaled(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

/// The point `from + length · direction`.
pub(crate) fn along(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + length * direction).collect()
}

/// The products of the entries.
pub(crate) fn entrywise(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}
