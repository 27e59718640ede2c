//! The method of Moguerza and Prieto, "An augmented Lagrangian interior-point method using
//! directions of negative curvature" (2003), whose numbers the comments cite.
//!
//! It searches along a curve that mixes a modified Newton step with a direction of negative
//! curvature, and so leaves saddle points. Each bound has its own barrier parameter, and each row
//! its own penalty.

mod curve;
mod newton;
mod parameters;
mod state;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;
use karush_core::vector::largest;

use super::parts::curvature::may_hide_saddle;
use super::{Class, Ending, Flow, Method, Observer, Program, Progress, Run, Smooth};
use curve::Curve;
use newton::Newton;
use parameters::Parameters;
use state::State;

/// The most steps in a row that gain no more than rounding error.
const MOST_IDLE: usize = 30;

/// The method `negative-curvature`, which takes every problem with second derivatives.
#[derive(Default)]
pub struct NegativeCurvature<'a> {
    observer: Observer<'a, Record>,
}

/// One iteration, on the scaled program with its slacks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The variables, before and after.
    pub x: [Vec<f64>; 2],
    /// The rows' multipliers λ, before and after.
    pub y: [Vec<f64>; 2],
    /// The barrier parameter of each bound.
    pub mu: Vec<f64>,
    /// The penalty of each row.
    pub rho: Vec<f64>,
    /// The descent direction dx.
    pub descent: Vec<f64>,
    /// The direction of negative curvature dn, which is zero if none was used.
    pub negative: Vec<f64>,
    /// φ″(0), the second derivative of the merit function along the curve.
    pub second_derivative: f64,
    /// The step length α.
    pub length: f64,
}

impl<'a> NegativeCurvature<'a> {
    /// Shows each iteration to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }
}

impl Method for NegativeCurvature<'_> {
    fn name(&self) -> &str {
        "negative-curvature"
    }

    fn class(&self) -> Class {
        Class::GENERAL.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        if !run.settings().exact_hessian {
            run.warn("negative-curvature always uses the exact Hessian");
        }
        let settings = &run.settings().negative_curvature;
        let mut state = State::new(program, run)?;
        let mut newton = Newton::new(program, &state, run)?;
        if !run.is_warm() {
            newton.estimate_multipliers(&mut state)?;
        }
        let mut parameters = Parameters::new(&state, program, run);
        let mut progress = Progress { mu: largest(&parameters.mu), ..Progress::default() };
        let mut idle = 0;
        loop {
            let flow = run.observe(program, &state.sample.x, &state.estimate, progress);
            let is_stationary = flow == Flow::Optimal;
            if flow == Flow::Stop || is_stationary && !settings.use_curvature {
                return Ok(Ending::Finished);
            }
            if let Some(ending) = Ending::if_diverged(&state.sample.x) {
                return Ok(ending);
            }

            let multipliers = parameters.shifted(&state.estimate, &state.sample.rows);
            _ = program.hessian(&state.sample.x, 1.0, &multipliers, &mut newton.hessian);
            let Some(descent) = newton.descent(&state, &parameters.mu, run)? else {
                return Ok(stalled(state, run));
            };
            let descent = newton.system.sizes().split(&descent);
            let mut curve = Curve::new(settings, descent, &state, &mut parameters);
            let mut is_bent = false;
            if curve.may_bend(&state)
                && let Some(direction) = newton.negative_direction(&state, is_stationary)?
            {
                // The gates and φ″(0) are those of the merit function with its new penalties.
                let current = parameters.shifted(&state.y, &state.sample.rows);
                if current != multipliers {
                    _ = program.hessian(&state.sample.x, 1.0, &current, &mut newton.hessian);
                }
                is_bent = curve.bend(direction, &state, (&newton, &parameters));
            }
            run.account(newton.system.take_work());
            let product = largest(&state.products());
            if is_stationary && !is_bent && !may_hide_saddle(product, state.sample.objective) {
                return Ok(Ending::Finished);
            }

            parameters.update_violation(&state.sample.rows);
            let (x, y) = (state.sample.x.clone(), state.y.clone());

            let Some(moved) = curve.search((program, run), &mut state, &parameters) else {
                return Ok(stalled(state, run));
            };
            self.observer.show(|| Record {
                x: [x, state.sample.x.clone()],
                y: [y, state.y.clone()],
                mu: parameters.mu.clone(),
                rho: parameters.rho.clone(),
                descent: descent.x.to_vec(),
                negative: curve.negative,
                second_derivative: curve.second_derivative,
                length: moved.length,
            });
            idle = if moved.has_fallen { 0 } else { idle + 1 };
            if is_stationary && is_bent && moved.has_fallen {
                run.forget_best();
            } else if is_stationary && is_bent || idle > MOST_IDLE {
                return Ok(stalled(state, run));
            }
            parameters.update_barriers(&state);
            let step = PrimalDual { primal: moved.length, dual: moved.dual_length };
            progress = Progress { mu: largest(&parameters.mu), step, ..progress };
        }
    }
}

fn stalled(state: State, run: &Run) -> Ending {
    match run.accuracy().primal.is_tolerable() {
        true => Ending::stalled("no step lowers the merit function"),
        false => Ending::infeasible_at(&state.sample),
    }
}
