//! What a restoration does when its doglegs are slow: BFGS on ½‖c‖², as in (4.3).

use karush_core::nonlinear::NonlinearError;
use karush_core::operator::transpose_times;
use karush_core::vector::{along, dot, norm, scaled};

use super::Event;
use crate::nonlinear::parts::composite::{Interrupt, Region, Steihaug, WholeSpace, more_thuente};
use crate::nonlinear::parts::{LimitedMemory, Update};
use crate::nonlinear::{Observer, Program, Sample, Smooth};

const MEMORY: usize = 6;
/// After this many steps the doglegs get another turn, since they converge faster near a root.
const MOST_STEPS: usize = 20;
/// The matrix has few distinct eigenvalues, so conjugate gradients reach this in as many steps.
const SOLVE_TOLERANCE: f64 = 1e-8;

/// Lowers ‖c‖ towards `target`.
pub fn minimize_violation(
    program: &mut Program,
    (sample, target): (&mut Sample, f64),
    interrupt: Interrupt,
    observer: &mut Observer<Event>,
) -> Result<(), NonlinearError> {
    let (n, mut jacobian) = (sample.x.len(), program.jacobian_pattern()?);
    let mut evaluate = |x: Vec<f64>| {
        let sample = Sample::new(program, x).ok()?;
        program.jacobian(&sample.x, &mut jacobian).ok()?;
        Some((transpose_times(&jacobian, &sample.rows), sample))
    };
    let value = |sample: &Sample| 0.5 * dot(&sample.rows, &sample.rows);
    let Some((mut gradient, _)) = evaluate(sample.x.clone()) else { return Ok(()) };
    let mut matrix = LimitedMemory::new(Update::Bfgs, n, MEMORY);
    for _ in 0..MOST_STEPS {
        let direction = descent(&matrix, &gradient, interrupt)?;
        let slope = dot(&gradient, &direction);
        // Without curvature to go by, the first trial is where the tangent of ‖c‖ meets zero.
        let first = if matrix.terms().is_empty() { -2.0 * value(sample) / slope } else { 1.0 };
        let length = more_thuente((value(sample), slope), first, |length| {
            let (gradient, trial) = evaluate(along(&sample.x, length, &direction))?;
            Some((value(&trial), dot(&gradient, &direction)))
        });
        let step = scaled(length.unwrap_or(0.0), &direction);
        let Some(next) = length.and_then(|_| evaluate(along(&sample.x, 1.0, &step))) else { break };
        matrix.learn(&step, &along(&next.0, -1.0, &gradient));
        (gradient, *sample) = next;
        observer.show(|| Event::Fallback);
        if norm(&sample.rows) <= target {
            break;
        }
    }
    Ok(())
}

/// −B⁻¹g.
fn descent(
    matrix: &LimitedMemory,
    gradient: &[f64],
    interrupt: Interrupt,
) -> Result<Vec<f64>, NonlinearError> {
    let mut product = |vector: &[f64]| Ok(matrix.times(vector));
    let (space, region) = (&mut WholeSpace(gradient.len()), Region::ball(super::LARGEST_RADIUS));
    let iteration = Steihaug::new(SOLVE_TOLERANCE);
    Ok(iteration.solve(space, (gradient, &mut product), region, interrupt)?.step)
}
