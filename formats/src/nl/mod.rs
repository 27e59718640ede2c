//! AMPL's `.nl` files, which Pyomo and JuMP write too, and the `.sol` files that answer them.
//!
//! `docs/nl.md` states what is read and what is refused.
//!
//! ```
//! # use karush_core::nonlinear::NonlinearProblem;
//! # mod karush { pub use karush_formats as formats; }
//! use karush::formats::nl;
//!
//! // Minimize exp(x) − 2x.
//! let mut file = nl::parse(
//!     b"g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0
//! O0 0\no44\nv0\nb\n3\nG0 1\n0 -2\n",
//! )?;
//! assert_eq!(file.model.objective(&[0.0])?, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod formula;
mod header;
mod levels;
mod names;
mod segments;
mod solution;
mod source;

use karush_core::bilevel::nonlinear::BilevelProblem;
use karush_core::expression::Model;
use karush_core::nonlinear::NonlinearProblem;

// For the command, and no part of the public interface.
#[doc(hidden)]
pub use self::names::name_files;
pub use self::solution::{Answer, write_solution};
use crate::text::Text;
use crate::warning::Warnings;
use crate::{Cause, Input, ReadError, Warning};

/// What an `.nl` file holds.
#[derive(Clone, Debug)]
pub struct File {
    /// The problem, with its variables, rows and objectives in the file's order.
    pub model: Model,
    /// The leader and the follower, if the file has the suffix `level`. Solvers then refuse `model`.
    pub bilevel: Option<BilevelProblem>,
    /// What was ignored or looks damaged.
    pub warnings: Vec<Warning>,
    /// One name per objective, or none.
    pub objective_names: Vec<String>,
    suffixes: Vec<Suffix>,
    /// The numbers on the first line, which the `.sol` file repeats.
    options: Vec<i64>,
    /// The tolerance on bounds that follows some options, and is repeated with them.
    bound_tolerance: Option<f64>,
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
#[non_exhaustive]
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
pub struct Suffix {
    name: String,
    target: Target,
    /// Pairs of an index and a value. What is left out is zero.
    values: Vec<(usize, f64)>,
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
pub fn read<'a>(input: impl Into<Input<'a>>) -> Result<File, ReadError> {
    input.into().read_by(|input| {
        let (mut file, mut warnings) = load(input)?;
        if let Some(path) = input.path() {
            names::attach(path, input.limits, &mut file, &mut warnings);
        }
        levels::attach(&mut file)?;
        Ok(File { warnings: warnings.in_file_order(), ..file })
    })
}

/// Reads the bytes of a file, as [`read`] does, but without names.
pub fn parse(bytes: &[u8]) -> Result<File, ReadError> {
    read(Input::bytes(bytes))
}

fn load(input: &Input) -> Result<(File, Warnings), ReadError> {
    let bytes = input.unpack(header::is_binary)?;
    if header::is_binary(&bytes) {
        return Ok((segments::read(&bytes, input.limits)?, Warnings::default()));
    }
    let text = Text::decode(bytes)?;
    let file = segments::read(text.content.as_bytes(), input.limits)?;
    // Nothing else shows that the last number has all its digits.
    match text.unfinished_line().filter(|(_, line)| !line.contains('#')) {
        Some(line) => Err(Cause::unfinished(line)),
        None => Ok((file, text.warnings)),
    }
}
