//! Problem files for Karush.
//!
//! | Module | Reads | Writes |
//! |---|---|---|
//! | [`mps`] | Linear and quadratic programs | The same |
//! | [`nl`] | Nonlinear programs | The `.sol` files that answer them |
//! | [`auxiliary`] | The split of an MPS file into a leader and a follower | The same |
//! | [`table`] | Samples, as CSV, TSV or LIBSVM | |
//!
//! In each, `read` takes a path or another [`Input`], and `parse` takes bytes. Both give the
//! module's `File`, or a [`ReadError`]. `docs/input.md` states what all readers share: the
//! encodings, what becomes of a file that was cut short, and the [`Limits`].
//!
//! A writer takes what to write and then the path. It refuses what its format cannot hold with
//! [`InvalidInput`](std::io::ErrorKind::InvalidInput), and any failure leaves the old file.

pub mod auxiliary;
mod error;
mod input;
mod limits;
pub mod mps;
pub mod nl;
mod output;
pub mod table;
mod text;
mod warning;

pub(crate) use error::Cause;
pub use error::{ErrorKind, ReadError};
pub use input::Input;
pub use limits::Limits;
pub use warning::Warning;
// For the rest of Karush, and no part of the public interface.
#[doc(hidden)]
pub use {output::replace_file, text::read_settings_text, text::read_text};
