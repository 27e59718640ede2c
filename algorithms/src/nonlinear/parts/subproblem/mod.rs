//! Quadratic subproblems, restoration, and the merit functions that go with them.
//!
//! | Seam | Built in |
//! |---|---|
//! | [`QuadraticSolver`] | [`ActiveSet`] |
//! | [`Restoration`] | [`GaussNewton`], [`SpectralGradient`] |
//! | [`Acceleration`] | [`SqpStep`] |
//! | [`StepAcceptance`] | [`Envelope`], [`PlainFilter`], [`SingleMerit`] |

mod acceleration;
mod acceptance;
mod active_set;
mod envelope;
mod gauss_newton;
mod iterate;
mod quadratic;
mod region;
mod restoration;
mod sharp;
mod spectral;

pub use acceleration::{Acceleration, Proposal, SqpStep};
pub use acceptance::{Agreement, PlainFilter, Reduction, SingleMerit, StepAcceptance, Trial};
pub use active_set::ActiveSet;
pub use envelope::Envelope;
pub use gauss_newton::GaussNewton;
pub use iterate::Iterate;
pub(crate) use iterate::prepare;
pub use quadratic::{LeastSquares, Minimizer, Quadratic, QuadraticSolver, Termination};
pub use region::Region;
pub(crate) use region::{displaced, project};
pub use restoration::{Request, Restoration};
pub(crate) use restoration::{infeasibility, misses};
pub use sharp::SharpLagrangian;
pub(crate) use sharp::lagrangian;
pub use spectral::SpectralGradient;
