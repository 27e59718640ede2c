//! The parameters of `trust-cylinder`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `trust-cylinder`.
    TrustCylinderSettings in "trust_cylinder" {}
}
