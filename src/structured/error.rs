//! Why a structured solve could not begin.

use super::DataError;
use crate::RegistryError;
use crate::seams::LinearError;

/// Bad input or misuse. What the mathematics decides is a [`Status`](crate::Status) instead.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The structure's data is malformed.
    #[error(transparent)]
    Data(#[from] DataError),

    /// A setting does not suit a structured problem.
    #[error("the setting {setting} is {value}, but for a structured problem must be {expected}")]
    Unsuitable {
        /// The name of the field.
        setting: &'static str,
        /// Its value.
        value: String,
        /// What it should be.
        expected: &'static str,
    },

    /// What any solve could meet, such as a nonconvex Q or an unknown backend.
    #[error(transparent)]
    General(#[from] crate::Error),
}

impl From<LinearError> for Error {
    fn from(error: LinearError) -> Self {
        Self::General(error.into())
    }
}

impl From<RegistryError> for Error {
    fn from(error: RegistryError) -> Self {
        Self::General(error.into())
    }
}
