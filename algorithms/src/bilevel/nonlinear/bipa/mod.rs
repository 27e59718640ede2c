//! A trust region on linear-quadratic bilevel models: section 2 of Colson, "BIPA (BIlevel
//! Programming with Approximation methods): software guide and test problems" (2002).

mod big_m;
mod start;
mod step;

use karush_core::vector::{dot, largest, largest_of};

use self::step::Region;
use super::model::LocalModel;
use super::response::Answer;
use super::run::{Ending, Run};
use super::{ONE_OBJECTIVE, stationarity};
use crate::bilevel::Unsupported;

/// A predicted decrease below this share of the objective is lost in rounding.
const ROUNDING: f64 = 1e-14;
/// A box of this size means that the iterates are running away.
const GREATEST_RADIUS: f64 = 1e12;

/// `bipa`, for smooth convex followers with one objective each.
pub fn bipa(run: &mut Run) -> Result<Ending, Unsupported> {
    run.method = "trust region on linear-quadratic models";
    if let Some(index) = run.problem.followers().iter().position(|one| one.objectives().len() > 1) {
        let evidence = format!("follower {index} has them");
        return Err(Unsupported::new("followers with several objectives", evidence));
    }
    if let Some(ending) = run.screen()? {
        return Ok(ending);
    }
    let mut at = match start::feasible_answer(run)? {
        Ok(answer) => answer,
        Err(ending) => return Ok(ending),
    };
    loop {
        let reason = match descend(run, &mut at)? {
            Ending::Stalled(reason) => reason,
            limit => return Ok(limit),
        };
        if !stationarity::holds(run, &at)? {
            return Ok(Ending::Stalled(format!(
                "{reason}; the point is not shown to be stationary"
            )));
        }
        let Some(better) = probe(run, &at) else { return Ok(Ending::Stationary) };
        at = better;
    }
}

/// The paper's loop, from a feasible point. It ends at a limit, or with the reason of step 7.
fn descend(run: &mut Run, at: &mut Answer) -> Result<Ending, Unsupported> {
    let settings = &run.settings.bipa;
    let (mut region, mut rejections) = (Region::new(settings.first_radius), 0);
    run.offer(at);
    run.show(at, None, region.radius, true);
    let reason = loop {
        if let Some(limit) = run.count_iteration() {
            return Ok(limit);
        }
        // Steps 2 to 4.
        let Some(model) = LocalModel::new(run, at, settings.row_curvature) else {
            break "the follower's second derivatives cannot be evaluated";
        };
        let step = step::propose(run, &model, &mut region)?;
        let predicted = step.as_ref().map(|step| -dot(&model.gradient, step));
        let least = settings.least_decrease.max(ROUNDING * at.cost.abs());
        if predicted.is_some_and(|predicted| predicted <= least) {
            break "the model predicts too small a decrease";
        }

        // Step 5.
        let trial = match &step {
            Some(step) => step::answer(run, &model, step, region)?.filter(Answer::is_feasible),
            None => None,
        };

        // Step 6.
        let ratio = trial.as_ref().zip(predicted).map(|(trial, by)| (at.cost - trial.cost) / by);
        let accepted = trial.filter(|_| ratio >= Some(settings.acceptance));
        let length = accepted.map(|trial| {
            let old = std::mem::replace(at, trial);
            largest_of(at.x.iter().zip(old.x).map(|(new, old)| new - old))
        });
        if length.is_none() {
            region.shrink(settings.shrinkage, step.map_or(0.0, |step| largest(&step)));
        } else if ratio > Some(settings.success) {
            region.radius *= settings.growth;
        }
        rejections = if length.is_some() { 0 } else { rejections + 1 };
        run.offer(at);
        run.show(at, ratio, region.radius, length.is_some());

        // Step 7.
        if length.is_some_and(|length| length < settings.least_step) {
            break "the steps have become too short";
        } else if rejections >= settings.max_rejections {
            break "too many steps in a row were rejected";
        } else if region.radius < settings.least_radius {
            break "the trust region has become too small";
        } else if region.radius > GREATEST_RADIUS {
            break "the iterates run away, so there may be no optimum";
        }
    };
    Ok(Ending::Stalled(reason.into()))
}

/// A better point a short way along one of the leader's variables. The linear models cannot tell a
/// maximum or an inflection from a minimum.
fn probe(run: &mut Run, at: &Answer) -> Option<Answer> {
    let share = run.settings.bipa.probe;
    let cutoff = at.cost - run.request.tolerances.allowed(at.cost.abs());
    let moves = run.problem.leader_variables().flat_map(|j| [(j, share), (j, -share)]);
    moves.filter(|_| share > 0.0).find_map(|(j, share)| {
        let mut x = at.x.clone();
        x[j] += share * (1.0 + x[j].abs());
        let answer =
            run.request.interruption().is_none().then(|| run.respond(&x, ONE_OBJECTIVE))??;
        (answer.is_feasible() && answer.cost < cutoff).then_some(answer)
    })
}
