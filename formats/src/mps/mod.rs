//! Linear and quadratic programs in MPS files, and in their quadratic extension QPS.
//!
//! `docs/mps.md` states how each ambiguous part of the format is read.
//!
//! ```
//! # mod karush { pub use karush_formats as formats; }
//! use karush::formats::mps;
//!
//! let file = mps::parse(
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
//! assert_eq!(file.problem.linear(), [3.0, 2.0]);
//! assert!(file.warnings.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod write;

use std::io::{self, Write};
use std::path::Path;

use flate2::{Compression, write::GzEncoder};
use karush_core::problem::QuadraticProgram;

use self::write::Plan;
use crate::output::refusal;
use crate::text::Text;
use crate::{Input, ReadError, Warning, replace_file};

/// Where the six fields of a line start in fixed form, counting from zero.
const FIELD_STARTS: [usize; 6] = [1, 4, 14, 24, 39, 49];

/// What an MPS file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// The problem, with its variables and rows in the file's order.
    pub problem: QuadraticProgram,
    /// What was ignored, and what other programs may read differently.
    pub warnings: Vec<Warning>,
}

/// The two layouts of an MPS file. Reading tells them apart by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Blanks separate the fields. Names and numbers have any length, but names have no blanks.
    #[default]
    Free,
    /// Fields have fixed places: 8 characters for a name, which may have spaces inside, and 12 for
    /// a number.
    Fixed,
}

/// Reads an MPS or QPS file in either form, gzipped or not.
pub fn read<'a>(input: impl Into<Input<'a>>) -> Result<File, ReadError> {
    input.into().read_by(|input| read::either_form(&Text::read(input)?, input.limits))
}

/// Reads the bytes of a file, as [`read`] does.
pub fn parse(bytes: &[u8]) -> Result<File, ReadError> {
    read(Input::bytes(bytes))
}

/// Writes a problem in free form, gzipped if the file's name ends in `.gz`.
///
/// Every value reads back exactly, with one exception. MPS states a row with two limits as one
/// limit and a width, and for some pairs no width gives the other limit to the last bit; the
/// larger one then moves to the next double. A problem that MPS cannot hold is refused, and any
/// failure leaves the old file.
pub fn write(problem: &QuadraticProgram, path: impl AsRef<Path>) -> io::Result<()> {
    Form::Free.write(problem, path)
}

impl Form {
    /// Like [`write()`], in this form. Fixed form refuses a name or a number that does not fit.
    pub fn write(self, problem: &QuadraticProgram, path: impl AsRef<Path>) -> io::Result<()> {
        let (plan, path) = (Plan::new(problem, self).map_err(refusal)?, path.as_ref());
        let is_gzip = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"));
        replace_file(path, |writer| {
            if !is_gzip {
                return plan.write(writer);
            }
            let mut encoder = GzEncoder::new(writer, Compression::default());
            plan.write(&mut encoder)?;
            encoder.try_finish()
        })
    }

    /// The same to a stream, uncompressed. A refused problem writes nothing.
    pub fn write_to(self, problem: &QuadraticProgram, mut writer: impl Write) -> io::Result<()> {
        Plan::new(problem, self).map_err(refusal)?.write(&mut writer)
    }
}
