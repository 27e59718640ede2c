//! The first iterate, which is in feasible mode if the user's start allows it.

use karush_core::nonlinear::NonlinearError;

use super::barrier::Barrier;
use super::search::Search;
use super::slacks::{Inside, Slacks, chosen_rows, matched};
use crate::nonlinear::parts::barrier::least_mu;
use crate::nonlinear::parts::composite::{Hessian, Projection};
use crate::nonlinear::parts::push_inside;
use crate::nonlinear::{Program, Run, Sample, Slopes, Smooth};

/// How far a warm start is moved inside its bounds.
const WARM_PUSH: f64 = 1e-6;
/// A push that breaks an honoured row is cut to this share, down to that size.
const PUSH_DECAY: f64 = 0.1;
const LEAST_PUSH: f64 = 1e-15;
/// How far inside its limits a slack starts, unless it is being honoured.
const SLACK_PUSH: f64 = 0.5;
/// The last μ, as a share of the tolerance.
const FLOOR_SHARE: f64 = 0.01;

pub fn start<'a>(
    program: &mut Program,
    run: &mut Run<'_, 'a>,
) -> Result<Search<'a>, NonlinearError> {
    let settings = &run.settings().feasible_interior;
    let honoured = chosen_rows(program, &settings.honoured)?;
    let push = if run.is_warm() { WARM_PUSH } else { settings.bound_push };
    let x = pushed_start(program, &honoured, push);
    if run.settings().scaling {
        program.scale(&x)?;
    }
    program.add_slacks(|_| true);

    let (mut slacks, matched) = (Slacks::new(program, &honoured, settings), matched(program, &x)?);
    slacks.is_honouring = slacks.is_waiting() && slacks.hold(&matched, 0.0);
    let mut x = matched.clone();
    push_inside(&mut x, program.bounds(), SLACK_PUSH);
    x[..program.decision_count()].copy_from_slice(&matched[..program.decision_count()]);
    let mut distances = slacks.boundary.slacks(&x);
    slacks.reset(&matched, &mut x, &mut distances);

    let slopes = Slopes::new(program, &x)?;
    let at = Inside { sample: Sample::new(program, x)?, distances };
    let projection = Projection::of_run(run, slopes.jacobian.clone())?;
    let mut model = Barrier::new(projection, program.decision_count(), settings.first_mu);
    model.linearize(&slacks.boundary, &at, &slopes, &|| run.is_interrupted())?;

    Ok(Search {
        least_mu: least_mu(FLOOR_SHARE, run.tolerances(), program, at.distances.len()),
        hessian: Hessian::new(program, run.settings()),
        radius: settings.first_radius,
        penalty: settings.first_penalty,
        is_settled: false,
        settings,
        slacks,
        at,
        slopes,
        model,
    })
}

/// The user's start, moved inside its bounds. If it satisfies the honoured rows strictly, it is
/// moved so little that it still does.
fn pushed_start(program: &mut Program, honoured: &[bool], push: f64) -> Vec<f64> {
    let pushed = |program: &Program, push: f64| {
        let mut x = program.start();
        push_inside(&mut x, program.bounds(), push);
        x
    };
    let holds = |program: &mut Program, x: &[f64]| {
        let mut rows = vec![0.0; program.row_count()];
        let is_defined = program.constraints(x, &mut rows).is_ok();
        let mut limits = program.row_bounds().iter().zip(rows).zip(honoured);
        is_defined
            && limits.all(|(((lower, upper), row), is_honoured)| {
                !is_honoured || lower == upper || (lower < row && row < upper)
            })
    };
    let (start, usual) = (program.start(), pushed(program, push));
    if holds(program, &usual) || !holds(program, &start) {
        return usual;
    }
    let pushes = std::iter::successors(Some(push), |push| Some(PUSH_DECAY * push));
    let mut pushes = pushes.take_while(|&push| push >= LEAST_PUSH).skip(1);
    let found = pushes.find_map(|push| Some(pushed(program, push)).filter(|x| holds(program, x)));
    found.unwrap_or(start)
}
