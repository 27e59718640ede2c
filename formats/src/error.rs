//! Why a file was refused.

use std::collections::TryReserveError;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use karush_core::problem::ProblemError;

use crate::table::Fault;

/// A message quotes at most this many characters, since a damaged file can be one endless word.
const EXCERPT_LENGTH: usize = 80;

/// A file that could not be read: where, and why.
///
/// ```
/// # mod karush { pub use karush_formats as formats; }
/// use karush::formats::{ErrorKind, mps};
///
/// let error = mps::parse(b"ROWS\n N cost\nCOLUMNS\n x cost 1").unwrap_err();
/// assert_eq!((error.kind(), error.line), (ErrorKind::Truncated, Some(4)));
/// assert_eq!(error.reason(), "the file ends without ENDATA; it may have been cut short");
/// ```
#[derive(Debug)]
pub struct ReadError {
    /// The file, unless the input was given as bytes.
    pub path: Option<PathBuf>,
    /// The line, counted from one, unless the fault lies in the file as a whole.
    pub line: Option<usize>,
    /// The column, counted from one, if the fault lies in one cell of a table.
    pub column: Option<usize>,
    column_name: Option<String>,
    cause: Box<Cause>,
}

/// The kinds of [`ReadError`] that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not give the file, or the memory for it.
    Io(io::ErrorKind),
    /// The file is beyond one of the [`Limits`](crate::Limits).
    Limit,
    /// The file ends too soon. A cut can also leave one that is merely invalid.
    Truncated,
    /// The file uses a compression, an encoding or a part of its format that Karush lacks.
    Unsupported,
    /// The file breaks the rules of its format, or lacks a column that was asked for.
    Invalid,
}

impl ReadError {
    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }

    /// The message without the place. Its wording may change.
    pub fn reason(&self) -> String {
        self.cause.to_string()
    }

    pub(crate) fn in_file(self, path: Option<&Path>) -> Self {
        Self { path: path.map(Into::into), ..self }
    }

    /// Says why a line of the wrong shape was split by places and not at blanks.
    pub(crate) fn in_fixed_form(self, misfit: Option<usize>) -> Self {
        match (&*self.cause, misfit) {
            (Cause::Syntax { .. }, Some(misfit)) => {
                Self { cause: Cause::InFixedForm { misfit, cause: self.cause }.into(), ..self }
            }
            _ => self,
        }
    }

    /// Adds the column, which is counted from zero here.
    pub(crate) fn in_column(self, column: usize, names: Option<&[String]>) -> Self {
        let column_name = names.and_then(|names| names.get(column)).map(|name| excerpt(name));
        Self { column: Some(column + 1), column_name, ..self }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.column_name.as_ref().map_or(String::new(), |name| format!(" ({name:?})"));
        let place = [
            self.path.as_ref().map(|path| path.display().to_string()),
            self.line.map(|line| format!("line {line}")),
            self.column.map(|column| format!("column {column}{name}")),
        ];
        let place: Vec<_> = place.into_iter().flatten().collect();
        if !place.is_empty() {
            write!(formatter, "{}: ", place.join(", "))?;
        }
        self.cause.fmt(formatter)
    }
}

impl std::error::Error for ReadError {}

impl From<Cause> for ReadError {
    fn from(cause: Cause) -> Self {
        Self { path: None, line: None, column: None, column_name: None, cause: cause.into() }
    }
}

/// What is wrong with a file. Text quoted from it is cut short when it is very long.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{}", match .0.kind() {
        io::ErrorKind::OutOfMemory => "there is not enough memory to hold its text".into(),
        _ => .0.to_string(),
    })]
    Io(#[from] io::Error),

    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(io::Error),

    #[error(
        "this file is packed as {format}; unpack it first, since only plain text and gzip are read"
    )]
    Packed { format: &'static str },

    #[error("this is a binary file, not text")]
    Binary,

    #[error("the text starts as UTF-16, but is damaged or cut short")]
    Utf16,

    #[error("the text is in UTF-32; save it as UTF-8")]
    Utf32,

    #[error("the text is longer than the limit of {limit} bytes; {}", raise("max_bytes"))]
    TooLong { limit: u64 },

    #[error("this is longer than the {limit} bytes that a file of settings may have")]
    LongSettings { limit: u64 },

    #[error(
        "the gzip data expands more than the limit of {limit} times; {}",
        raise("max_expansion")
    )]
    TooCompressed { limit: u64 },

    #[error("{count} {things} are more than the limit of {limit}; {}", raise("max_dimension"))]
    TooMany { count: usize, things: &'static str, limit: usize },

    #[error("there is not enough memory for {count} {things}")]
    NoRoom { count: usize, things: &'static str },

    #[error("the file is empty")]
    Empty,

    #[error("the file ends without {missing}; it may have been cut short")]
    Truncated { missing: &'static str },

    #[error(
        "the last line, {found:?}, has no line end, so the file may have been cut short; \
         if it is whole, add one"
    )]
    Unfinished { found: String },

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

    #[error(
        "{cause}. The file was read in fixed form, since line {misfit} does not fit free form, so \
         each field must keep to its place; or else take the spaces out of the names"
    )]
    InFixedForm { misfit: usize, cause: Box<Cause> },

    #[error("at byte {offset}: {cause}")]
    AtByte { offset: usize, cause: Box<Cause> },

    #[error("{0}")]
    Problem(ProblemError),

    #[error("{0}")]
    Table(Fault),
}

impl From<TryReserveError> for Cause {
    fn from(error: TryReserveError) -> Self {
        Self::Io(error.into())
    }
}

impl Cause {
    fn kind(&self) -> ErrorKind {
        use Cause::*;
        match self {
            Io(error) => ErrorKind::Io(error.kind()),
            NoRoom { .. } => ErrorKind::Io(io::ErrorKind::OutOfMemory),
            TooLong { .. } | LongSettings { .. } | TooCompressed { .. } | TooMany { .. } => {
                ErrorKind::Limit
            }
            Gzip(error) if error.kind() == io::ErrorKind::UnexpectedEof => ErrorKind::Truncated,
            Empty | Truncated { .. } | Unfinished { .. } | Count { .. } => ErrorKind::Truncated,
            Packed { .. } | Utf32 | Unsupported { .. } | Feature { .. } => ErrorKind::Unsupported,
            Table(Fault::LargeIndex { .. }) => ErrorKind::Limit,
            AtByte { cause, .. } | InFixedForm { cause, .. } => cause.kind(),
            _ => ErrorKind::Invalid,
        }
    }

    pub(crate) fn unfinished((line, text): (usize, &str)) -> ReadError {
        Self::Unfinished { found: excerpt(text) }.at(line)
    }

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
        ReadError { line: Some(line), ..self.into() }
    }
}

pub(crate) fn raise(limit: &str) -> String {
    format!("to read it anyway, raise {limit} (in the command, --{})", limit.replace('_', "-"))
}

/// The start of some text from a file, fit for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let text = text.trim_ascii();
    match text.char_indices().nth(EXCERPT_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
