//! Problems whose structure makes each iteration cheap, after section 5 of Gertz and Wright,
//! "Object-oriented software for quadratic programming" (2003).
//!
//! A [`Structure`] hands the convex methods its data and its linear system, and judges what they
//! find. Each one here is a [`StandardForm`](crate::general::StandardForm) on matrices of its own,
//! with a *reduction*: a formulation that knows those matrices, and leaves a small or simple system
//! to a backend. So they share residuals, regularization and refinement with the general structure.

mod bound;
mod dense;
mod error;
mod fit;
mod kernels;
mod low_rank;
mod program;
mod setup;
mod tall;

pub use bound::BoundQp;
pub use dense::{DenseLdl, DenseQp};
pub use error::DataError;
pub use fit::{Features, Huber, LinearModel, Svm};
pub use low_rank::LowRankQp;
pub use setup::Setup;

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances};
use karush_core::interior::{LinearSystem, ProblemData};
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;

/// A convex problem that brings its own data and Newton equations.
pub trait Structure {
    /// The problem as the method sees it, with its variables and residuals.
    type Data: ProblemData;
    /// Its Newton equations.
    type System: LinearSystem<Self::Data>;
    /// What the user wants to know.
    type Answer;

    /// Does all the work that comes before the first iterate.
    fn prepare(&self, setup: &mut Setup) -> Result<(Self::Data, Self::System), LinearError>;

    /// The answer that an iterate stands for, and its accuracy on the user's own data. The status
    /// rests on this alone, so it must not trust `data` or the linear system.
    fn judge(
        &self,
        data: &Self::Data,
        point: &<Self::Data as ProblemData>::Variables,
        tolerances: Tolerances,
    ) -> (Self::Answer, Accuracy);

    /// The same problem as a sparse program, if it may be nonconvex, infeasible or unbounded.
    /// Convexity is tested on it, and a run that stalls is continued on it.
    fn expanded(&self) -> Option<&QuadraticProgram> {
        None
    }

    /// The answer for a point, certificate or ray of the [`expanded`](Self::expanded) problem.
    fn contract(&self, _point: Point) -> Option<Self::Answer> {
        None
    }
}
