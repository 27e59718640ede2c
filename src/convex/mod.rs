//! Puts the parts together for a convex quadratic program: screening, presolve, scaling, the
//! method, and the search for a certificate.

mod diagnosis;
mod engine;
mod memory;
mod pipeline;
mod screening;
mod stage;

pub use engine::Engine;
pub use memory::Memory;
pub use pipeline::Pipeline;
pub use screening::require_continuous;
