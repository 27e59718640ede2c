//! The parameters of `exact-penalty`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `exact-penalty`.
    ExactPenaltySettings in "exact_penalty" {}
}
