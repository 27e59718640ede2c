//! From the user's start to a point that is feasible at both levels, which the paper assumes.

use karush_core::expression::Expression;
use karush_core::nonlinear::NonlinearProblem;
use karush_core::status::Status;

use super::step::{self, Region};
use crate::bilevel::Unsupported;
use crate::bilevel::nonlinear::ONE_OBJECTIVE;
use crate::bilevel::nonlinear::model::LocalModel;
use crate::bilevel::nonlinear::response::Answer;
use crate::bilevel::nonlinear::run::{Ending, Run};
use crate::bilevel::nonlinear::solver::Approach;

/// The most steps from one start that may break the leader's rows.
const MOST_STEPS: usize = 25;
/// A box in which the model has no feasible point is widened by this factor, at most so often.
const WIDENING: (f64, usize) = (4.0, 12);

const NO_ANSWER: &str = "no choice of the leader was found at which the follower has an optimum and \
                         all functions have derivatives; try another start";
const NO_FEASIBLE_ANSWER: &str = "no optimal answer of the follower was found that meets the \
                                  leader's rows, which the follower ignores; try another start";

/// Tries the start, then the high point, and then any point that meets all rows.
pub fn feasible_answer(run: &mut Run) -> Result<Result<Answer, Ending>, Unsupported> {
    let (mut relaxation, mut reason) = (run.joint.model.clone(), NO_ANSWER);
    let mut guess = Ok(relaxation.outline().start.clone());
    for attempt in 0..3 {
        if attempt == 2 {
            relaxation.minimize(Expression::default());
        }
        if attempt > 0 {
            let solved =
                run.solvers.programs.solve(&mut relaxation, Approach::Interior, &run.request);
            guess = solved.map(|point| point.x);
        }
        let Ok(guess) = &guess else { continue };
        let answer = run.respond(guess, ONE_OBJECTIVE);
        run.require_convex(answer.as_ref().map_or(guess, |answer| &answer.x))?;
        let Some(answer) = answer else { continue };
        reason = NO_FEASIBLE_ANSWER;
        if let Some(outcome) = meet_leader_rows(run, answer)? {
            return Ok(outcome);
        }
    }
    if guess == Err(Status::LocallyInfeasible) {
        run.note("no point was found that meets the rows and bounds of both levels");
        return Ok(Err(Ending::Stopped(Status::LocallyInfeasible)));
    }
    Ok(Err(Ending::Stalled(reason.into())))
}

/// Takes the model's steps, whatever they cost the leader, in ever smaller boxes.
fn meet_leader_rows(
    run: &mut Run,
    mut at: Answer,
) -> Result<Option<Result<Answer, Ending>>, Unsupported> {
    let settings = &run.settings.bipa;
    let mut region = Region::new(settings.first_radius);
    for _ in 0..MOST_STEPS {
        if at.is_feasible() {
            break;
        }
        run.show(&at, None, region.radius, true);
        if let Some(limit) = run.count_iteration() {
            return Ok(Some(Err(limit)));
        }
        let Some(model) = LocalModel::new(run, &at, settings.row_curvature) else { break };
        let mut step = step::propose(run, &model, &mut region)?;
        for _ in 0..WIDENING.1 {
            if step.is_none() {
                region.radius *= WIDENING.0;
                step = step::propose(run, &model, &mut region)?;
            }
        }
        let Some(step) = step else { break };
        at = step::answer(run, &model, &step, region)?.unwrap_or(at);
        region.radius /= WIDENING.0;
    }
    Ok(at.is_feasible().then_some(Ok(at)))
}
