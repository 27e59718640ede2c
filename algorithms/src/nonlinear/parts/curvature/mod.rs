//! Steps that use negative curvature. They ask of a matrix only its inertia and solves with it.

mod estimator;
mod more_sorensen;
mod saddle;
mod spectrum;

pub use estimator::{Magnified, most_magnified};
pub use more_sorensen::{MoreSorensen, ShiftedModel, TrustStep};
pub(crate) use saddle::may_hide_saddle;
pub(crate) use spectrum::orthonormal;
pub use spectrum::{RitzPair, ritz_pairs};
