//! The solver of a patch's subproblem.

use karush_core::expression::Model;
use karush_core::nonlinear::NonlinearError;
use karush_core::registry::Registry;
use karush_core::settings::Settings;
use karush_core::status::Status;

use crate::Budget;
use crate::nonlinear::{Driver, Interior};

/// The subproblems are solved well below the tolerance of the descent, which they would blur.
const TOLERANCE: f64 = 1e-11;
const MOST_ITERATIONS: usize = 200;

/// Minimizes a block's model over one patch. A closure of the same shape is one.
pub trait BlockSolver {
    /// A local minimizer of this small nonlinear program, or none if it finds none.
    fn minimize(&mut self, subproblem: &mut Model) -> Option<Vec<f64>>;
}

impl<F: FnMut(&mut Model) -> Option<Vec<f64>>> BlockSolver for F {
    fn minimize(&mut self, subproblem: &mut Model) -> Option<Vec<f64>> {
        self(subproblem)
    }
}

/// The method `interior`, as a [`BlockSolver`].
pub struct OwnSolver<'a> {
    registry: &'a Registry,
    settings: Settings,
    /// The limits of the whole descent.
    limits: Budget<'a>,
    /// Why a subproblem was refused, if one was.
    pub refusal: Option<NonlinearError>,
}

impl<'a> OwnSolver<'a> {
    /// Runs on the formulation and backend that this budget's settings name, and within its time.
    pub fn new(registry: &'a Registry, budget: &Budget<'a>) -> Self {
        let (outer, mut settings) = (budget.settings(), Settings::default());
        (settings.formulation, settings.backend) =
            (outer.formulation.clone(), outer.backend.clone());
        (settings.tol_abs, settings.tol_rel) = (TOLERANCE, TOLERANCE);
        settings.max_iterations = Some(MOST_ITERATIONS);
        Self { registry, settings, limits: budget.inner(outer), refusal: None }
    }
}

impl BlockSolver for OwnSolver<'_> {
    fn minimize(&mut self, subproblem: &mut Model) -> Option<Vec<f64>> {
        let mut driver = Driver::new(self.limits.inner(&self.settings), self.registry);
        let outcome = driver
            .solve(subproblem, &mut Interior)
            .map_err(|error| self.refusal = Some(error))
            .ok()?;
        (outcome.status == Status::Optimal).then_some(outcome.point.x)
    }
}
