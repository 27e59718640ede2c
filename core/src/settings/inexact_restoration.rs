//! The parameters of `inexact-restoration`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `inexact-restoration`.
    InexactRestorationSettings in "inexact_restoration" {}
}
