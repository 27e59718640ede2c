//! Everything that the command prints goes through here, so that a closed pipe does no harm.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use serde::Serialize;

use crate::Failure;

/// Prints a value as one line of JSON on standard output.
pub fn json(value: &impl Serialize) -> Result<(), Failure> {
    let mut writer = BufWriter::new(io::stdout().lock());
    let written = serde_json::to_writer(&mut writer, value).map_err(io::Error::from);
    delivered(written.and_then(|()| writeln!(writer)).and_then(|()| writer.flush()))
}

/// Says on standard error why the command failed.
pub fn error(message: impl Display) {
    _ = writeln!(io::stderr(), "error: {message}");
}

/// A reader that has gone wants no more. Any other failure has lost output that was wanted.
fn delivered(result: io::Result<()>) -> Result<(), Failure> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot print the result: {error}").into())
        }
        _ => Ok(()),
    }
}
