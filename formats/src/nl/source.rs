//! Hands out the records and fields of a file, whether they are text or binary.

use std::str::FromStr;

use crate::{Cause, ReadError};

/// How the numbers are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// In text a record is a line, which may end in a comment. In binary the fields just follow each
/// other.
pub(super) struct Source<'a> {
    pub encoding: Encoding,
    size: usize,
    rest: &'a [u8],
    /// What is left of the current line.
    fields: &'a [u8],
    pub line: usize,
}

const CUT_SHORT: Cause = Cause::Truncated { missing: "the rest of its last segment" };

impl<'a> Source<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { encoding: Encoding::Text, size: bytes.len(), rest: bytes, fields: &[], line: 0 }
    }

    pub fn locate(&self, cause: Cause) -> ReadError {
        match self.encoding {
            Encoding::Text => cause.at(self.line),
            _ => Cause::AtByte { offset: self.size - self.rest.len(), cause: cause.into() }.into(),
        }
    }

    /// Moves to the next record, if there is one.
    pub fn try_record(&mut self) -> Result<bool, Cause> {
        if self.encoding != Encoding::Text {
            return Ok(!self.rest.is_empty());
        }
        if self.has_field() {
            return Err(Cause::syntax(
                "the end of the line",
                &String::from_utf8_lossy(self.fields),
            ));
        }
        while !self.rest.is_empty() && !self.has_field() {
            let end = self.rest.iter().position(|&byte| byte == b'\n');
            (self.fields, self.rest) =
                self.rest.split_at(end.map_or(self.rest.len(), |end| end + 1));
            self.line += 1;
        }
        Ok(self.has_field())
    }

    pub fn record(&mut self) -> Result<(), Cause> {
        if self.try_record()? { Ok(()) } else { Err(CUT_SHORT) }
    }

    /// Whether the line goes on, with something other than a comment.
    pub fn has_field(&mut self) -> bool {
        self.fields = self.fields.trim_ascii_start();
        self.fields.first().is_some_and(|&byte| byte != b'#')
    }

    pub fn skip_fields(&mut self) {
        self.fields = &[];
    }

    /// The character that starts a record.
    pub fn key(&mut self) -> Result<u8, Cause> {
        let place = if self.encoding == Encoding::Text { &mut self.fields } else { &mut self.rest };
        place.split_off_first().copied().ok_or(CUT_SHORT)
    }

    /// The error for a key that does not belong here.
    pub fn unexpected(&self, expected: &'static str, key: u8) -> Cause {
        Cause::syntax(expected, &String::from_utf8_lossy(&[&[key], self.fields].concat()))
    }

    fn word(&mut self) -> &'a [u8] {
        self.fields = self.fields.trim_ascii_start();
        let end = self.fields.iter().position(|&byte| byte.is_ascii_whitespace() || byte == b'#');
        let word;
        (word, self.fields) = self.fields.split_at(end.unwrap_or(self.fields.len()));
        word
    }

    fn parse<T: FromStr>(&mut self, expected: &'static str) -> Result<T, Cause> {
        let word = self.word();
        match str::from_utf8(word).ok().and_then(|word| word.parse().ok()) {
            Some(number) => Ok(number),
            None if self.rest.is_empty() && self.fields.is_empty() => Err(CUT_SHORT),
            None => Err(Cause::syntax(expected, &String::from_utf8_lossy(word))),
        }
    }

    /// The next bytes, with the least significant first.
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or(CUT_SHORT)?;
        self.rest = rest;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn short(&mut self) -> Result<i64, Cause> {
        match self.encoding {
            Encoding::Text => self.integer(),
            _ => Ok(i16::from_le_bytes(self.bytes()?).into()),
        }
    }

    pub fn integer(&mut self) -> Result<i64, Cause> {
        match self.encoding {
            Encoding::Text => self.parse("a whole number"),
            _ => Ok(i32::from_le_bytes(self.bytes()?).into()),
        }
    }

    pub fn natural(&mut self) -> Result<usize, Cause> {
        let number = self.integer()?;
        usize::try_from(number).map_err(|_| Cause::value(&number.to_string(), "it is negative"))
    }

    /// How many things follow. Each takes a byte at least, which bounds what is allocated for them.
    pub fn count(&mut self, things: &'static str) -> Result<usize, Cause> {
        let count = self.natural()?;
        self.check_count(count, things).map(|()| count)
    }

    pub fn check_count(&self, count: usize, things: &'static str) -> Result<(), Cause> {
        if count <= self.size { Ok(()) } else { Err(Cause::Count { count, things }) }
    }

    pub fn index(&mut self, kind: &'static str, count: usize) -> Result<usize, Cause> {
        let index = self.natural()?;
        if index < count { Ok(index) } else { Err(Cause::Index { kind, index, count }) }
    }

    /// A number that may be infinite.
    pub fn real(&mut self) -> Result<f64, Cause> {
        let number = match self.encoding {
            Encoding::Text => self.parse("a number")?,
            _ => f64::from_le_bytes(self.bytes()?),
        };
        if number.is_nan() { Err(Cause::value("NaN", "it is not a number")) } else { Ok(number) }
    }

    pub fn finite(&mut self) -> Result<f64, Cause> {
        match self.real()? {
            number if number.is_finite() => Ok(number),
            number => Err(Cause::value(&number.to_string(), "a finite number is needed here")),
        }
    }

    pub fn name(&mut self) -> Result<String, Cause> {
        let name = if self.encoding == Encoding::Text {
            self.word()
        } else {
            let length = self.natural()?;
            self.rest.split_off(..length).ok_or(CUT_SHORT)?
        };
        if name.is_empty() {
            return Err(Cause::syntax("a name", ""));
        }
        Ok(String::from_utf8_lossy(name).into_owned())
    }
}
