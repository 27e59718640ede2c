//! Proximal methods, which minimize f + h for a smooth f and a nonsmooth h.
//!
//! A [`Composite`] is such a problem, at its present point x. It models h(x + s) by a term ψ(s)
//! whose proximal operator is known, a [`ShiftedProx`]. [`R2`] needs no more than that, and [`R2n`]
//! needs a [`QuadraticProx`]. [`NormProx`] is both, for ψ(s) = τ‖c + Js‖₂.

mod composite;
mod norm;
mod r2;
mod r2n;
mod regulator;
mod saddle;
mod spectrum;

pub use composite::{Composite, ProximalSolver, QuadraticProx, ShiftedProx, Trial};
pub use norm::NormProx;
pub use r2::R2;
pub use r2n::R2n;
pub use spectrum::Spectrum;
