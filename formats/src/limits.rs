//! How much a reader takes before it refuses a file.

use std::hint::black_box;

use crate::Cause;

/// Text up to this size is harmless, however well it was compressed.
const ANY_EXPANSION_BYTES: u64 = 128 << 20;

/// The limits of every reader, which keep a small or damaged file from taking all the memory.
///
/// ```
/// # mod karush { pub use karush_formats as formats; }
/// use karush::formats::{ErrorKind, Input, Limits, mps};
///
/// let mut limits = Limits::default();
/// limits.max_dimension = 1;
/// let upload = Input::bytes(b"ROWS\n L wood\n L time\nCOLUMNS\nENDATA");
/// let error = mps::read(upload.with_limits(limits)).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes in one file, after decompression. The default is 4 GiB.
    pub max_bytes: u64,
    /// The most that gzip data may expand, as a factor, once it has given 128 MiB. The default is
    /// 500.
    pub max_expansion: u64,
    /// The most variables, rows or objectives of a problem, the most columns of a table, and the
    /// largest index in a LIBSVM file. The default is 2²⁵, about 33 million.
    pub max_dimension: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_bytes: 4 << 30, max_expansion: 500, max_dimension: 1 << 25 }
    }
}

impl Limits {
    pub(crate) fn check_bytes(&self, bytes: u64) -> Result<(), Cause> {
        match self.max_bytes {
            limit if bytes > limit => Err(Cause::TooLong { limit }),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_expansion(&self, packed: u64, unpacked: u64) -> Result<(), Cause> {
        match self.max_expansion {
            limit if unpacked > packed.saturating_mul(limit).max(ANY_EXPANSION_BYTES) => {
                Err(Cause::TooCompressed { limit })
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn check_dimension(&self, count: usize, things: &'static str) -> Result<(), Cause> {
        match self.max_dimension {
            limit if count > limit => Err(Cause::TooMany { count, things, limit }),
            _ => Ok(()),
        }
    }
}

/// Asks for the memory that a mere claim in a file will take, and gives it back. Failing to get it
/// later, piece by piece, would abort the process.
pub(crate) fn check_room(
    count: usize,
    things: &'static str,
    bytes_each: usize,
) -> Result<(), Cause> {
    let mut trial = Vec::<u8>::new();
    let outcome = trial.try_reserve_exact(count.saturating_mul(bytes_each));
    // The compiler may assume that an unused allocation succeeds.
    black_box(&trial);
    outcome.map_err(|_| Cause::NoRoom { count, things })
}
