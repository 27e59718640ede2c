//! Turns a file, however it was saved, into UTF-8 text whose lines end in a line feed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::warning::Warnings;
use crate::{Cause, ReadError};

/// The most that is read from one file, after decompression: 4 GiB.
pub const MAX_TEXT_BYTES: u64 = 4 << 30;

/// The kind of a file is told from this many bytes, so that a wrong one is refused at once.
const HEAD_BYTES: u64 = 512;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Formats that are refused by name, each with the offset and the bytes of its signature.
const PACKED_FORMATS: [(&str, usize, &[u8]); 8] = [
    ("bzip2", 4, b"1AY&SY"),
    ("zip", 0, b"PK\x03\x04"),
    ("xz", 0, b"\xfd7zXZ\0"),
    ("zstd", 0, b"\x28\xb5\x2f\xfd"),
    ("7z", 0, b"7z\xbc\xaf\x27\x1c"),
    ("Unix compress", 0, b"\x1f\x9d"),
    ("tar", 257, b"ustar\0"),
    ("twice gzipped", 0, GZIP_MAGIC),
];

/// The characters of Windows-1252 from 0x80 to 0x9f. Elsewhere it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// Reads a text file, gzipped or not, in UTF-8, UTF-16 or else Windows-1252.
///
/// A byte-order mark is dropped, and CRLF and CR become line feeds. Other compressions, binary
/// files and text beyond [`MAX_TEXT_BYTES`] are refused.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, ReadError> {
    Ok(Text::open(path.as_ref())?.content)
}

/// Decoded text, with a warning if its encoding had to be guessed.
pub(crate) struct Text {
    pub content: String,
    pub warnings: Warnings,
}

impl Text {
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        let file = File::open(path).map_err(|error| Cause::Io(error).into());
        file.and_then(Self::read).map_err(|error| error.in_file(path))
    }

    pub fn read(source: impl Read) -> Result<Self, ReadError> {
        Self::decode(unpack(source, MAX_TEXT_BYTES, |_| false)?)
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
            Ok(content) => Self { content, warnings: Warnings::default() },
            Err(error) => Self::from_code_page(error.as_bytes(), error.utf8_error().valid_up_to()),
        })
    }

    fn from_code_page(bytes: &[u8], first_stray: usize) -> Self {
        let decode = |&byte: &u8| match byte {
            0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        };
        let content: String = bytes.iter().map(decode).collect();
        let line = line_number(bytes, first_stray);
        let mut warnings = Warnings::default();
        let subject = content.lines().nth(line - 1).unwrap_or_default();
        warnings.note(line, subject, "is not UTF-8, so the file is read as Windows-1252");
        Self { content, warnings }
    }
}

/// All the bytes of a source, decompressed if it starts like gzip. A binary one is refused unless
/// `is_known_binary` accepts its head.
pub(crate) fn unpack(
    mut source: impl Read,
    limit: u64,
    is_known_binary: fn(&[u8]) -> bool,
) -> Result<Vec<u8>, Cause> {
    let head = read_head(&mut source).map_err(Cause::Io)?;
    let whole = head.as_slice().chain(source);
    if !head.starts_with(GZIP_MAGIC) {
        return read_unpacked(whole, limit, is_known_binary, Cause::Io);
    }
    read_unpacked(MultiGzDecoder::new(whole), limit, is_known_binary, |error| match error.kind() {
        io::ErrorKind::OutOfMemory => Cause::Io(error),
        _ => Cause::Gzip(error),
    })
}

fn read_head(source: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn read_unpacked(
    source: impl Read,
    limit: u64,
    is_known_binary: fn(&[u8]) -> bool,
    blame: fn(io::Error) -> Cause,
) -> Result<Vec<u8>, Cause> {
    let mut source = source.take(limit + 1);
    let mut bytes = read_head(&mut source).map_err(blame)?;
    for (format, offset, signature) in PACKED_FORMATS {
        if bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature)) {
            return Err(Cause::Packed { format });
        }
    }
    if bytes.contains(&0) && utf16_order(&bytes).is_none() && !is_known_binary(&bytes) {
        return Err(Cause::Binary);
    }
    source.read_to_end(&mut bytes).map_err(blame)?;
    if source.limit() == 0 {
        return Err(Cause::TooLarge { limit });
    }
    Ok(bytes)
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
    characters.collect::<Result<_, _>>().map_err(|_| Cause::Utf16)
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

fn line_number(bytes: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count()
}

#[cfg(test)]
mod tests {
    use flate2::{Compression, read::GzEncoder};

    use super::*;

    #[test]
    fn the_size_limit_counts_decompressed_bytes() {
        let gzipped = |length| GzEncoder::new(io::repeat(b' ').take(length), Compression::fast());
        assert_eq!(unpack(gzipped(10_000), 10_000, |_| false).unwrap().len(), 10_000);
        assert!(matches!(
            unpack(gzipped(10_001), 10_000, |_| false),
            Err(Cause::TooLarge { limit: 10_000 })
        ));
    }

    #[test]
    fn an_endless_source_is_refused() {
        assert!(matches!(unpack(io::repeat(b' '), 10_000, |_| false), Err(Cause::TooLarge { .. })));
        assert!(matches!(unpack(io::repeat(0), MAX_TEXT_BYTES, |_| false), Err(Cause::Binary)));
    }
}
