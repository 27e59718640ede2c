//! The memory and the time that a linear solver may take.

use std::hint::black_box;
use std::time::Instant;

use crate::backend::LinearError;
use crate::progress::CancelFlag;
use crate::settings::Settings;
use crate::status::Status;

const GIGABYTE: f64 = 1e9;
/// The system is not asked in advance for fewer bytes than this.
const LEAST_TRIAL: usize = 1 << 26;

/// The limits of a solve, as a backend meets them in [`SystemMatrix`](crate::backend::SystemMatrix).
///
/// The time can only end the work, and the memory is a setting, so no result depends on the machine.
#[derive(Clone, Debug)]
pub struct Allowance {
    bytes: usize,
    deadline: Option<Instant>,
    cancel: Option<CancelFlag>,
}

impl Allowance {
    /// Any time, and any memory that the system grants.
    pub const UNLIMITED: Self = Self { bytes: usize::MAX, deadline: None, cancel: None };

    /// The memory that these settings allow, for any time.
    pub fn new(settings: &Settings) -> Self {
        Self { bytes: (settings.max_factor_gb * GIGABYTE) as usize, ..Self::UNLIMITED }
    }

    /// The same memory, until a deadline passes or a flag is set.
    #[must_use]
    pub fn until(self, deadline: Option<Instant>, cancel: CancelFlag) -> Self {
        Self { deadline, cancel: Some(cancel), ..self }
    }

    /// The most bytes that a matrix, or its factors, may take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Refuses `count` items of `size` bytes if they exceed the limit, or if the system would not
    /// grant them. Call it before you allocate.
    pub fn require_memory(&self, count: usize, size: usize) -> Result<(), LinearError> {
        self.require_limit(count, size)?;
        let bytes = count.saturating_mul(size);
        // The optimizer would remove an allocation that nothing sees.
        if bytes >= LEAST_TRIAL && black_box(&mut Vec::<u8>::new()).try_reserve(bytes).is_err() {
            return Err(LinearError::too_large(bytes / size_of::<f64>()));
        }
        Ok(())
    }

    /// The same without asking the system, for what may have been allocated already.
    pub(crate) fn require_limit(&self, count: usize, size: usize) -> Result<(), LinearError> {
        let (bytes, limit) = (count.saturating_mul(size), self.bytes);
        if bytes > limit { Err(LinearError::OverLimit { bytes, limit }) } else { Ok(()) }
    }

    /// Fails once the time is up or a stop has been asked for. Call it in any long loop.
    pub fn require_time(&self) -> Result<(), LinearError> {
        self.interruption().map_or(Ok(()), |_| Err(LinearError::Interrupted))
    }

    /// Which of the two it is.
    #[doc(hidden)]
    pub fn interruption(&self) -> Option<Status> {
        if self.cancel.as_ref().is_some_and(CancelFlag::is_cancelled) {
            return Some(Status::Interrupted);
        }
        self.deadline.filter(|deadline| Instant::now() >= *deadline).map(|_| Status::TimeLimit)
    }
}

/// A size in the unit of the setting, to three digits.
pub(crate) fn in_gigabytes(bytes: usize) -> String {
    let size = bytes as f64 / GIGABYTE;
    format!("{} GB", format!("{size:.2e}").parse().unwrap_or(size))
}
