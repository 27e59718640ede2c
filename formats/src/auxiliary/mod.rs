//! The `.aux` file, which splits the problem in an MPS file into a leader and a follower.
//!
//! `docs/bilevel.md` states the dialects. They are told apart by their content.
//!
//! ```
//! # use karush_core::problem::QuadraticProgram;
//! # mod karush { pub use karush_formats as formats; }
//! use karush::formats::auxiliary;
//!
//! let joint = QuadraticProgram::builder(2).variable_names(["price", "sold"]).build()?;
//! let file = auxiliary::parse(b"N 1  M 0  LC sold  LO 3  OS -1", &joint)?;
//! assert_eq!(file.problem.followers()[0].variables(), [1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod interdiction;
mod resolve;
mod statement;
mod write;

use std::path::{Path, PathBuf};

use karush_core::bilevel::BilevelProblem;
use karush_core::problem::QuadraticProgram;

use self::statement::Statement;
pub use self::write::write;
use crate::text::Text;
use crate::{Input, ReadError, Warning, read_text};

/// What an MPS file and its aux file hold together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// The problem. Its joint program is the MPS file's, except in the interdiction shorthand.
    pub problem: BilevelProblem,
    /// What other programs may read differently in the aux file.
    pub warnings: Vec<Warning>,
}

/// Reads an aux file in any dialect, gzipped or not, for the problem of an MPS file.
pub fn read<'a>(input: impl Into<Input<'a>>, model: &QuadraticProgram) -> Result<File, ReadError> {
    input.into().read_by(|input| levels(&Text::read(input)?, model))
}

/// Reads the bytes of a file, as [`read`] does.
pub fn parse(bytes: &[u8], model: &QuadraticProgram) -> Result<File, ReadError> {
    read(Input::bytes(bytes), model)
}

/// The aux file that goes with an MPS file: for `p.mps` or `p.mps.gz`, `p.aux` or `p.aux.gz`.
///
/// Failing those it is `p.txt`, but only if that starts as an aux file does.
pub fn beside(model: impl AsRef<Path>) -> Option<PathBuf> {
    let model = model.as_ref();
    let is_gzip = model.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz"));
    let plain = if is_gzip { model.with_extension("") } else { model.to_owned() };
    let existing = |ends: &[&str]| {
        ends.iter()
            .map(|end| plain.with_extension(end))
            .find(|path| path != model && path.is_file())
    };
    let is_aux = |path: &PathBuf| read_text(path).is_ok_and(|text| statement::is_opening(&text));
    existing(&["aux", "AUX", "Aux", "aux.gz", "AUX.GZ", "AUX.gz"])
        .or_else(|| existing(&["txt", "TXT"]).filter(is_aux))
}

fn levels(text: &Text, model: &QuadraticProgram) -> Result<File, ReadError> {
    let mut warnings = text.warnings.clone();
    let statement = Statement::read(text, &mut warnings)?;
    let joint = match statement.is_interdiction() {
        true => interdiction::expand(&statement, model)?,
        false => model.clone(),
    };
    let problem = resolve::split(&statement, joint, &mut warnings)?;
    Ok(File { problem, warnings: warnings.in_file_order() })
}
