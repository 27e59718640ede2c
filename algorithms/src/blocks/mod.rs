//! Block coordinate descent over nonconvex sets, after Birgin and Martínez, "Block coordinate
//! descent for smooth nonconvex constrained minimization" (2021).

mod descent;
mod order;
mod patch;
mod problem;
mod solver;

pub use descent::{Descent, Parameters, Solution, Update};
pub use order::Order;
pub use patch::{Patch, Union};
pub use problem::{BlockError, BlockModel, BlockObjective, BlockSet};
pub use solver::{BlockSolver, OwnSolver};
