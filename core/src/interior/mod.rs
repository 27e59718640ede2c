//! The seams between a convex interior method and the structure of its problem, after Gertz and
//! Wright's OOQP.
//!
//! A structure supplies [`ProblemData`], [`Variables`], [`Residuals`] and a [`LinearSystem`]. The
//! methods see nothing else, so a structure is free to store and eliminate as it likes.

mod residuals;
mod variables;

pub use residuals::{Aim, Residual, Residuals};
pub use variables::{Iterate, PrimalDual, Variables};

use crate::backend::{Analysis, LinearError};
use crate::check::{Accuracy, Tolerances};
use crate::newton::LinearWork;

/// A convex problem with some structure.
pub trait ProblemData {
    /// Its iterates and steps.
    type Variables: Variables;
    /// Its residuals.
    type Residuals: Residuals;

    /// A guess that takes no work. Each slack is its constraint's value there, so it may be zero
    /// or negative, and all multipliers are zero.
    fn guess(&self) -> Self::Variables;

    /// Storage for residuals.
    fn residuals(&self) -> Self::Residuals;

    /// The largest magnitude in the data.
    fn norm(&self) -> f64;

    /// Overwrites the primal and dual residuals with those at `point`, and measures it.
    fn evaluate(
        &self,
        point: &Self::Variables,
        tolerances: Tolerances,
        residuals: &mut Self::Residuals,
    ) -> Measures;
}

/// How good an iterate is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// An estimate, from the residuals, of what the checker would say in the user's units.
    pub accuracy: Accuracy,
    /// The largest primal and dual residuals, in the structure's own units.
    pub infeasibility: PrimalDual,
    /// The primal objective less the dual one, in the structure's own units.
    pub gap: f64,
}

impl Measures {
    /// Puts the measures of an iterate together.
    pub fn new(accuracy: Accuracy, infeasibility: PrimalDual, gap: f64) -> Self {
        Self { accuracy, infeasibility, gap }
    }

    /// φ = ‖r‖∞ + |gap|, which falls steadily in a run that converges.
    pub fn merit(&self) -> f64 {
        self.infeasibility.greatest() + self.gap.abs()
    }
}

/// The Newton equations of one structure.
pub trait LinearSystem<D: ProblemData> {
    /// Does all the work at `point` that does not depend on the residuals.
    fn factor(&mut self, data: &D, point: &D::Variables) -> Result<(), LinearError>;

    /// Overwrites `step` with the direction along which each residual, linearized at the point
    /// last factored, falls to zero in a unit step.
    fn solve(
        &mut self,
        data: &D,
        point: &D::Variables,
        residuals: &D::Residuals,
        step: &mut D::Variables,
    ) -> Result<(), LinearError>;

    /// The predicted cost of `factor` and of `solve`, which decides how many correctors pay.
    fn cost(&self) -> Analysis;

    /// The work done so far, for monitors.
    fn work(&self) -> LinearWork {
        LinearWork::default()
    }
}

/// A way to choose the first iterate.
pub trait StartPoint<D: ProblemData> {
    /// Returns a point whose slacks and their multipliers are all positive.
    fn start(
        &mut self,
        data: &D,
        system: &mut dyn LinearSystem<D>,
    ) -> Result<D::Variables, LinearError>;
}
