//! The trust-region SQP method of Byrd and Omojokun, as Algorithm ETR of Lalee, Nocedal and
//! Plantenga, "On the implementation of an algorithm for large-scale equality constrained
//! optimization" (1998). The paper's A is Jᵀ.

mod horizontal;
mod penalty;
mod search;
mod vertical;

use karush_core::interior::PrimalDual;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;

use super::parts::composite::{Iterate, Watch};
use super::{Class, Ending, Method, Observer, Program, Progress, Run, Smooth};
use search::Search;

/// The method `byrd-omojokun`, for equations in free variables.
#[derive(Default)]
pub struct ByrdOmojokun<'a> {
    observer: Observer<'a, Trial>,
}

/// One step that was tried.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trial {
    /// The point that it starts from.
    pub x: Vec<f64>,
    /// Δ.
    pub radius: f64,
    /// v, towards the linearized rows.
    pub vertical: Vec<f64>,
    /// Zu, along them.
    pub horizontal: Vec<f64>,
    /// The iterations spent on Zu, discarded ones included.
    pub horizontal_iterations: usize,
    /// Whether Zu came from the unscaled iteration.
    pub is_unscaled: bool,
    /// Whether the columns of the basis were chosen for this step.
    pub has_new_basis: bool,
    /// μ⁺.
    pub penalty: f64,
    /// The predicted reduction in the merit function.
    pub predicted: f64,
    /// Whether that is lost in the functions' rounding error.
    pub is_blurred: bool,
    /// Whether a second-order correction was tried.
    pub is_corrected: bool,
    /// Whether the step was taken.
    pub is_accepted: bool,
}

impl<'a> ByrdOmojokun<'a> {
    /// Shows each step to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Trial) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }
}

impl Method for ByrdOmojokun<'_> {
    fn name(&self) -> &str {
        "byrd-omojokun"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::Convex)
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let mut search = Search::new(program, run)?;
        let (mut watch, mut progress, mut was_idle) =
            (Watch::default(), Progress::default(), false);
        loop {
            run.account(search.take_work());
            let Iterate { sample, slopes, split, .. } = &search.at;
            if !run.continues(program, &sample.x, &split.multipliers, progress) {
                return Ok(Ending::Finished);
            }
            let point = (sample, &slopes.jacobian, program.bounds());
            if let Some(ending) = watch.review(run, point, was_idle) {
                return Ok(ending);
            }

            let trial = search.iterate(program, &|| run.is_interrupted())?;

            progress.step = PrimalDual::both(trial.is_accepted.into());
            progress.corrections = trial.is_corrected.into();
            was_idle = !trial.is_accepted || trial.is_blurred;
            self.observer.show(|| trial);
        }
    }
}
