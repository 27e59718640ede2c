//! The Newton system that all interior methods share, and the solver that pairs a formulation
//! with a backend to solve it.

mod assembler;
mod blocks;
mod choice;
mod compatibility;
mod refinement;
mod solver;

pub use assembler::Assembler;
pub(crate) use assembler::compress;
pub use blocks::{Blocks, Bound, Parts};
pub use choice::Candidates;
pub use compatibility::{Curvature, Mismatch, compatible};
pub use refinement::Refiner;
pub use solver::{LinearWork, NewtonSolver};
