//! The method of Gertz and Gill, "A primal-dual trust region algorithm for nonlinear optimization"
//! (2004), whose numbers the comments cite.
//!
//! It minimizes a penalty-barrier function of the variables and the multipliers together, by exact
//! trust-region steps. So it ends at second-order points, and the rows may be dependent.

mod constraints;
mod inner;
mod line_search;
mod merit;
mod model;
mod outer;
mod start;

use karush_core::nonlinear::NonlinearError;

use super::parts::curvature::may_hide_saddle;
use super::{Class, Ending, Flow, Method, Observer, Program, Progress, Run};
use inner::{FIRST_RADIUS, Inner};
use outer::Outer;

/// The most steps in a row that gain only rounding error, or that leave the violation stationary.
const PATIENCE: usize = 30;

/// The method `primal-dual-tr`, which takes every problem with second derivatives.
#[derive(Default)]
pub struct PrimalDualTr<'a> {
    observer: Observer<'a, Record>,
}

/// One inner iteration, on the scaled program with its slacks. Each pair is before and after.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The variables.
    pub x: [Vec<f64>; 2],
    /// The constraints: each row's equation or its lower and upper limit, and then the bounds.
    pub c: [Vec<f64>; 2],
    /// Their multipliers.
    pub y: [Vec<f64>; 2],
    /// The merit function M.
    pub merit: [f64; 2],
    /// Its parameter μ_E.
    pub penalty: f64,
    /// Its parameter μ_I.
    pub barrier: f64,
    /// The radius δ.
    pub radius: f64,
    /// The subproblem's solution (Δx, Δy).
    pub direction: Vec<f64>,
    /// Its shift σ.
    pub shift: f64,
    /// Whether it is of the hard case.
    pub is_hard: bool,
    /// The step length α.
    pub length: f64,
}

impl<'a> PrimalDualTr<'a> {
    /// Shows each iteration to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }
}

impl Method for PrimalDualTr<'_> {
    fn name(&self) -> &str {
        "primal-dual-tr"
    }

    fn class(&self) -> Class {
        Class::GENERAL.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        if !run.settings().exact_hessian {
            run.warn("primal-dual-tr always uses the exact Hessian");
        }
        let mut inner = Inner::new(program, run)?;
        let mut outer = Outer::new(&mut inner, program, run);
        let mut progress = Progress { mu: inner.merit.barrier, ..Progress::default() };
        let (mut idle, mut stuck) = (0, 0);
        loop {
            let flow = run.observe(program, &inner.at.sample.x, &inner.row_multipliers, progress);
            let is_saddle = flow == Flow::Optimal && inner.is_indefinite(run)?;
            let is_minimum = flow == Flow::Optimal
                && !is_saddle
                && !may_hide_saddle(inner.largest_product(), inner.at.sample.objective);
            if flow == Flow::Stop || is_minimum {
                return Ok(Ending::Finished);
            }
            if let Some(ending) = Ending::if_diverged(&inner.at.sample.x) {
                return Ok(ending);
            }
            if is_saddle || outer.advance(&mut inner, idle > 1) {
                inner.radius = inner.radius.max(FIRST_RADIUS);
            }

            let radius = inner.radius;
            let Some((step, has_fallen)) = inner.advance(program, run, &mut self.observer)? else {
                return Ok(stalled(inner, run));
            };
            (progress, idle) = (step, if has_fallen { 0 } else { idle + 1 });
            // While the radius grows, a feasible point may only be far away.
            stuck = match inner.is_stuck_outside() && !run.accuracy().primal.is_tolerable() {
                true => stuck + usize::from(inner.radius <= radius),
                false => 0,
            };
            if is_saddle && has_fallen {
                run.forget_best();
            } else if is_saddle || idle.max(stuck) > PATIENCE {
                return Ok(stalled(inner, run));
            }
        }
    }
}

fn stalled(inner: Inner, run: &Run) -> Ending {
    match run.accuracy().primal.is_tolerable() {
        true => Ending::stalled("no step lowers the merit function"),
        false => Ending::Infeasible { x: inner.at.sample.x, weights: inner.row_multipliers },
    }
}
