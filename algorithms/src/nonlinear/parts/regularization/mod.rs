//! Proximal regularization of the rows.
//!
//! [`WeightedLsmr`] and [`InverseBfgs`] find a regularized Newton step without a factorization.

// `solve` is the outer and inner loop that `regularized-sqp` and constrained least squares share.
// It works in any `Real` type, on a `Lagrangian` that supplies the Newton steps.

mod inner;
mod inverse_bfgs;
mod lagrangian;
mod lsmr;
mod outer;
mod real;

pub use inverse_bfgs::InverseBfgs;
pub(crate) use lagrangian::{Iterate, Lagrangian, Step, Target, Values};
pub use lsmr::{Products, WeightedLsmr};
pub(crate) use outer::{Rules, solve};
#[doc(hidden)]
pub use real::Real;
pub(crate) use real::{converted, inner_product, length, moved};
