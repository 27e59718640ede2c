//! The solvers of subproblems.

use std::cell::Cell;

use karush_core::expression::Model;
use karush_core::integer::{Engine, Request};
use karush_core::nonlinear::{NonlinearError, NonlinearProblem};
use karush_core::point::Point;
use karush_core::registry::Registry;
use karush_core::settings::Settings;
use karush_core::status::Status;

use crate::Budget;
use crate::nonlinear::merit_filter_sqp::MeritFilterSqp;
use crate::nonlinear::{Driver, Interior};

/// Subproblems aim this many times below the tolerances, since their errors blur the leader's gains.
const SHARPNESS: f64 = 100.0;
const MOST_ACTIVE_SET_ITERATIONS: usize = 100;
const MOST_INTERIOR_ITERATIONS: usize = 500;

/// What a subproblem calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Approach {
    /// The start is good. Stay there if it is optimal, and end exactly on the limits that bind.
    ActiveSet,
    /// The start may be poor, and there may be no second derivatives.
    Interior,
}

/// Solves a nonlinear program to a local optimum.
pub trait ProgramSolver {
    /// A point within the bounds that meets the tolerances, with its multipliers, or why there is none.
    fn solve(
        &self,
        problem: &mut dyn NonlinearProblem,
        approach: Approach,
        request: &Request,
    ) -> Result<Point, Status>;
}

/// `merit-filter-sqp` and `interior`, as a [`ProgramSolver`].
pub struct OwnSolver<'a> {
    registry: &'a Registry,
    settings: Settings,
    /// Why a subproblem was refused, if one was.
    pub refusal: Cell<Option<NonlinearError>>,
}

impl<'a> OwnSolver<'a> {
    /// Runs on the formulation and backend that these settings name.
    pub fn new(registry: &'a Registry, outer: &Settings) -> Self {
        let mut settings = Settings::default();
        (settings.formulation, settings.backend) =
            (outer.formulation.clone(), outer.backend.clone());
        (settings.threads, settings.max_factor_gb) = (outer.threads, outer.max_factor_gb);
        Self { registry, settings, refusal: Cell::new(None) }
    }
}

impl ProgramSolver for OwnSolver<'_> {
    fn solve(
        &self,
        problem: &mut dyn NonlinearProblem,
        approach: Approach,
        request: &Request,
    ) -> Result<Point, Status> {
        let mut settings = self.settings.clone();
        settings.tol_abs = request.tolerances.absolute / SHARPNESS;
        settings.tol_rel = request.tolerances.relative / SHARPNESS;
        settings.time_limit = request.time_left().map(|left| left.as_secs_f64());
        settings.max_iterations = Some(match approach {
            Approach::ActiveSet => MOST_ACTIVE_SET_ITERATIONS,
            Approach::Interior => MOST_INTERIOR_ITERATIONS,
        });
        let mut driver = Driver::new(Budget::new(&settings, &request.cancel, None), self.registry);
        let outcome = match approach {
            Approach::ActiveSet => driver.solve(problem, &mut MeritFilterSqp::default()),
            Approach::Interior => driver.solve(problem, &mut Interior),
        };
        let outcome = outcome.map_err(|error| {
            self.refusal.set(Some(error));
            Status::NumericalFailure
        })?;
        let is_solved = outcome.accuracy.is_some_and(|accuracy| accuracy.excess() <= SHARPNESS);
        let shortfall = match outcome.status {
            Status::Optimal => Status::NumericalFailure,
            other => other,
        };
        is_solved.then_some(outcome.point).ok_or(shortfall)
    }
}

/// What a method is handed to solve its subproblems with.
#[derive(Clone, Copy)]
pub struct Subsolvers<'a> {
    pub(super) engine: &'a dyn Engine,
    pub(super) programs: &'a dyn ProgramSolver,
}

impl<'a> Subsolvers<'a> {
    /// One solver for linear programs with integers, and one for nonlinear programs.
    pub fn new(engine: &'a dyn Engine, programs: &'a dyn ProgramSolver) -> Self {
        Self { engine, programs }
    }

    /// A local optimum near the model's start, if one is found there, and otherwise any.
    pub(super) fn minimize(self, model: &mut Model, request: &Request) -> Result<Point, Status> {
        self.programs.solve(model, Approach::ActiveSet, request).or_else(|_| {
            let inside = self.programs.solve(model, Approach::Interior, request)?;
            let outline = model.outline_mut();
            (outline.start, outline.start_y) = (inside.x.clone(), inside.y.clone());
            Ok(self.programs.solve(model, Approach::ActiveSet, request).unwrap_or(inside))
        })
    }
}
