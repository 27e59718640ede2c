//! The first iterate: section 6.4.

use karush_core::nonlinear::NonlinearError;

use super::constraints::Constraints;
use super::merit::Iterate;
use crate::nonlinear::{Program, Run, Sample, Slopes, Smooth};

/// The margin of a warm start, and the least multiplier of an inequality there.
const WARM_MARGIN: f64 = 1e-6;

/// Scales the program, and gives a slack to each inequality that the start is not well inside.
pub fn start(
    program: &mut Program,
    run: &Run,
) -> Result<(Constraints, Iterate, Slopes), NonlinearError> {
    let margin = if run.is_warm() { WARM_MARGIN } else { run.settings().primal_dual_tr.margin };
    let move_inside = |x: &mut [f64], program: &Program| {
        x.iter_mut().zip(program.bounds().iter()).for_each(|(x, to)| *x = inside(*x, to, margin));
    };
    let mut x = program.start();
    move_inside(&mut x, program);
    if run.settings().scaling {
        program.scale(&x)?;
    }
    let mut rows = vec![0.0; program.row_count()];
    program.constraints(&x, &mut rows)?;
    let limits = rows.iter().zip(program.row_bounds().iter());
    let misses: Vec<_> = limits.map(|(&row, limits)| row != inside(row, limits, margin)).collect();
    program.add_slacks(|row| misses[row]);
    program.match_slacks(&mut x)?;
    move_inside(&mut x, program);

    let (slopes, sample) = (Slopes::new(program, &x)?, Sample::new(program, x)?);
    let constraints = Constraints::new(program, &slopes.jacobian);
    let slacks = constraints.boundary.slacks(&sample.x);
    let c: Vec<_> = constraints.values(&sample.rows).chain(slacks).collect();
    let (mut y, least) = match run.is_warm().then(|| program.start_multipliers()) {
        Some((y, z)) => (constraints.multipliers(&y, &z), WARM_MARGIN),
        None => (vec![0.0; c.len()], 1.0),
    };
    (0..c.len()).filter(|&i| !constraints.is_equation(i)).for_each(|i| y[i] = y[i].max(least));
    Ok((constraints, Iterate { sample, c, y }, slopes))
}

/// (6.2).
fn inside(value: f64, (lower, upper): (f64, f64), margin: f64) -> f64 {
    let width = upper - lower;
    let gap = |limit: f64| match limit.is_finite() {
        true => margin * if width.is_finite() { width } else { 1.0 + limit.abs() },
        false => 0.0,
    };
    value.max(lower + gap(lower)).min(upper - gap(upper))
}
