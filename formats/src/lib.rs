//! Problem files for Karush.
//!
//! [`mps`] reads and writes linear and quadratic programs, and [`nl`] reads nonlinear ones. Every
//! reader gets its text as [`read_text`] does, and every writer goes through [`replace_file`].

pub mod auxiliary;
mod error;
mod input;
pub mod mps;
pub mod nl;
mod output;
pub mod table;
mod warning;

pub use error::{Cause, ReadError};
pub use input::{MAX_TEXT_BYTES, read_text};
pub use output::replace_file;
pub use warning::Warning;
