//! Optimizing over a Pareto set: Algorithm 1 and section 2.1 of Andreani, Ramirez, Santos and
//! Secchin, "Bilevel optimization with a multiobjective problem in the lower level" (2019).

mod conditions;
mod optimality;
mod search;
mod tangent;

use karush_core::status::Status;
use karush_core::vector::{largest, largest_of};

use self::conditions::Conditions;
use self::optimality::verdict;
use self::search::{Iterate, next_iterate};
use self::tangent::Tangent;
use super::run::{Ending, Run};
use super::solver::Approach;
use crate::bilevel::Unsupported;
use crate::nonlinear::parts::subproblem::SharpLagrangian;

/// θ₋₁.
const FIRST_PENALTY: f64 = 0.5;
/// A smaller ξ counts as zero.
const LEAST_PERTURBATION: f64 = 1e-6;
/// The iterations over which progress is measured.
const PATIENCE: usize = 12;

/// Inexact restoration, for a leader that only picks among one follower's efficient points.
pub fn pareto(run: &mut Run) -> Result<Ending, Unsupported> {
    run.method = "inexact restoration over the weights of the follower's objectives";
    let (settings, weights) = (&run.settings.pareto, first_weights(run)?);
    if let Some(ending) = admit(run)? {
        return Ok(ending);
    }
    let mut conditions = Conditions::new(run);
    let (xi, mut least_penalty) = (settings.perturbation, FIRST_PENALTY);
    let penalty = SharpLagrangian { weight: least_penalty };
    let mut at = Iterate { s: conditions.start(&weights, xi), lambda: Vec::new(), penalty, xi };
    let (mut k, mut ratio, mut radius) = (0.0_f64, None, settings.radius);
    let mut history = Vec::new();
    let reason = loop {
        if let Some(limit) = run.count_iteration() {
            return Ok(limit);
        }
        // Step 1.
        at.penalty.weight = (least_penalty + k.max(1.0).powi(-2)).min(1.0);

        // Step 2. A set with no interior has no perturbed solution.
        let z = match conditions.restore(run, &at.s, at.xi) {
            Some(z) => z,
            None if at.xi > 0.0 => {
                at.xi = 0.0;
                continue;
            }
            None => return without_answer(run),
        };
        offer(run, &conditions, &z, (ratio, radius))?;
        // Iterations that only wait for ξ to fall are no sign of creeping.
        if at.xi == 0.0 || history.is_empty() {
            history.extend(run.best.as_ref().map(|best| best.cost));
        }

        // Step 3′.
        let Some(tangent) = Tangent::new(&mut conditions, &z) else {
            break "the follower's second derivatives cannot be evaluated";
        };
        let Some(d) = tangent.direction(run, &mut conditions, &at.lambda) else {
            break "no tangent direction could be computed";
        };
        let is_flat = largest(&d) <= settings.stationarity;
        let is_still = largest_of(z.iter().zip(&at.s).map(|(z, s)| z - s)) <= settings.stationarity;
        if is_flat
            && at.xi == 0.0
            && let Some(ending) = verdict(run, conditions.unit)
        {
            return Ok(ending);
        } else if at.xi == 0.0 && is_creeping(&history, settings.stationarity) {
            break "the iterations gain too little";
        } else if is_flat && is_still && at.xi > 0.0 {
            at.xi = unless_tiny(settings.perturbation_decrease * at.xi);
            continue;
        }

        // Steps 4 to 7.
        let moves = !is_flat || at.xi == 0.0;
        match moves.then(|| next_iterate(run, &mut conditions, &at, &tangent, &d)).flatten() {
            Some((next, achieved, used)) => (at, ratio, radius) = (next, Some(achieved), used),
            None if at.xi > 0.0 => (at.s, ratio) = (z.clone(), None),
            None => break "no step reduces the merit function",
        }
        least_penalty = least_penalty.min(at.penalty.weight);
        k += 1.0;
        // (21) and (22), where the restoration has made the mean product equal to ξ.
        at.xi = unless_tiny(at.xi * settings.perturbation_decrease.min(k.powi(-2)));
    };
    let stall = || Ending::Stalled(format!("{reason}; the point is not shown to be stationary"));
    Ok(verdict(run, conditions.unit).unwrap_or_else(stall))
}

