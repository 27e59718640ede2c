//! The parameters of `primal-dual-tr`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `primal-dual-tr`.
    PrimalDualTrSettings in "primal_dual_tr" {}
}
