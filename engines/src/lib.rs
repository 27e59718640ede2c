//! Libraries that solve linear programs with integer variables. Each is an
//! [`Engine`](karush_core::integer::Engine).

#[cfg(feature = "highs")]
mod highs;
mod microlp;

#[cfg(feature = "highs")]
pub use self::highs::{Highs, Highs as DefaultEngine};
pub use self::microlp::Microlp;
#[cfg(not(feature = "highs"))]
pub use self::microlp::Microlp as DefaultEngine;
