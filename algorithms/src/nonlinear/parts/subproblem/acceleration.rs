//! The seam for steps that try to skip the two phases of inexact restoration.

use karush_core::backend::LinearError;
use karush_core::nonlinear::NonlinearError;

use super::{Iterate, Quadratic, QuadraticSolver, Region, Termination, displaced};
use crate::nonlinear::{Run, Smooth};

/// The σ of a second attempt, and its growth from then on.
const REGULARIZATION: (f64, f64) = (1e-2, 10.0);

/// A candidate for the next iterate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proposal {
    /// The point, with as many entries as the iterate's. It is moved within the bounds.
    pub x: Vec<f64>,
    /// One multiplier per row.
    pub y: Vec<f64>,
}

impl Proposal {
    /// Proposes these variables and multipliers.
    pub fn new(x: Vec<f64>, y: Vec<f64>) -> Self {
        Self { x, y }
    }
}

/// Proposes the next iterate. The merit function judges it, so a bad proposal costs only time.
/// A closure from the iterate to a proposal is one.
pub trait Acceleration {
    /// A proposal, after `attempt` others from this iterate have failed. The Hessian is up to date.
    fn propose(
        &mut self,
        problem: &mut dyn Smooth,
        at: &Iterate,
        attempt: usize,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Option<Proposal>, NonlinearError>;
}

impl<F: FnMut(&Iterate) -> Option<Proposal>> Acceleration for F {
    fn propose(
        &mut self,
        _: &mut dyn Smooth,
        at: &Iterate,
        _: usize,
        _: &mut dyn QuadraticSolver,
        _: &mut Run,
    ) -> Result<Option<Proposal>, NonlinearError> {
        Ok(self(at))
    }
}

/// The step of sequential quadratic programming, for rows that are equations: Algorithm 4.4 of
/// Birgin, Bueno, Martini, Moreno, Senne and Siqueira (2024). Later attempts are regularized.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SqpStep;

impl Acceleration for SqpStep {
    fn propose(
        &mut self,
        problem: &mut dyn Smooth,
        at: &Iterate,
        attempt: usize,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Option<Proposal>, NonlinearError> {
        let (x, bounds) = (&at.sample.x, problem.bounds());
        let regularization = match attempt {
            0 => 0.0,
            _ => REGULARIZATION.0 * REGULARIZATION.1.powf((attempt - 1) as f64),
        };
        let region = Region::around(x, bounds, f64::INFINITY);
        let model = Quadratic {
            gradient: &at.slopes.gradient,
            hessian: &at.hessian,
            diagonal: &vec![regularization; x.len()],
            jacobian: &at.slopes.jacobian,
            targets: &at.sample.rows.iter().map(|row| -row).collect::<Vec<_>>(),
            softness: 0.0,
            bounds: region.bounds(),
        };
        let found = match solver.solve(&model, &vec![0.0; x.len()], &at.y, run) {
            Err(NonlinearError::Linear(LinearError::Breakdown)) => {
                return Ok(None);
            }
            other => other?,
        };
        let proposal = Proposal { x: displaced(x, 1.0, &found.step, bounds), y: found.multipliers };
        Ok((found.termination == Termination::Solved).then_some(proposal))
    }
}
