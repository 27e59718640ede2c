//! Writes the `.sol` file in which a modelling language expects its answer.

use std::io::{self, Write};
use std::path::Path;

use super::{File, Suffix, Target};
use crate::output::refusal;
use crate::replace_file;

/// What a solver tells the modelling language.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// What the user is shown. Blank lines are left out, since one would end the message.
    pub message: String,
    /// AMPL's `solve_result_num`: 0 to 99 solved, from 100 solved with doubts, from 200 infeasible,
    /// from 300 unbounded, from 400 stopped by a limit, and from 500 failed.
    pub code: u32,
    /// One value per variable, or none.
    pub x: Vec<f64>,
    /// For each row, the derivative of the optimal objective by its active limit; or none.
    pub y: Vec<f64>,
    /// Further results, such as the multipliers of the bounds.
    pub suffixes: Vec<Suffix>,
}

impl Answer {
    /// An answer with no values yet.
    pub fn new(message: impl Into<String>, code: u32) -> Self {
        Self { message: message.into(), code, ..Self::default() }
    }

    fn fits(&self, file: &File) -> bool {
        let is_full_or_empty =
            |values: &[f64], target| [0, file.count(target)].contains(&values.len());
        let suffix_fits = |suffix: &Suffix| {
            let is_word = !suffix.name.is_empty() && !suffix.name.contains(char::is_whitespace);
            is_word && suffix.values.iter().all(|&(index, _)| index < file.count(suffix.target))
        };
        is_full_or_empty(&self.x, Target::Variables)
            && is_full_or_empty(&self.y, Target::Rows)
            && self.suffixes.iter().all(suffix_fits)
    }
}

/// Writes the answer to a file's problem as text, with every number exact. A failure leaves the
/// old file, and an answer whose sizes are not the problem's is refused.
pub fn write_solution(file: &File, answer: &Answer, path: impl AsRef<Path>) -> io::Result<()> {
    if !answer.fits(file) {
        return Err(refusal("the answer's values or suffixes do not fit the problem"));
    }
    replace_file(path, |writer| {
        for line in answer.message.lines().filter(|line| !line.trim().is_empty()) {
            writeln!(writer, "{line}")?;
        }
        writeln!(writer)?;
        write_options(writer, file, answer)?;
        for value in answer.y.iter().chain(&answer.x) {
            writeln!(writer, "{value:?}")?;
        }
        writeln!(writer, "objno 0 {}", answer.code)?;
        answer.suffixes.iter().try_for_each(|suffix| write_suffix(writer, suffix))
    })
}

/// The sizes are part of the options, and left out with them when the problem's file had none.
fn write_options(writer: &mut dyn Write, file: &File, answer: &Answer) -> io::Result<()> {
    if file.options.is_empty() {
        return Ok(());
    }
    // The tolerance is announced by a count that is too large by two.
    let count = file.options.len() + if file.bound_tolerance.is_some() { 2 } else { 0 };
    writeln!(writer, "Options\n{count}")?;
    file.options.iter().try_for_each(|option| writeln!(writer, "{option}"))?;
    writeln!(writer, "{}\n{}", file.count(Target::Rows), answer.y.len())?;
    writeln!(writer, "{}\n{}", file.count(Target::Variables), answer.x.len())?;
    file.bound_tolerance.iter().try_for_each(|tolerance| writeln!(writer, "{tolerance:?}"))
}

fn write_suffix(writer: &mut dyn Write, suffix: &Suffix) -> io::Result<()> {
    let Suffix { name, target, values } = suffix;
    let (kind, name_size) = (*target as usize | Suffix::REAL, name.len() + 1);
    writeln!(writer, "suffix {kind} {} {name_size} 0 0\n{name}", values.len())?;
    values.iter().try_for_each(|(index, value)| writeln!(writer, "{index} {value:?}"))
}
