//! Turns a file, however it was saved, into UTF-8 text whose lines end in a line feed.

use std::path::Path;

use crate::warning::Warnings;
use crate::{Cause, ErrorKind, Input, Limits, ReadError};

const MAX_SETTINGS_BYTES: u64 = 16 << 20;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The characters of Windows-1252 from 0x80 to 0x9f. Elsewhere it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Reads a text file, gzipped or not, in UTF-8, UTF-16 or else Windows-1252.
///
/// A byte-order mark is dropped, and CRLF and CR become line feeds. Other compressions and binary
/// files are refused.
pub fn read_text<'a>(input: impl Into<Input<'a>>) -> Result<String, ReadError> {
    Ok(input.into().read_by(Text::read)?.content)
}

/// The same for a file of settings, which is short, and takes many times its size once parsed.
pub fn read_settings_text(path: &Path) -> Result<String, ReadError> {
    let limits = Limits { max_bytes: MAX_SETTINGS_BYTES, ..Limits::default() };
    read_text(Input::file(path).with_limits(limits)).map_err(|error| match error.kind() {
        ErrorKind::Limit => {
            ReadError::from(Cause::LongSettings { limit: MAX_SETTINGS_BYTES }).in_file(Some(path))
        }
        _ => error,
    })
}

/// Decoded text, with a warning if its encoding had to be guessed.
pub(crate) struct Text {
    pub content: String,
    pub warnings: Warnings,
}

impl Text {
    pub fn read(input: &Input) -> Result<Self, ReadError> {
        Self::decode(input.unpack(|_| false)?)
    }

    /// Decodes bytes that are already decompressed.
    pub fn decode(mut bytes: Vec<u8>) -> Result<Self, ReadError> {
        if let Some(unit) = utf16_order(&bytes) {
            bytes = from_utf16(&bytes, unit)?.into_bytes();
        }
        if bytes.starts_with(UTF8_MARK) {
            bytes.drain(..UTF8_MARK.len());
        }
        unify_line_ends(&mut bytes);
        if let Some(offset) = memchr::memchr(0, &bytes) {
            return Err(Cause::Binary.at(line_number(&bytes, offset)));
        }
        Ok(match String::from_utf8(bytes) {
            Ok(content) => Self { content: without_marks(content), warnings: Warnings::default() },
            Err(error) => Self::from_code_page(error.as_bytes(), error.utf8_error().valid_up_to())?,
        })
    }

    fn from_code_page(bytes: &[u8], first_stray: usize) -> Result<Self, Cause> {
        let decode = |&byte: &u8| match byte {
            0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        };
        let content = gathered(bytes.iter().map(decode))?;
        let line = line_number(bytes, first_stray);
        let mut warnings = Warnings::default();
        let subject = content.lines().nth(line - 1).unwrap_or_default();
        warnings.note(line, subject, "is not UTF-8, so the file is read as Windows-1252");
        Ok(Self { content, warnings })
    }

    /// The last line, if it has more than blanks and no line end. A cut leaves it so.
    pub fn unfinished_line(&self) -> Option<(usize, &str)> {
        let start = self.content.rfind('\n').map_or(0, |end| end + 1);
        let text = &self.content[start..];
        (!text.trim().is_empty()).then(|| (line_number(self.content.as_bytes(), start), text))
    }
}

/// Collects characters, for which there may be no room beside the bytes that they come from.
fn gathered(characters: impl Iterator<Item = char> + Clone) -> Result<String, Cause> {
    let mut text = String::new();
    text.try_reserve_exact(characters.clone().map(char::len_utf8).sum())?;
    text.extend(characters);
    Ok(text)
}

pub(crate) fn is_utf16(bytes: &[u8]) -> bool {
    utf16_order(bytes).is_some()
}

/// The byte order of UTF-16 text, told by its mark or by two leading ASCII characters.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Cause> {
    let (pairs, []) = bytes.as_chunks() else { return Err(Cause::Utf16) };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    if characters.clone().any(|character| character.is_err()) {
        return Err(Cause::Utf16);
    }
    gathered(characters.flatten())
}

/// Joining files leaves their byte-order marks at the starts of lines.
fn without_marks(mut text: String) -> String {
    if memchr::memmem::find(text.as_bytes(), UTF8_MARK).is_some() {
        let mut starts_line = true;
        text.retain(|character| {
            let is_mark = starts_line && character == '\u{feff}';
            starts_line = is_mark || character == '\n';
            !is_mark
        });
    }
    text
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    // DOS programs end a file with Ctrl-Z.
    bytes.pop_if(|last| *last == 0x1a);
    if memchr::memchr(b'\r', bytes).is_none() {
        return;
    }
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let ends_pair = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !ends_pair
    });
}

pub(crate) fn line_number(bytes: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count()
}
