//! Problem files for Karush.
//!
//! [`mps`] reads and writes linear and quadratic programs. Every reader gets its text as
//! [`read_text`] does, and every writer goes through [`replace_file`].

mod error;
mod input;
pub mod mps;
mod output;
mod warning;

pub use error::{Cause, ReadError};
pub use input::{MAX_TEXT_BYTES, read_text};
pub use output::replace_file;
pub use warning::Warning;
