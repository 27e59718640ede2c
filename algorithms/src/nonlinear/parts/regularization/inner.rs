//! The inner iterations: Algorithm 2 of Arreckx and Orban, and 2.2 of Orban and Siqueira. They
//! minimize φ(x) = f − yₖᵀc + ‖c‖²/(2δ), whose gradient is ∇ₓL(x, yₖ − c/δ).

use std::ops::ControlFlow;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::{EvaluationError, NonlinearError};

use super::outer::{THETA, report};
use super::{Iterate, Lagrangian, Real, Rules, Step, Target, Values};
use super::{converted, inner_product, length, moved};
use crate::nonlinear::{Ending, Progress};

/// What δ is divided or multiplied by.
const DELTA_FACTOR: f64 = 10.0;
/// A step cut below this length blames a stiff penalty, and δ is raised, up to its first value.
const SHORT_STEP: f64 = 0.1;
const GREATEST_DELTA: f64 = 0.1;
/// Rows that grow by this factor suggest that φ has no minimum.
const RUNAWAY: f64 = 1e3;
/// The violation is stationary if a move as large as x gains this share of it.
const STATIONARY: f64 = 1e-5;
/// φ is taken to be known to this many roundings.
const ROUNDINGS: f64 = 10.0;
const SHORTEST_STEP: f64 = 1e-20;

type Found<T, S> = ControlFlow<Ending, (Iterate<T, S>, Progress)>;

/// Finds a point that passes the test which the `rejected` full step from `start` has failed.
pub(super) fn improve<T: Real, L: Lagrangian<T>>(
    problem: &mut L,
    start: &Iterate<T, L::Slopes>,
    rejected: Step<T>,
    Target { mut delta, slack }: Target,
    rules: Rules,
) -> Result<Found<T, L::Slopes>, NonlinearError> {
    let bound = THETA * start.error() + slack;
    let dual_bound = THETA * start.dual_error() + slack / 2.0;
    let primal_bound = THETA * start.primal_error() + slack / 2.0;
    // Here y follows Newton's estimates. It chooses the Hessian, and has no other effect on Δx.
    let mut at = start.with_multipliers(problem, start.y.clone())?;
    let (mut known_step, mut may_soften) = (Some(rejected), rules.safeguards);
    loop {
        let merit = Merit { anchor: &start.y, delta };
        let step = match known_step.take().filter(|step| step.descends) {
            Some(step) => step,
            None => problem.step(&at, &merit.shifted_rows(&at), delta, true)?,
        };
        let (last_value, mut step_length) = (merit.value(&at.values), 0.0);
        if let Some((next, found)) = merit.search(problem, &at, &step, rules)? {
            problem.learn(&at, &next)?;
            (at, step_length) = (next, found);
        }
        let progress = |dual| {
            let step = PrimalDual { primal: step_length, dual };
            Progress { mu: merit.delta, step, ..Progress::default() }
        };

        // Once φ is flat to rounding, c/δ is mostly noise, and Newton's multipliers may do better.
        let is_flat = merit.value(&at.values) >= last_value;
        let updated = at.with_multipliers(problem, merit.multipliers(&at))?;
        if updated.error() <= bound {
            return Ok(ControlFlow::Continue((updated, progress(1.0))));
        } else if is_flat && step_length > 0.0 && at.error() <= bound {
            return Ok(ControlFlow::Continue((at, progress(step_length))));
        } else if let Some(ending) = report(problem, &at, progress(0.0)) {
            return Ok(ControlFlow::Break(ending));
        }

        let rows_lag = at.primal_error() > primal_bound;
        let is_spent = delta < T::EPSILON * rules.least_delta;
        if rows_lag && (is_spent || delta <= rules.least_delta && is_stationary(problem, &at)?) {
            let weights = at.values.rows.iter().map(|row| -row.to_f64()).collect();
            return Ok(ControlFlow::Break(Ending::Infeasible { x: converted(&at.x), weights }));
        } else if rules.safeguards && at.primal_error() > RUNAWAY * (1.0 + primal_bound) {
            at = start.with_multipliers(problem, start.y.clone())?;
            (delta, may_soften) = (delta / DELTA_FACTOR, false);
        } else if rows_lag && (is_flat || updated.dual_error() <= dual_bound) {
            (delta, may_soften) = (delta / DELTA_FACTOR, false);
        } else if step_length == 0.0 {
            let reason = "the line search found no lower value of the merit function";
            return Ok(ControlFlow::Break(Ending::stalled(reason)));
        } else if may_soften && step_length < SHORT_STEP {
            delta = (delta * DELTA_FACTOR).min(GREATEST_DELTA);
        }
    }
}

/// Whether Jᵀc vanishes beside ‖c‖².
fn is_stationary<T: Real, L: Lagrangian<T>>(
    problem: &mut L,
    at: &Iterate<T, L::Slopes>,
) -> Result<bool, EvaluationError> {
    let slope = problem.pull(&at.slopes, &at.values.rows)?;
    let gain = |(slope, x): (&T, &T)| slope.to_f64().abs() * x.to_f64().abs().max(1.0);
    Ok(slope.iter().zip(&at.x).map(gain).sum::<f64>() <= STATIONARY * at.primal_error().powi(2))
}

/// φ, for the multipliers yₖ of the outer iterate.
struct Merit<'a, T> {
    anchor: &'a [T],
    delta: f64,
}

type Accepted<T, S> = Option<(Iterate<T, S>, f64)>;

impl<T: Real> Merit<'_, T> {
    fn value(&self, Values { objective, rows, .. }: &Values<T>) -> T {
        let penalty = inner_product(rows, rows) / T::of(2.0 * self.delta);
        *objective - inner_product(self.anchor, rows) + penalty
    }

    /// yₖ − c/δ.
    fn multipliers<S>(&self, at: &Iterate<T, S>) -> Vec<T> {
        moved(self.anchor, T::of(-1.0) / T::of(self.delta), &at.values.rows)
    }

    /// c + δ(y − yₖ), with which a step from y ends where the step from yₖ does.
    fn shifted_rows<S>(&self, at: &Iterate<T, S>) -> Vec<T> {
        moved(&at.values.rows, T::of(self.delta), &moved(&at.y, T::of(-1.0), self.anchor))
    }

    /// Backtracks to Armijo's condition, and returns the point and the length of the step.
    fn search<L: Lagrangian<T>>(
        &self,
        problem: &mut L,
        at: &Iterate<T, L::Slopes>,
        step: &Step<T>,
        rules: Rules,
    ) -> Result<Accepted<T, L::Slopes>, EvaluationError> {
        let gradient = at.with_multipliers(problem, self.multipliers(at))?.gradient;
        let slope = inner_product(&gradient, &step.x).to_f64().min(0.0);
        let proximity = 0.5 * step.proximal_weight * length(&step.x).powi(2);
        let value = self.value(&at.values);
        let rounding = ROUNDINGS * T::EPSILON * value.to_f64().abs();
        let mut alpha = 1.0;
        while alpha >= SHORTEST_STEP {
            let x = moved(&at.x, T::of(alpha), &step.x);
            if x == at.x {
                break;
            }
            let allowed = alpha * (rules.armijo * slope - alpha * proximity) + rounding;
            if let Ok(values) = problem.values(&x)
                && (self.value(&values) - value).to_f64() <= allowed
                && let y = moved(&at.y, T::of(alpha), &step.y)
                && let Ok(next) = Iterate::new(problem, (x, values), y)
            {
                return Ok(Some((next, alpha)));
            }
            alpha *= rules.backtracking;
        }
        Ok(None)
    }
}
