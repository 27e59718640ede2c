//! `regularized-sqp`, after Arreckx and Orban, "A regularized factorization-free method for
//! equality-constrained optimization" (2016).
//!
//! Each step solves the Newton system of a proximal augmented Lagrangian, which is regular whatever
//! the rank of J:
//!
//! ```text
//! ⎡ H + ρI   Jᵀ  ⎤ ⎡ Δx⎤     ⎡ ∇f − Jᵀy ⎤
//! ⎣   J     −δI  ⎦ ⎣−Δy⎦ = − ⎣    c     ⎦
//! ```
//!
//! The direct variant factors it, with the exact Hessian. The factorization-free one needs only
//! products with J and Jᵀ. Both run the loops of `regularization::solve`.

mod direct;
mod factorization_free;
mod problem;

use karush_core::backend::LinearError;
use karush_core::interior::PrimalDual;
use karush_core::nonlinear::{Form, NonlinearError};

use super::parts::regularization::{self, Iterate, Lagrangian, Rules};
use super::{Class, Ending, Method, Program, Progress, Run, Smooth};
use direct::Direct;
use factorization_free::FactorizationFree;
use problem::{Problem, Variant, optimality};

/// ζ, which keeps the first multipliers and the trial step finite when rows are dependent.
const ZETA: f64 = 1e-8;
const ARMIJO: f64 = 1e-4;
const BACKTRACKING: f64 = 0.5;

/// The method `regularized-sqp`, for equations that may be dependent.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RegularizedSqp {}

impl Method for RegularizedSqp {
    fn name(&self) -> &str {
        "regularized-sqp"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let settings = run.settings();
        let forms = (program.jacobian_form(), program.hessian_form());
        if settings.exact_hessian && forms == (Form::Entries, Form::Entries) {
            let variant = Direct::new(program, run)?;
            return solve(Problem::new(program, run, variant)?);
        }
        if settings.formulation.is_some() || settings.backend.is_some() {
            run.warn("without an exact Hessian regularized-sqp uses no formulation or backend");
        }
        solve(Problem::new(program, run, FactorizationFree::new(settings))?)
    }
}

/// The start of section 6, and then the outer iterations.
fn solve<V: Variant>(mut problem: Problem<V>) -> Result<Ending, NonlinearError> {
    let x = problem.program.start();
    let values = problem.values(&x)?;
    let y = match problem.run.is_warm() {
        true => problem.program.start_multipliers().0,
        false => vec![0.0; problem.program.row_count()],
    };
    let mut at = Iterate::new(&mut problem, (x, values), y)?;
    if !problem.run.is_warm() && !at.y.is_empty() {
        let y = problem.variant.multipliers(problem.program, problem.run, &at)?;
        at = at.with_multipliers(&mut problem, y)?;
    }
    if !problem.continues(&at, Progress::default()) {
        return Ok(Ending::Finished);
    }

    // One step without regularization, which solves a quadratic program outright.
    let trial = match problem.step(&at, &at.values.rows, 0.0, false) {
        Err(NonlinearError::Linear(LinearError::Breakdown)) => None,
        step => at.extrapolated(&mut problem, &step?, f64::INFINITY),
    };
    if let Some(trial) = trial.filter(|trial| optimality(trial) < optimality(&at)) {
        problem.learn(&at, &trial)?;
        at = trial;
        let step = PrimalDual::both(1.0);
        if !problem.continues(&at, Progress { step, ..Progress::default() }) {
            return Ok(Ending::Finished);
        }
    }

    let safeguards = problem.run.settings().regularized_sqp.safeguards;
    let least_delta = problem.least_delta();
    let rules = Rules { armijo: ARMIJO, backtracking: BACKTRACKING, least_delta, safeguards };
    regularization::solve(&mut problem, at, rules)
}
