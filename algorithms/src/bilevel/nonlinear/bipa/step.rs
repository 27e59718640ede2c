//! Steps 3 to 5: the model's best step in the trust region, and the followers' answer to it.

use karush_core::status::Status;

use super::big_m;
use crate::bilevel::Unsupported;
use crate::bilevel::nonlinear::ONE_OBJECTIVE;
use crate::bilevel::nonlinear::model::{LocalModel, branch};
use crate::bilevel::nonlinear::response::Answer;
use crate::bilevel::nonlinear::run::Run;

/// Once the followers are held in the box, they may move this many times as far as the leader.
const FOLLOWER_REACH: f64 = 10.0;
/// The most times that a step is corrected for the curvature of the leader's rows.
const MOST_CORRECTIONS: usize = 10;

/// The trust region: a box around the leader's variables.
#[derive(Clone, Copy)]
pub struct Region {
    pub radius: f64,
    /// How many radii the followers' variables may move.
    reach: f64,
}

impl Region {
    pub fn new(radius: f64) -> Self {
        Self { radius, reach: f64::INFINITY }
    }

    /// A follower with ties can jump however small the box is. After such a step it is held too.
    pub fn shrink(&mut self, factor: f64, rejected_length: f64) {
        if rejected_length > FOLLOWER_REACH * self.radius {
            self.reach = FOLLOWER_REACH;
        }
        self.radius *= factor;
    }
}

/// The model's global minimizer in the region (14), if it has one.
pub fn propose(
    run: &mut Run,
    model: &LocalModel,
    region: &mut Region,
) -> Result<Option<Vec<f64>>, Unsupported> {
    let reach = |j| run.problem.variable_owner(j).map_or(1.0, |_| region.reach);
    let Some(problem) = model.split(&model.program(run, |j| reach(j) * region.radius)) else {
        return Ok(None);
    };
    let (status, step) = match run.settings.bipa.big_m {
        Some(limit) => big_m::solve(run, &problem, limit),
        None => branch(run, &problem).map(|solution| (solution.status, solution.x))?,
    };
    if status == Status::Unbounded && region.reach.is_infinite() {
        region.reach = FOLLOWER_REACH;
        return propose(run, model, region);
    }
    Ok(step.filter(|_| status != Status::Unbounded))
}

/// The followers' true answer to a step (15). If it breaks a leader's row, the model's error in
/// those rows is added to the model, which is solved again while that halves the violation.
pub fn answer(
    run: &mut Run,
    model: &LocalModel,
    step: &[f64],
    mut region: Region,
) -> Result<Option<Answer>, Unsupported> {
    let respond = |run: &mut Run, step: &[f64]| run.respond(&model.moved(step), ONE_OBJECTIVE);
    let Some(mut answer) = respond(run, step) else { return Ok(None) };
    let mut step = step.to_vec();
    for _ in 0..MOST_CORRECTIONS {
        if answer.is_feasible() {
            break;
        }
        let Some(corrected) = model.corrected(run, &step, &answer.x) else { break };
        let Some(next) = propose(run, &corrected, &mut region)? else { break };
        let is_nearer = |new: &Answer| new.is_feasible() || new.violation < 0.5 * answer.violation;
        let Some(nearer) = respond(run, &next).filter(is_nearer) else { break };
        (answer, step) = (nearer, next);
    }
    Ok(Some(answer))
}
