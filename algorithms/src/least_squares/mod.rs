//! Nonlinear least squares with equations, after Orban and Siqueira, "A regularization method for
//! constrained nonlinear least squares" (2019).
//!
//! The residuals r are variables of their own, so that with the Jacobians A of F and B of c a step
//! solves a system in which AᵀA never appears:
//!
//! ```text
//! ⎡ H + ρI   Aᵀ   Bᵀ  ⎤ ⎡ Δx⎤   ⎡ Bᵀy − Aᵀr ⎤
//! ⎢   A     −I    0   ⎥ ⎢ Δr⎥ = ⎢   r − F   ⎥
//! ⎣   B      0   −δI  ⎦ ⎣−Δy⎦   ⎣    −c     ⎦
//! ```
//!
//! The loops are those of `regularized-sqp`. [`LeastSquares`] runs them in double precision on a
//! backend from the registry, and [`Cascade`] in three precisions on a factorization of its own.
//! Either way the checker gives the status, to the problem's [`View`] as a nonlinear program.

mod cascade;
mod compressed;
mod double_double;
mod functions;
mod ldl;
mod method;
mod newton;
mod problem;
mod view;

pub use cascade::{Cascade, Refinement, Stage};
pub use double_double::DoubleDouble;
pub use functions::Functions;
pub use method::LeastSquares;
pub use problem::{LeastSquaresProblem, Shape};
pub use view::View;

pub use crate::nonlinear::parts::regularization::Real;
