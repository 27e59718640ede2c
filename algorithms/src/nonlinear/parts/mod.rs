//! The parts that the nonlinear methods share, and from which another can be assembled.

pub(crate) mod barrier;
mod boundary;
pub mod composite;
pub mod curvature;
mod filter;
mod inertia;
mod kkt;
mod quasi_newton;
pub mod regularization;
pub(crate) mod rounding;
pub mod subproblem;

pub use boundary::{Boundary, longest_step, push_inside};
pub use filter::{Filter, Merit};
pub use inertia::InertiaCorrection;
pub(crate) use kkt::INACCURATE;
pub use kkt::{Definiteness, KktSystem, Linearization};
pub use quasi_newton::{LimitedMemory, Update};
