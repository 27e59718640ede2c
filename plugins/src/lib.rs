//! Formulations and backends that load at run time. `docs/plugins.md` is the manual.
//!
//! To use a plugin, [`load`] it into a registry. To write one in Rust, implement [`Backend`] or
//! [`Formulation`] in a `cdylib` crate and name it in [`export!`]; this crate re-exports all that
//! the traits mention. To write one in C, include `include/karush_plugin.h`.

#[allow(unsafe_code, reason = "the foreign boundary")]
mod abi;
pub mod conformance;
#[allow(unsafe_code, reason = "the plugin's side of the foreign boundary")]
#[doc(hidden)]
pub mod export;
#[allow(unsafe_code, reason = "Karush's side of the foreign boundary")]
mod host;
mod panics;

pub use abi::ABI_VERSION;
pub use host::{LoadError, Plugin, load};
pub use karush_core::backend::{
    Allowance, Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, MatrixClass,
    SystemMatrix,
};
pub use karush_core::formulation::{Footprint, Formulation};
pub use karush_core::newton::{Assembler, Blocks, Bound, Parts};
pub use karush_core::operator::{Operator, Sparse, Symmetric, columns};
pub use karush_core::registry::Registry;
#[doc(hidden)]
pub use panics::caught;
pub use sprs;
