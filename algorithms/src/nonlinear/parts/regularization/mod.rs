//! Proximal regularization of the rows, and the line searches that go with it.
//!
//! [`solve`] is the outer and inner loop that `regularized-sqp` and constrained least squares
//! share. It works in any [`Real`] type, on a [`Lagrangian`] that supplies the Newton steps.
//! [`WeightedLsmr`] and [`InverseBfgs`] find such steps without a factorization.

mod inner;
mod inverse_bfgs;
mod lagrangian;
mod lsmr;
mod outer;
mod real;

pub use inverse_bfgs::InverseBfgs;
pub use lagrangian::{Iterate, Lagrangian, Step, Target, Values};
pub use lsmr::{Products, WeightedLsmr};
pub use outer::{Rules, solve};
pub use real::Real;
pub(crate) use real::{converted, inner_product, length, moved};
