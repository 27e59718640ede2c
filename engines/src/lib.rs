//! Libraries that solve linear programs with integer variables. Each is an
//! [`Engine`](karush_core::integer::Engine).

mod microlp;

pub use self::microlp::Microlp;

/// The best engine in this build.
pub type DefaultEngine = Microlp;
