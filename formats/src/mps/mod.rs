//! Linear and quadratic programs in MPS files, and in their quadratic extension QPS.
//!
//! `docs/mps.md` states how each ambiguous part of the format is read.
//!
//! ```
//! use karush_formats::mps;
//!
//! let model = mps::parse(
//!     b"NAME bakery
//! ROWS
//!  N cost
//!  G demand
//! COLUMNS
//!  rye cost 3 demand 1
//!  wheat cost 2 demand 1
//! RHS
//!  rhs demand 40
//! ENDATA",
//! )?;
//! assert_eq!(model.problem.linear(), [3.0, 2.0]);
//! assert!(model.warnings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;

use std::path::Path;

use karush_core::problem::QuadraticProgram;

use crate::input::Text;
pub use crate::{ReadError, Warning};

/// Where the six fields of a line start in fixed form, counting from zero.
const FIELD_STARTS: [usize; 6] = [1, 4, 14, 24, 39, 49];

/// What an MPS file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The problem, with its variables and rows in the file's order.
    pub problem: QuadraticProgram,
    /// What was ignored, and what other programs may read differently.
    pub warnings: Vec<Warning>,
}

/// The two layouts of an MPS file. Reading tells them apart by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Blanks separate the fields. Names and numbers have any length, but names have no blanks.
    #[default]
    Free,
    /// Fields have fixed places: 8 characters for a name, which may have spaces inside, and 12 for
    /// a number.
    Fixed,
}

/// Reads an MPS or QPS file in either form, gzipped or not.
pub fn read(path: impl AsRef<Path>) -> Result<Model, ReadError> {
    let path = path.as_ref();
    read::either_form(&Text::open(path)?).map_err(|error| error.in_file(path))
}

/// Reads the bytes of a file, as [`read`] does.
pub fn parse(bytes: &[u8]) -> Result<Model, ReadError> {
    read::either_form(&Text::read(bytes)?)
}
