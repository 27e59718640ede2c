//! The parameters of the bilevel methods.

use serde::{Deserialize, Serialize};

use super::InvalidSetting;

/// The parameters of the bilevel methods.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BilevelSettings {}

impl BilevelSettings {
    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        Ok(())
    }
}
