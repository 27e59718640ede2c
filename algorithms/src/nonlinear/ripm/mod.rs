//! Leconte and Orban, "An interior-point trust-region method for nonsmooth regularized
//! bound-constrained optimization" (2024): min f(x) + h(x) within bounds.

mod barrier;
mod inner;
mod model;
mod plain;
mod term;

use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::ripm::Outer;

use super::{Class, Ending, Flow, Method, Program, Progress, Run};
use inner::TrustRegion;

/// μ falls by this factor, each barrier problem is solved to this power of it, and its first radius
/// is this multiple of it.
const MU_FACTOR: f64 = 10.0;
const TOLERANCE_POWER: f64 = 1.01;
const RADIUS_PER_MU: f64 = 1000.0;
/// Below this μ the barrier has no effect that crossover would not undo.
const LEAST_MU: f64 = 1e-14;

/// The methods `ripm` and `ripmdh`. Without a regularizer they minimize f alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ripm {
    /// A quasi-Newton Hessian, whose model R2 minimizes.
    QuasiNewton,
    /// The spectral diagonal, whose model has a minimizer in closed form.
    Diagonal,
}

impl Method for Ripm {
    fn name(&self) -> &str {
        if *self == Self::Diagonal { "ripmdh" } else { "ripm" }
    }

    fn class(&self) -> Class {
        Class { regularizer: true, ..Class::BOUNDS }
    }

    fn curvature(&self) -> Option<Curvature> {
        None
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        let parameters = &run.settings().ripm;
        if parameters.outer == Outer::R2 {
            return plain::r2(program, run);
        }
        let mut region = TrustRegion::new(*self, program, run)?;
        let tolerance = parameters.stop_abs + parameters.stop_rel * region.measure();
        let mut flow = report(&mut region, (program, run), Progress::default(), tolerance);

        // Algorithm 1, or Algorithm 3 if h is convex. They differ only in the measure.
        while region.barrier.mu > 0.0 && flow == Flow::Continue {
            let mu = region.barrier.mu;
            let (accuracy, entry) = (mu.powf(TOLERANCE_POWER), region.measure());
            let mut measure = entry;
            for _ in 0..parameters.inner_iterations {
                let is_centred = region.barrier.off_centre() < accuracy;
                if flow != Flow::Continue
                    || (is_centred && measure < accuracy + parameters.inner_share * entry)
                {
                    break;
                }
                let progress = region.step(program);
                flow = report(&mut region, (program, run), progress, tolerance);
                measure = region.measure();
            }
            if mu.max(region.barrier.off_centre()).max(measure) < tolerance || mu < LEAST_MU {
                break;
            }
            region.barrier.mu = mu / MU_FACTOR;
            region.radius = RADIUS_PER_MU * region.barrier.mu;
        }
        if region.barrier.mu > 0.0 {
            region.cross_over(program);
            if flow == Flow::Stop {
                run.judge(program, &region.x, &[]);
                return Ok(Ending::Finished);
            }
            run.forget_best();
            flow = report(&mut region, (program, run), Progress::default(), tolerance);
            if !parameters.finish {
                return Ok(Ending::Satisfied);
            }
        }

        // The same steps with the bounds inside the proximal operator.
        while flow == Flow::Continue {
            let measure = region.measure();
            if measure < tolerance && !parameters.finish {
                return Ok(Ending::Satisfied);
            }
            if region.has_collapsed() {
                return Ok(Ending::stalled("the trust region has shrunk to nothing"));
            }
            let progress = region.step(program);
            flow = report(&mut region, (program, run), progress, tolerance);
        }
        Ok(Ending::Finished)
    }
}

/// Reports the iterate. Under a nonconvex h a first-order point may still be left by a proximal
/// step, as the origin is under ℓ0, so the paper's measure must be small too.
fn report(
    region: &mut TrustRegion,
    (program, run): (&mut Program, &mut Run),
    progress: Progress,
    tolerance: f64,
) -> Flow {
    run.forget_passed_optimum();
    match run.observe(program, &region.x, &[], progress) {
        Flow::Optimal if !region.term.is_convex() && region.measure() >= tolerance => {
            Flow::Continue
        }
        flow => flow,
    }
}
