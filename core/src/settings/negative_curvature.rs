//! The parameters of `negative-curvature`.

use super::parameters::parameters;

parameters! {
    /// The parameters of `negative-curvature`.
    NegativeCurvatureSettings in "negative_curvature" {}
}
