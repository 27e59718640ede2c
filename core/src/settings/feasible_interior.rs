//! The parameters of `feasible-interior`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `feasible-interior`.
    FeasibleInteriorSettings in "feasible_interior" {}
}
