//! Gets the bytes of a file, decompressed and within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::text::is_utf16;
use crate::{Cause, Limits, ReadError};

/// The kind of a file is told from this many bytes, so that a wrong one is refused at once.
const HEAD_BYTES: u64 = 512;
/// The limits are checked each time that this many bytes have been read.
const STEP_BYTES: u64 = 1 << 20;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Formats that are refused by name, each with the offset and the bytes of its signature.
const PACKED_FORMATS: [(&str, usize, &[u8]); 9] = [
    ("bzip2", 4, b"1AY&SY"),
    ("zip", 0, b"PK\x03\x04"),
    ("xz", 0, b"\xfd7zXZ\0"),
    ("zstd", 0, b"\x28\xb5\x2f\xfd"),
    ("7z", 0, b"7z\xbc\xaf\x27\x1c"),
    ("Unix compress", 0, b"\x1f\x9d"),
    ("tar", 257, b"ustar\0"),
    ("tar", 257, b"ustar  \0"),
    ("gzip twice over", 0, GZIP_MAGIC),
];

/// What a reader reads: a file or its bytes, and the limits. Any path converts to one.
///
/// ```
/// # mod karush { pub use karush_formats as formats; }
/// use karush::formats::{Input, Limits, mps};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("huge.mps");
/// # std::fs::write(&path, "ROWS\n L wood\nCOLUMNS\nENDATA")?;
/// let mut limits = Limits::default();
/// limits.max_bytes = 16 << 30;
/// let file = mps::read(Input::file(&path).with_limits(limits))?;
/// assert_eq!(file.problem, mps::read(&path)?.problem);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Input<'a> {
    origin: Origin<'a>,
    pub(crate) limits: Limits,
}

#[derive(Clone, Debug)]
enum Origin<'a> {
    File(PathBuf),
    Bytes(&'a [u8]),
}

impl<P: AsRef<Path>> From<P> for Input<'_> {
    fn from(path: P) -> Self {
        Self::file(path)
    }
}

impl<'a> Input<'a> {
    /// A file, gzipped or not, with the default limits.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { origin: Origin::File(path.as_ref().into()), limits: Limits::default() }
    }

    /// The content of a file, gzipped or not, with the default limits.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self { origin: Origin::Bytes(bytes), limits: Limits::default() }
    }

    /// The same input with other limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Bytes(_) => None,
        }
    }

    /// Has a reader do its work, and names the file in its error.
    pub(crate) fn read_by<T>(
        &self,
        reader: impl FnOnce(&Self) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        reader(self).map_err(|error| error.in_file(self.path()))
    }

    /// All the bytes, decompressed if they start like gzip. Binary ones are refused unless
    /// `is_known_binary` accepts their head.
    pub(crate) fn unpack(&self, is_known_binary: fn(&[u8]) -> bool) -> Result<Vec<u8>, Cause> {
        let unpacker = Unpacker { limits: &self.limits, is_known_binary };
        match &self.origin {
            Origin::Bytes(bytes) => unpacker.read(*bytes, bytes.len() as u64),
            Origin::File(path) => {
                let file = File::open(path)?;
                unpacker.read(&file, file.metadata()?.len())
            }
        }
    }
}

struct Unpacker<'a> {
    limits: &'a Limits,
    is_known_binary: fn(&[u8]) -> bool,
}

impl Unpacker<'_> {
    /// A pipe gives its `length` as zero.
    fn read(&self, mut source: impl Read, length: u64) -> Result<Vec<u8>, Cause> {
        let mut bytes = read_head(&mut source)?;
        if bytes.starts_with(GZIP_MAGIC) {
            return self.inflate(bytes.as_slice().chain(source));
        }
        self.check_head(&bytes)?;
        self.limits.check_bytes(length.max(bytes.len() as u64))?;
        let rest = usize::try_from(length).unwrap_or(usize::MAX).saturating_sub(bytes.len());
        // One byte more lets the end be found without growing.
        bytes.try_reserve_exact(rest.saturating_add(1))?;
        while append(&mut bytes, &mut source)? {
            self.limits.check_bytes(bytes.len() as u64)?;
        }
        Ok(bytes)
    }

    fn inflate(&self, source: impl Read) -> Result<Vec<u8>, Cause> {
        let blame = |error: io::Error| match error.kind() {
            io::ErrorKind::OutOfMemory => error.into(),
            _ if error.raw_os_error().is_some() => error.into(),
            _ => Cause::Gzip(error),
        };
        // What is left of this allowance tells how much the source has given.
        let mut decoder = MultiGzDecoder::new(source.take(u64::MAX));
        let mut bytes = read_head(&mut decoder).map_err(blame)?;
        self.check_head(&bytes)?;
        loop {
            let packed = u64::MAX - decoder.get_ref().limit();
            self.limits.check_bytes(bytes.len() as u64)?;
            self.limits.check_expansion(packed, bytes.len() as u64)?;
            if !append(&mut bytes, &mut decoder).map_err(blame)? {
                return Ok(bytes);
            }
        }
    }

    fn check_head(&self, head: &[u8]) -> Result<(), Cause> {
        for (format, offset, signature) in PACKED_FORMATS {
            if head.get(offset..).is_some_and(|rest| rest.starts_with(signature)) {
                return Err(Cause::Packed { format });
            }
        }
        match head {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(Cause::Utf32),
            _ if !head.contains(&0) || is_utf16(head) || (self.is_known_binary)(head) => Ok(()),
            _ => Err(Cause::Binary),
        }
    }
}

fn read_head(source: impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Appends more bytes, and returns whether there were any.
fn append(bytes: &mut Vec<u8>, source: impl Read) -> io::Result<bool> {
    // Left to grow the vector itself, `read_to_end` can abort for want of memory.
    bytes.try_reserve(1)?;
    let room = (bytes.capacity() - bytes.len()) as u64;
    Ok(source.take(STEP_BYTES.min(room)).read_to_end(bytes)? > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_source_is_refused() {
        let limits = &Limits { max_bytes: 10_000, ..Limits::default() };
        let read = |byte| Unpacker { limits, is_known_binary: |_| false }.read(io::repeat(byte), 0);
        assert!(matches!(read(b' '), Err(Cause::TooLong { .. })));
        assert!(matches!(read(0), Err(Cause::Binary)));
    }
}
