//! Algorithm 2.1 of Bielschowsky and Gomes, "Dynamic control of infeasibility in equality
//! constrained optimization" (2008). The paper's h is c, and its λ is −y.
//!
//! There is no merit function and no filter. The iterates stay in a cylinder ‖c‖ ≤ ρ, whose radius
//! shrinks with the projected gradient, and are restored only when they leave it.

mod cylinder;
mod fallback;
mod horizontal;
mod restoration;

use karush_core::interior::PrimalDual;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::trust_cylinder::Systems;
use karush_core::vector::{dot, norm};

use super::parts::composite::{Hessian, Iterate, Projection, Watch};
use super::{Class, Ending, Method, Observer, Program, Progress, Run, Sample, Smooth};
use cylinder::{Cylinder, optimality};
use horizontal::Horizontal;
use restoration::Restoration;

/// Conjugate gradients leave the multipliers' residual at this share of the optimality error.
const LAXITY: f64 = 1e-6;
/// The first radius of both steps is this many times ‖x‖, and at least that.
const FIRST_RADIUS: (f64, f64) = (10.0, 1e5);
/// Neither grows beyond this, so that its square stays finite.
const LARGEST_RADIUS: f64 = 1e20;

/// The method `trust-cylinder`, for equations in free variables.
#[derive(Default)]
pub struct TrustCylinder<'a> {
    observer: Observer<'a, Event>,
}

/// Something that the method did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A dogleg step of a restoration was taken.
    #[non_exhaustive]
    Dogleg {
        /// Whether it used the Jacobian of an earlier point.
        is_reused: bool,
    },
    /// The doglegs were slow, and a quasi-Newton step on ‖c‖² was taken.
    Fallback,
    /// A vertical phase has ended, at the point x_c.
    #[non_exhaustive]
    Centre {
        /// x_c.
        x: Vec<f64>,
        /// ‖c‖ there.
        violation: f64,
        /// n_p, the relative size of the projected gradient.
        optimality: f64,
        /// ρ.
        cylinder: f64,
        /// ρ_max, before this iteration's control.
        widest: f64,
    },
    /// A horizontal step from the last centre was tried.
    #[non_exhaustive]
    Trial {
        /// δ_t, without its correction.
        step: Vec<f64>,
        /// ‖c‖ at the trial point.
        violation: f64,
        /// ΔL_H, the change in the Lagrangian.
        change: f64,
        /// The ratio of that to its prediction.
        ratio: f64,
        /// Whether the point has a second-order correction.
        is_corrected: bool,
        /// Whether it was taken.
        is_accepted: bool,
    },
}

impl<'a> TrustCylinder<'a> {
    /// Shows what it does to an observer.
    #[must_use]
    pub fn with_observer(self, observer: impl FnMut(Event) + 'a) -> Self {
        Self { observer: Observer::new(observer) }
    }
}

impl Method for TrustCylinder<'_> {
    fn name(&self) -> &str {
        "trust-cylinder"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn curvature(&self) -> Option<Curvature> {
        Some(Curvature::Convex)
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let (settings, observer) = (&run.settings().trust_cylinder, &mut self.observer);
        let mut at = start(program, run)?;
        let usual = (FIRST_RADIUS.0 * norm(&at.sample.x)).max(FIRST_RADIUS.1);
        let radius = settings.first_radius.unwrap_or(usual);
        let mut cylinder = Cylinder::new(&at, settings.first_cylinder, run.tolerances());
        let mut restoration = Restoration::new(settings, radius);
        let mut horizontal = Horizontal::new(settings, radius);
        let mut hessian = Hessian::new(program, run.settings());
        let (mut watch, mut progress, mut was_idle) =
            (Watch::default(), Progress::default(), false);
        loop {
            // Step 2, the convergence test.
            run.account(at.projection.take_work());
            progress.mu = cylinder.radius;
            if !run.continues(program, &at.sample.x, &at.split.multipliers, progress) {
                return Ok(Ending::Finished);
            }
            let point = (&at.sample, &at.slopes.jacobian, program.bounds());
            if let Some(ending) = watch.review(run, point, was_idle) {
                return Ok(ending);
            }

            // Steps 3 to 5. Only the start can be outside its cylinder.
            let (centre, slopes) = (at.sample.clone(), at.slopes.clone());
            let mut sample = centre.clone();
            if at.violation() <= cylinder.radius {
                observer.show(|| Event::Centre {
                    x: centre.x.clone(),
                    violation: at.violation(),
                    optimality: optimality(&at),
                    cylinder: cylinder.radius,
                    widest: cylinder.widest,
                });
                if !cylinder.control(&at) {
                    return Ok(Ending::stalled("the widest cylinder has shrunk to nothing"));
                }
                let within = (&hessian, cylinder.radius);
                let step = horizontal.step(program, &mut at, within, run, observer)?;
                cylinder.guess(&at, &step);
                (progress.corrections, was_idle) = (step.is_corrected.into(), step.is_blurred);
                sample = step.sample;
            }

            // Step 1, the vertical phase.
            let phase = restoration.enter(program, (&mut at, sample), &mut cylinder, run, observer);
            if let Some(ending) = phase? {
                run.account(at.projection.take_work());
                return Ok(ending);
            }
            let (x, y) = at.point();
            hessian.learn((&centre.x, &slopes, y), (x, &at.slopes, y));
            progress.step = PrimalDual::both(1.0);
        }
    }
}

fn start(program: &mut Program, run: &mut Run) -> Result<Iterate, NonlinearError> {
    let (settings, pattern) = (&run.settings().trust_cylinder, program.jacobian_pattern()?);
    let projection = match settings.systems {
        Systems::BandedCg => Projection::iterative(pattern, Some(settings.bandwidth)),
        _ => Projection::of_run(run, pattern)?,
    };
    let x = program.start();
    Iterate::new(program, x, (projection, LAXITY), &|| run.is_interrupted())
}

fn lagrangian(sample: &Sample, multipliers: &[f64]) -> f64 {
    sample.objective - dot(multipliers, &sample.rows)
}
