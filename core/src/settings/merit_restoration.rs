//! The parameters of `merit-restoration`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `merit-restoration`.
    MeritRestorationSettings in "merit_restoration" {}
}
