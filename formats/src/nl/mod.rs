//! AMPL's `.nl` files, which Pyomo and JuMP write too, and the `.sol` files that answer them.
//!
//! `docs/nl.md` states what is read and what is refused.
//!
//! ```
//! use karush_core::nonlinear::NonlinearProblem;
//! use karush_formats::nl;
//!
//! // Minimize exp(x) − 2x.
//! let mut file = nl::parse(
//!     b"g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0
//! O0 0\no44\nv0\nb\n3\nG0 1\n0 -2\n",
//! )?;
//! assert_eq!(file.model.objective(&[0.0])?, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod formula;
mod header;
mod levels;
mod limits;
mod names;
mod segments;
mod solution;
mod source;

use std::fs;
use std::io::Read;
use std::path::Path;

use karush_core::bilevel::nonlinear::BilevelProblem;
use karush_core::expression::Model;
use karush_core::nonlinear::NonlinearProblem;

pub use self::solution::{Answer, write_solution};
use crate::input::{Text, unpack};
use crate::warning::Warnings;
use crate::{Cause, MAX_TEXT_BYTES};
pub use crate::{ReadError, Warning};

/// What an `.nl` file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// The problem, with its variables, rows and objectives in the file's order.
    pub model: Model,
    /// The leader and the follower, if the file has the suffix `level`. Solvers then refuse `model`.
    pub bilevel: Option<BilevelProblem>,
    /// What was ignored or looks damaged.
    pub warnings: Vec<Warning>,
    /// The suffixes, in the file's order.
    pub suffixes: Vec<Suffix>,
    /// The numbers on the first line, which the `.sol` file repeats.
    pub options: Vec<i64>,
    /// The tolerance on bounds that follows some options, and is repeated with them.
    pub bound_tolerance: Option<f64>,
    /// The integer and binary variables, in increasing order. Only a linear model has any.
    pub integer_variables: Vec<usize>,
    /// One name per objective, or none.
    pub objective_names: Vec<String>,
}

impl File {
    /// A suffix's value for each variable, row or objective, with zero where it gives none.
    pub fn suffix(&self, name: &str, target: Target) -> Option<Vec<f64>> {
        let is_wanted = |suffix: &&Suffix| suffix.name == name && suffix.target == target;
        let suffix = self.suffixes.iter().find(is_wanted)?;
        let mut values = vec![0.0; self.count(target)];
        suffix.values.iter().for_each(|&(index, value)| values[index] = value);
        Some(values)
    }

    fn count(&self, target: Target) -> usize {
        match target {
            Target::Variables => self.model.outline().variable_count(),
            Target::Rows => self.model.outline().row_count(),
            Target::Objectives => self.model.objective_count(),
            Target::Problem => 1,
        }
    }
}

/// What a suffix is attached to. The discriminants are those of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The variables.
    Variables = 0,
    /// The rows.
    Rows = 1,
    /// The objectives.
    Objectives = 2,
    /// The problem as a whole, which has the index 0.
    Problem = 3,
}

/// Named numbers that travel with a model or its solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suffix {
    /// The name, such as `scaling_factor`.
    pub name: String,
    /// What the indices count.
    pub target: Target,
    /// Pairs of an index and a value. What is left out is zero.
    pub values: Vec<(usize, f64)>,
}

impl Suffix {
    /// The bit that marks a suffix of real numbers, beside its target.
    const REAL: usize = 4;

    /// A suffix with a value for each variable, row or objective in turn.
    pub fn new(
        name: impl Into<String>,
        target: Target,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self { name: name.into(), target, values: values.into_iter().enumerate().collect() }
    }
}

/// Reads an `.nl` file, text or binary, gzipped or not, with the names in the `.row` and `.col`
/// files beside it.
pub fn read(path: impl AsRef<Path>) -> Result<File, ReadError> {
    let path = path.as_ref();
    let source = fs::File::open(path).map_err(|error| Cause::Io(error).into());
    let (mut file, mut warnings) = source.and_then(load).map_err(|error| error.in_file(path))?;
    names::attach(path, &mut file, &mut warnings);
    levels::attach(&mut file).map_err(|cause| ReadError::from(cause).in_file(path))?;
    Ok(File { warnings: warnings.in_file_order(), ..file })
}

/// Reads the bytes of a file, as [`read`] does, but without names.
pub fn parse(bytes: &[u8]) -> Result<File, ReadError> {
    let (mut file, warnings) = load(bytes)?;
    levels::attach(&mut file)?;
    Ok(File { warnings: warnings.in_file_order(), ..file })
}

fn load(source: impl Read) -> Result<(File, Warnings), ReadError> {
    let bytes = unpack(source, MAX_TEXT_BYTES, header::is_binary)?;
    if header::is_binary(&bytes) {
        return segments::read(&bytes, Warnings::default());
    }
    let text = Text::decode(bytes)?;
    segments::read(text.content.as_bytes(), text.warnings)
}
