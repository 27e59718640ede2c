//! The parameters of `regularized-sqp`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `regularized-sqp`.
    RegularizedSqpSettings in "regularized_sqp" {}
}
