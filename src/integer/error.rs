//! Why an integer or bilevel solve could not begin.

use karush_algorithms::bilevel::Unsupported;
use karush_core::settings::{Algorithm, InvalidSetting};

/// Bad input or misuse. What the mathematics decides is a [`Status`](crate::Status) instead.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting makes no sense.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),

    /// The method does not cover the problem's class.
    #[error("{algorithm} {reason}")]
    Unsupported {
        /// The method.
        algorithm: Algorithm,
        /// The class, and what puts the problem in it.
        reason: Unsupported,
    },
}
