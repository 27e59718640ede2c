//! The structure of PDCO: a smooth convex objective through callbacks, with a regularization that
//! is part of the problem.

mod builder;
mod data;
mod error;
mod measure;
mod objective;
mod restricted;
mod start;
mod system;

pub use builder::{Diagonal, SmoothProblem, SmoothProblemBuilder};
pub use data::RegularizedProblem;
pub use error::SmoothError;
pub use objective::{CallbackError, Hessian, Objective};
pub use system::RegularizedSystem;
