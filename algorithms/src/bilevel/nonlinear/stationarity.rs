//! The first-order test of a local optimum. No method's own reason to stop implies it.

use karush_core::vector::largest;

use super::model::{LocalModel, branch};
use super::response::Answer;
use super::run::Run;
use crate::bilevel::Unsupported;

/// The half-width of the box that is searched.
const NEIGHBOURHOOD: f64 = 1e-3;

/// Whether an exact search of the model finds no descent nearby, on any branch of the followers'
/// answer, beyond what a small error in each entry of the leader's gradient explains.
///
/// That error is relative to the entry and to its rate of change, so units do not matter.
pub fn holds(run: &mut Run, at: &Answer) -> Result<bool, Unsupported> {
    let Some(model) = LocalModel::new(run, at, true) else { return Ok(false) };
    let no_rows = vec![0.0; run.joint.outline().row_count()];
    let mut sizes: Vec<_> = model.gradient.iter().map(|slope| slope.abs()).collect();
    let hessian = run.joint.hessian(&at.x, 1.0, &no_rows).unwrap_or_default();
    hessian.iter().filter(|(i, j, _)| i == j).for_each(|&(j, _, bend)| sizes[j] += bend.abs());

    let mut program = model.program(run, |_| NEIGHBOURHOOD);
    for (j, size) in sizes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
        let distance = program.continuous("", 0.0..);
        program.row("", [(distance, 1.0), (j, 1.0)], 0.0..);
        program.row("", [(distance, 1.0), (j, -1.0)], 0.0..);
        program.add_costs([(distance, run.settings.bipa.stationarity * size)]);
    }
    let Some(problem) = model.split(&program) else { return Ok(false) };
    // The point may lie a tolerance away from the kink or limit that stops the descent.
    let tolerances = run.request.tolerances;
    let allowed = (tolerances.absolute + tolerances.relative) * largest(&model.gradient);
    // A model without even the zero step has failed, whatever its bound.
    let searched = branch(run, &problem)?;
    Ok(searched.x.is_some() && searched.bound.is_some_and(|bound| bound >= -allowed))
}
