//! Algorithm 4.1 of Birgin, Bueno, Martini, Moreno, Senne and Siqueira (2024).

use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{dot, norm};

use super::acceptance::FAIR_RATIO;
use super::{LeastSquares, QuadraticSolver, Region, Request, Restoration, displaced, misses};
use crate::nonlinear::{Run, Smooth};

/// The σ that is tried first.
const FIRST_REGULARIZATION: f64 = 1e-8;
/// τ and σ_max.
const GROWTH: f64 = 10.0;
const GREATEST_REGULARIZATION: f64 = 1e16;
/// α_R.
const DECREASE: f64 = 1e-8;
/// r_feas. A projected gradient below this share of the violation is that of a stationary point.
const STATIONARY: f64 = 1e-12;
const MOST_STEPS: usize = 5000;

/// Restores by regularized Gauss-Newton steps on half the squared violation, within the bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GaussNewton {
    /// σ_min, the regularization after a first trial has failed. Default 0.01.
    pub least_regularization: f64,
}

impl Default for GaussNewton {
    fn default() -> Self {
        Self { least_regularization: 1e-2 }
    }
}

impl Restoration for GaussNewton {
    fn restore(
        &mut self,
        problem: &mut dyn Smooth,
        request: Request,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Vec<f64>, NonlinearError> {
        let (mut x, mut rows) = (request.from.x.clone(), request.from.rows.clone());
        let flat = STATIONARY * norm(&misses(&rows, request.limits));
        let mut jacobian = problem.jacobian_pattern()?;
        for _ in 0..MOST_STEPS {
            if request.is_met_by(&rows) || problem.jacobian(&x, &mut jacobian).is_err() {
                break;
            }
            // An inequality that holds has no part in the violation, nor in its model.
            let (residual, mut active) = (misses(&rows, request.limits), jacobian.clone());
            for (entry, &i) in active.data_mut().iter_mut().zip(jacobian.indices()) {
                if request.limits.lower[i] < rows[i] && rows[i] < request.limits.upper[i] {
                    *entry = 0.0;
                }
            }
            let region = Region::around(&x, problem.bounds(), f64::INFINITY);
            let model =
                LeastSquares { jacobian: &active, rows: &residual, bounds: region.bounds() };
            if norm(&model.steepest_descent()) <= flat {
                break;
            }

            let mut regularization = FIRST_REGULARIZATION;
            x = loop {
                let step = model.solve(regularization, solver, run)?;
                let trial = displaced(&x, 1.0, &step, problem.bounds());
                if trial == x || regularization > GREATEST_REGULARIZATION || run.is_interrupted() {
                    return Ok(x);
                }
                if problem.constraints(&trial, &mut rows).is_ok() {
                    let left = misses(&rows, request.limits);
                    let decrease = 0.5 * (dot(&residual, &residual) - dot(&left, &left));
                    // Without the second test, steps across a valley's floor could go on for ever.
                    if decrease >= DECREASE * dot(&step, &step)
                        && decrease >= FAIR_RATIO * model.reduction(&step)
                    {
                        break trial;
                    }
                }
                regularization = (GROWTH * regularization).max(self.least_regularization);
            };
        }
        Ok(x)
    }
}
