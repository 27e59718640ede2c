//! Linear solvers for Karush. Each is a [`Backend`](karush_core::backend::Backend).

mod cholesky;
mod cost;
mod dense;
mod equilibration;
mod guards;
mod hybrid;
mod inertia;
mod krylov;
mod ldl;
mod lu;
mod ordering;
mod pivot_order;
mod pivoting;
mod preconditioner;
mod rearranged;
pub mod spectral;
mod storage;
mod threads;

pub use cholesky::FaerCholesky;
pub use dense::Dense;
pub use hybrid::HybridLdl;
pub use krylov::{Cg, Gmres, Krylov, Lsmr, Minres};
pub use ldl::FaerLdl;
pub use lu::FaerLu;
pub use pivoting::PivotingLdl;
pub use preconditioner::{Half, Preconditioner};
