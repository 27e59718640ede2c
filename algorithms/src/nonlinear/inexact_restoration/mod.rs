//! Inexact restoration whose limit points are complementary approximate KKT points: Algorithm 4.1
//! and section 6.1 of Andreani, Ramos and Secchin (2024).

mod multipliers;
mod search;
mod tangent;

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::inexact_restoration::RestorationRule;
use karush_core::vector::largest;

use super::parts::Merit;
use super::parts::subproblem::{
    ActiveSet, GaussNewton, QuadraticSolver, Restoration, SharpLagrangian, SpectralGradient,
    prepare,
};
use super::{Class, Ending, Method, Observer, Program, Progress, Run};
use search::Search;

/// The run ends after this many iterations in a row that leave the point where it was.
const MOST_IDLE: usize = 10;

/// The method `inexact-restoration`, which takes every problem with second derivatives.
pub struct InexactRestoration<'a> {
    solver: Box<dyn QuadraticSolver + 'a>,
    restoration: Option<Box<dyn Restoration + 'a>>,
    observer: Observer<'a, Record>,
}

/// One iteration of [`InexactRestoration`], in the variables of its [`Program`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The restored point.
    pub restored: Vec<f64>,
    /// The tangent step d from there.
    pub step: Vec<f64>,
    /// s, with one entry per equation, and then ℓ if there are inequalities.
    pub relaxation: Vec<f64>,
    /// t, the share of d that was taken.
    pub length: f64,
    /// The Lagrangian and the violation: at the start, once restored, and at the end.
    pub values: [Merit; 3],
    /// The merit function, with its new θ.
    pub merit: SharpLagrangian,
}

impl Default for InexactRestoration<'_> {
    fn default() -> Self {
        Self {
            solver: Box::new(ActiveSet::default()),
            restoration: None,
            observer: Observer::default(),
        }
    }
}

impl<'a> InexactRestoration<'a> {
    /// Replaces the solver of the subproblems.
    #[must_use]
    pub fn with_solver(self, solver: impl QuadraticSolver + 'a) -> Self {
        Self { solver: Box::new(solver), ..self }
    }

    /// Restores by this rule, whatever the settings name.
    #[must_use]
    pub fn with_restoration(self, restoration: impl Restoration + 'a) -> Self {
        Self { restoration: Some(Box::new(restoration)), ..self }
    }

    /// Shows each iteration to an observer.
    #[must_use]
    #[doc(hidden)]
    pub fn with_observer(self, observer: impl FnMut(Record) + 'a) -> Self {
        Self { observer: Observer::new(observer), ..self }
    }
}

impl Method for InexactRestoration<'_> {
    fn name(&self) -> &str {
        "inexact-restoration"
    }

    fn class(&self) -> Class {
        Class::GENERAL.with_hessian()
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let settings = &run.settings().inexact_restoration;
        let mut named = named_rule(settings.restoration);
        let restoration = self.restoration.as_deref_mut().unwrap_or(&mut *named);
        self.solver.reset();
        prepare(program, run)?;
        let mut search = Search::new(program, &mut *self.solver, run)?;
        let (mut y, mut progress, mut idle) = (search.at.y.clone(), Progress::default(), 0);

        while run.continues(program, &search.at.sample.x, &y, progress) {
            if let Some(ending) = Ending::if_diverged(&search.at.sample.x) {
                return Ok(ending);
            }
            let (start, mut from) = (search.at.sample.clone(), search.value(&search.at.sample));
            if let Some(ending) = search.restore(program, restoration, run)? {
                return Ok(ending);
            }
            if search.estimate_multipliers(run)? {
                // So little is left to restore that θ would collapse if it had to pay for a repair.
                from = search.value(&start);
            }
            let step = search.tangent_step(program, run)?;
            y = search.row_multipliers();

            let size = largest(&step.direction).max(largest(&step.relaxation));
            let is_short = size < settings.step_tolerance && search.is_feasible();
            let (restored, between) = (search.at.sample.x.clone(), search.value(&search.at.sample));
            let length = search.line_search(program, from, &step);

            progress.step = PrimalDual { primal: length, dual: 1.0 };
            self.observer.show(|| {
                let (values, merit) =
                    ([from, between, search.value(&search.at.sample)], search.merit);
                let (step, relaxation) = (step.direction, step.relaxation);
                Record { restored, step, relaxation, length, values, merit }
            });
            idle = if search.at.sample.x == start.x { idle + 1 } else { 0 };
            if is_short {
                run.observe(program, &search.at.sample.x, &y, progress);
                break;
            } else if idle > MOST_IDLE {
                return Ok(Ending::stalled("no tangent step lowers the merit function"));
            }
        }
        Ok(Ending::Finished)
    }
}

fn named_rule<'a>(rule: RestorationRule) -> Box<dyn Restoration + 'a> {
    match rule {
        RestorationRule::Spectral => Box::new(SpectralGradient),
        _ => Box::new(GaussNewton::default()),
    }
}
