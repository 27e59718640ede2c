//! Trust-region SQP with a piecewise linear merit function: Algorithm 1 of Gomes, "A sequential
//! quadratic programming algorithm that combines merit function and filter ideas" (2007).

mod restoration;
mod step;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;
use karush_core::progress::Phase;
use karush_core::settings::merit_filter_sqp::AcceptanceRule;
use karush_core::vector::{dot, largest};

use super::parts::Merit;
use super::parts::subproblem::{
    ActiveSet, Agreement, Envelope, Iterate, PlainFilter, QuadraticSolver, SingleMerit,
    StepAcceptance, prepare,
};
use super::{Class, Ending, Method, Observer, Program, Progress, Run, Sample};
use restoration::restore;
use step::Step;

/// α_R and α_A.
const SHRINKAGE: f64 = 0.25;
const GROWTH: f64 = 2.5;
/// β_r. After a restoration the radius is this many times Δ_rest.
const RESTORED_RADII: f64 = 16.0;
/// The radius stays finite, so that every subproblem is bounded.
const GREATEST_RADIUS: f64 = 1e20;

/// The method `merit-filter-sqp`, which takes every problem with second derivatives.
pub struct MeritFilterSqp<'a> {
    solver: Box<dyn QuadraticSolver + 'a>,
    acceptance: Option<Box<dyn StepAcceptance + 'a>>,
    observer: Observer<'a, Record>,
}

/// One pass of [`MeritFilterSqp`], in the variables of its [`Program`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The point that it started from.
    pub x: Vec<f64>,
    /// s_n, the normal step.
    pub normal: Vec<f64>,
    /// s_c, the whole step.
    pub step: Vec<f64>,
    /// Whether that was taken.
    pub is_accepted: bool,
    /// Whether a restoration followed.
    pub is_restored: bool,
    /// Δ for the next pass.
    pub radius: f64,
}

impl Default for MeritFilterSqp<'_> {
    fn default() -> Self {
        Self {
            solver: Box::new(ActiveSet::default()),
            acceptance: None,
            observer: Observer::default(),
        }
    }
}

impl<'a> MeritFilterSqp<'a> {
    /// Replaces the solver of the subproblems.
    #[must_use]
    pub fn with_solver(self, solver: impl QuadraticSolver + 'a) -> Self {
        Self { solver: Box::new(solver), ..self }
    }

    /// Judges steps by this rule, whatever the settings name.
    #[must_use]
    pub fn with_acceptance(self, acceptance: impl StepAcceptance + 'a) -> Self {
        Self { acceptance: Some(Box::new(acceptance)), ..self }
    }

    /// Shows each pass to an observer.
    #[must_use]
    #[doc(hidden)]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer), ..self }
    }
}

impl Method for MeritFilterSqp<'_> {
    fn name(&self) -> &str {
        "merit-filter-sqp"
    }

    fn class(&self) -> Class {
        Class::GENERAL.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let settings = &run.settings().merit_filter_sqp;
        let mut named = named_rule(settings.acceptance);
        let acceptance = self.acceptance.as_deref_mut().unwrap_or(&mut *named);
        let solver = &mut *self.solver;
        acceptance.reset();
        solver.reset();
        prepare(program, run)?;
        let mut at = Iterate::with_slacks(program)?;
        let (mut radius, mut progress) = (settings.first_radius, Progress::default());

        while run.continues(program, &at.sample.x, &at.y, Progress { mu: radius, ..progress }) {
            if let Some(ending) = Ending::if_diverged(&at.sample.x) {
                return Ok(ending);
            }
            // Steps 1.2 to 1.6.
            at.update_hessian(program);
            let step = Step::new(program, &at, radius, solver, run)?;
            let (x, length) = (at.sample.x.clone(), largest(&step.whole));

            // Steps 1.7 and 1.8.
            let agreement = step.try_on(program, &mut at, acceptance);
            radius = match agreement {
                None => SHRINKAGE * radius.min(length),
                Some(Agreement::Poor) => {
                    (SHRINKAGE * radius.min(length)).max(settings.least_radius)
                }
                Some(Agreement::Fair) => radius.max(settings.least_radius),
                Some(Agreement::Good) => (GROWTH * radius).max(settings.least_radius),
            }
            .min(GREATEST_RADIUS);
            progress.step = PrimalDual::both(agreement.is_some().into());

            // Step 1.9.
            let floor = 0.5 * at.noise().violation.powi(2);
            let target = (settings.restoration_threshold * radius * radius).max(floor);
            let is_restored = acceptance.needs_restoration()
                && radius < settings.restoration_radius
                && merit(&at.sample).violation > target;
            progress.phase = if is_restored { Phase::Restoration } else { Phase::Optimize };
            if is_restored {
                if let Some(ending) = restore(program, &mut at, target, acceptance, solver, run)? {
                    return Ok(ending);
                }
                radius = (RESTORED_RADII * settings.restoration_radius).max(settings.least_radius);
            }

            self.observer.show(|| {
                let (Step { normal, whole, .. }, is_accepted) = (step, agreement.is_some());
                Record { x, normal, step: whole, is_accepted, is_restored, radius }
            });
            if radius <= f64::EPSILON.powi(2) {
                return Ok(match run.accuracy().primal.is_tolerable() {
                    true => Ending::stalled("the trust region has shrunk to nothing"),
                    false => Ending::infeasible_at(&at.sample),
                });
            }
        }
        Ok(Ending::Finished)
    }
}

fn named_rule<'a>(rule: AcceptanceRule) -> Box<dyn StepAcceptance + 'a> {
    match rule {
        AcceptanceRule::Filter => Box::new(PlainFilter::default()),
        AcceptanceRule::SingleMerit => Box::new(SingleMerit::default()),
        _ => Box::new(Envelope::default()),
    }
}

/// f, and φ = ½‖c‖².
fn merit(sample: &Sample) -> Merit {
    Merit { objective: sample.objective, violation: 0.5 * dot(&sample.rows, &sample.rows) }
}
