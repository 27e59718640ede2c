//! Block coordinate descent over nonconvex sets, after Birgin and Martínez, "Block coordinate
//! descent for smooth nonconvex constrained minimization" (2021).

mod descent;
mod order;
mod parameters;
mod patch;
mod problem;
mod search;
mod solver;

pub use descent::{Descent, Solution};
pub use order::Order;
pub use parameters::Parameters;
pub use patch::{Patch, Union};
pub use problem::{BlockError, BlockModel, BlockObjective, BlockSet};
pub use search::Update;
pub use solver::{BlockSolver, OwnSolver};
