//! Why a file was refused.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use karush_core::problem::ProblemError;

/// A message quotes at most this many characters, since a damaged file can be one endless word.
const EXCERPT_LENGTH: usize = 80;

/// A file that could not be read: where, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct ReadError {
    /// The file, unless the input was given as bytes.
    pub path: Option<PathBuf>,
    /// The line, counted from one, unless the fault lies in the file as a whole.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: Cause,
}

impl ReadError {
    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(formatter, "{}, line {line}: ", path.display())?,
            (Some(path), None) => write!(formatter, "{}: ", path.display())?,
            (None, Some(line)) => write!(formatter, "line {line}: ")?,
            (None, None) => {}
        }
        self.cause.fmt(formatter)
    }
}

impl std::error::Error for ReadError {}

impl From<Cause> for ReadError {
    fn from(cause: Cause) -> Self {
        Self { path: None, line: None, cause }
    }
}

/// What is wrong with a file. Text quoted from it is cut short when it is very long.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Cause {
    #[error("{0}")]
    Io(io::Error),

    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(io::Error),

    #[error("this is a {format} file; unpack it first, since only plain text and gzip are read")]
    Packed { format: &'static str },

    #[error("this is a binary file, not text")]
    Binary,

    #[error("the text starts as UTF-16, but is damaged or cut short")]
    Utf16,

    #[error("the text is longer than the limit of {limit} bytes")]
    TooLarge { limit: u64 },

    #[error("the file is empty")]
    Empty,

    #[error("the file ends without {missing}; it may have been cut short")]
    Truncated { missing: &'static str },

    #[error("expected {expected}, found {found:?}")]
    Syntax { expected: &'static str, found: String },

    #[error("there is no {kind} named {name:?}")]
    UnknownName { kind: &'static str, name: String },

    #[error("there is already a {kind} named {name:?}")]
    DuplicateName { kind: &'static str, name: String },

    #[error("{found:?} introduces {feature}, which Karush does not support")]
    Unsupported { feature: &'static str, found: String },

    #[error("the value {found:?} cannot be used: {reason}")]
    Value { found: String, reason: &'static str },

    #[error(
        "the section lists Q in full, but Q is not symmetric: \
         the entry for {first:?} and {second:?} is {value:?} and its mirror is {mirror:?}; \
         give both triangles under QMATRIX, or one under QUADOBJ"
    )]
    Asymmetric { first: String, second: String, value: f64, mirror: f64 },

    #[error("the model has {feature}, which Karush does not support")]
    Feature { feature: &'static str },

    #[error(
        "{count} {things} are declared, more than the file can hold; it may have been cut short"
    )]
    Count { count: usize, things: &'static str },

    #[error("there is no {kind} {index}; there are {count}, numbered from 0")]
    Index { kind: &'static str, index: usize, count: usize },

    #[error("segment {segment} is given twice")]
    RepeatedSegment { segment: String },

    #[error("the suffix level makes this a bilevel problem, but {reason}")]
    Levels { reason: String },

    #[error("at byte {offset}: {cause}")]
    AtByte { offset: usize, cause: Box<Cause> },

    #[error("{0}")]
    Problem(ProblemError),
}

impl Cause {
    pub(crate) fn syntax(expected: &'static str, found: &str) -> Self {
        Self::Syntax { expected, found: excerpt(found) }
    }

    pub(crate) fn value(found: &str, reason: &'static str) -> Self {
        Self::Value { found: excerpt(found), reason }
    }

    pub(crate) fn unsupported(feature: &'static str, found: &str) -> Self {
        Self::Unsupported { feature, found: excerpt(found) }
    }

    pub(crate) fn unknown(kind: &'static str, name: &str) -> Self {
        Self::UnknownName { kind, name: excerpt(name) }
    }

    pub(crate) fn at(self, line: usize) -> ReadError {
        ReadError { path: None, line: Some(line), cause: self }
    }
}

/// The start of some text from a file, fit for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let text = text.trim_ascii();
    match text.char_indices().nth(EXCERPT_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
