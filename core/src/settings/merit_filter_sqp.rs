//! The parameters of `merit-filter-sqp`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `merit-filter-sqp`.
    MeritFilterSqpSettings in "merit_filter_sqp" {}
}