/// Whether the latest iterations have added no more than this share to the gain of all.
fn is_creeping(history: &[f64], share: f64) -> bool {
    let Some(recent) = history.last_chunk::<PATIENCE>() else { return false };
    recent[0] - recent[PATIENCE - 1] <= share * (history[0] - recent[PATIENCE - 1])
}

fn unless_tiny(xi: f64) -> f64 {
    if xi < LEAST_PERTURBATION { 0.0 } else { xi }
}

/// Refuses what is outside the class. Returns the ending, if limits cross.
fn admit(run: &mut Run) -> Result<Option<Ending>, Unsupported> {
    const CLASS: &str = "a leader with variables or rows of its own, over several objectives";
    let (problem, outline) = (run.problem, run.joint.outline());
    if problem.followers().len() > 1 {
        return Err(Unsupported::new("several followers", "it searches one Pareto set"));
    } else if let Some(j) = problem.leader_variables().next() {
        return Err(Unsupported::new(
            CLASS,
            format!("{} is the leader's", outline.variable_name(j)),
        ));
    } else if let Some(row) = problem.leader_rows().next() {
        return Err(Unsupported::new(CLASS, format!("{} is the leader's", outline.row_name(row))));
    }
    run.takes_local_answers = run.settings.pareto.local_efficiency;
    run.screen()
}

/// The weights of the settings, scaled to sum to 1 and moved into W.
fn first_weights(run: &Run) -> Result<Vec<f64>, Unsupported> {
    let (settings, count) = (&run.settings.pareto, run.problem.followers()[0].objectives().len());
    let refusal = |evidence: &str| Err(Unsupported::new("these weights", evidence));
    let given = match &settings.first_weights[..] {
        [] => vec![1.0; count],
        given => given.to_vec(),
    };
    let (total, spare) = (given.iter().sum::<f64>(), 1.0 - count as f64 * settings.least_weight);
    if count < 2 {
        return Err(Unsupported::new("followers with one objective", "use bipa"));
    } else if given.len() != count {
        return refusal("pareto.first_weights needs one for each objective");
    } else if !(total.is_finite() && total > 0.0) || given.iter().any(|&weight| weight < 0.0) {
        return refusal("pareto.first_weights must be finite, at least 0 and not all 0");
    } else if spare <= 0.0 {
        return refusal("pareto.least_weight times the number of objectives must be less than 1");
    }
    let is_inside = given.iter().all(|weight| weight / total >= settings.least_weight);
    let (floor, share) = if is_inside { (0.0, 1.0) } else { (settings.least_weight, spare) };
    Ok(given.iter().map(|weight| floor + share * weight / total).collect())
}

/// Gives the run the follower's unperturbed answer to the weights of z, so that a limit loses nothing.
fn offer(
    run: &mut Run,
    conditions: &Conditions,
    z: &[f64],
    (ratio, radius): (Option<f64>, f64),
) -> Result<(), Unsupported> {
    let x = &z[conditions.x.clone()][..run.joint.outline().variable_count()];
    if run.best.is_none() {
        match run.require_convex(x) {
            Err(doubt) if run.takes_local_answers => {
                run.note(format!("the point may be only locally efficient: {}", doubt.evidence));
            }
            other => other?,
        }
    }
    if let Some(answer) = run.respond(x, &z[conditions.w.clone()]) {
        run.offer(&answer);
        run.show(&answer, ratio, radius, true);
    }
    Ok(())
}

/// Why the weighted problem could not be solved.
fn without_answer(run: &mut Run) -> Result<Ending, Unsupported> {
    let mut rows = run.joint.model.clone();
    rows.minimize(0.0);
    match run.solvers.programs.solve(&mut rows, Approach::Interior, &run.request) {
        Err(Status::LocallyInfeasible) if run.best.is_none() => {
            return Ok(Ending::Stopped(Status::LocallyInfeasible));
        }
        Ok(point) if !run.takes_local_answers => run.require_convex(&point.x)?,
        _ => {}
    }
    Ok(Ending::Stalled("no minimum of the follower's weighted objectives was found".into()))
}
