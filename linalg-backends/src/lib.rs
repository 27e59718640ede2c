//! Linear solvers for Karush. Each is a [`Backend`](karush_core::backend::Backend).

mod ldl;
mod ordering;
mod threads;

pub use ldl::FaerLdl;
