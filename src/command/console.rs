//! Everything that the command prints goes through here. So a closed pipe does no harm, and a name
//! from a file cannot command the terminal.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use super::Failure;

/// Where text for people goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
    Nowhere,
}

impl Stream {
    /// Prints a result, whose loss is a failure.
    pub fn print(self, lines: impl IntoIterator<Item: Display>) -> Result<(), Failure> {
        let escape = |character: char| character.escape_unicode().to_string();
        let lines = lines.into_iter().map(|line| tamed(&line.to_string(), escape) + "\n");
        self.write(&lines.collect::<String>())
    }

    /// Prints progress, whose loss is no reason to stop.
    pub fn note(self, lines: impl IntoIterator<Item: Display>) {
        _ = self.print(lines);
    }

    fn write(self, text: &str) -> Result<(), Failure> {
        let written = match self {
            Self::Output => io::stdout().write_all(text.as_bytes()),
            Self::Error => io::stderr().write_all(text.as_bytes()),
            Self::Nowhere => Ok(()),
        };
        unless_closed(written).map_err(|error| format!("cannot print the result: {error}").into())
    }
}

/// Prints a value as one line of JSON on standard output.
pub fn json(value: &impl Serialize) -> Result<(), Failure> {
    let escape = |character| format!("\\u{:04x}", u32::from(character));
    Stream::Output.write(&(tamed(&serde_json::to_string(value)?, escape) + "\n"))
}

pub fn warning(message: impl Display) {
    Stream::Error.note([format!("warning: {message}")]);
}

pub fn error(message: impl Display) {
    Stream::Error.note([format!("error: {message}")]);
}

/// A reader that has closed its pipe, as `head` does, wants no more. That is not a failure.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Escapes control characters, and those that change the direction of the text after them.
fn tamed(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut tame = String::with_capacity(text.len() + 1);
    for character in text.chars() {
        let is_directional = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character.is_control() || is_directional {
            true => tame.push_str(&escape(character)),
            false => tame.push(character),
        }
    }
    tame
}
