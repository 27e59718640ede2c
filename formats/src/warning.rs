//! What a reader ignored, or read in one of several possible ways.

use std::fmt;

use crate::error::excerpt;

/// Something in a file that its author should know about. Repeats of one kind are folded into the
/// first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// The line where it first occurs, counted from one.
    pub line: usize,
    /// How often it occurs.
    pub count: usize,
    subject: String,
    message: &'static str,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {:?} {}", self.line, self.subject, self.message)?;
        if self.count > 1 {
            write!(formatter, " (and {} more like it)", self.count - 1)?;
        }
        Ok(())
    }
}

/// The warnings about one file.
#[derive(Clone, Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    /// The message continues a sentence that starts with the subject, and identifies the kind.
    pub fn note(&mut self, line: usize, subject: &str, message: &'static str) {
        match self.0.iter_mut().find(|warning| warning.message == message) {
            Some(warning) => warning.count += 1,
            None => self.0.push(Warning { line, count: 1, subject: excerpt(subject), message }),
        }
    }

    pub fn in_file_order(mut self) -> Vec<Warning> {
        self.0.sort_by_key(|warning| warning.line);
        self.0
    }
}
