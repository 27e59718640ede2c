//! Step 1.9.1: normal steps alone, in a trust region of their own.

use karush_core::nonlinear::NonlinearError;
use karush_core::vector::largest;

use super::step::normal_step;
use super::{GROWTH, RESTORED_RADII, SHRINKAGE, merit};
use crate::nonlinear::parts::subproblem::{
    Agreement, Iterate, QuadraticSolver, Reduction, StepAcceptance, displaced,
};
use crate::nonlinear::{Ending, Program, Run, Sample, Smooth};

const MOST_STEPS: usize = 2000;
/// φ is stationary if no step is predicted to gain this share of it.
const STATIONARY: f64 = 1e-14;

/// Moves to an acceptable point whose φ is below `target`, or else says how the run ends.
pub fn restore(
    program: &mut Program,
    at: &mut Iterate,
    target: f64,
    acceptance: &mut dyn StepAcceptance,
    solver: &mut dyn QuadraticSolver,
    run: &mut Run,
) -> Result<Option<Ending>, NonlinearError> {
    acceptance.remember(merit(&at.sample));
    let mut radius = RESTORED_RADII * run.settings().merit_filter_sqp.restoration_radius;
    for _ in 0..MOST_STEPS {
        let from = merit(&at.sample);
        if (from.violation < target && acceptance.admits(from)) || run.is_interrupted() {
            return Ok(None);
        }
        let (step, predicted) = normal_step(program, at, radius, solver, run)?;
        let x = displaced(&at.sample.x, 1.0, &step, program.bounds());
        if predicted <= STATIONARY * from.violation || x == at.sample.x {
            break;
        }
        let agreement = Sample::new(program, x).ok().and_then(|sample| {
            let actual = from.violation - merit(&sample).violation;
            let agreement = Reduction { actual, predicted }.agreement();
            (agreement != Agreement::Poor && at.move_to(program, sample)).then_some(agreement)
        });
        radius = match agreement {
            None => SHRINKAGE * largest(&step),
            Some(Agreement::Good) => radius.max(GROWTH * largest(&step)),
            Some(_) => radius,
        };
    }
    // A point that is feasible to the checker is as far as rounding lets a restoration get.
    let is_feasible = run.judge(program, &at.sample.x, &at.y).primal.is_tolerable();
    Ok((!is_feasible).then(|| Ending::infeasible_at(&at.sample)))
}
