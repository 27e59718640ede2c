//! The traits and plain types that the parts of Karush share.

pub mod backend;
pub mod check;
pub mod operator;
pub mod point;
pub mod problem;
pub mod vector;
