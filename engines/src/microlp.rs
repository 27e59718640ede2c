//! The pure-Rust engine.

use std::time::{Duration, Instant};

use karush_core::integer::{Engine, Model, Outcome, Progress, Request, Watch};
use karush_core::problem::{QuadraticProgram, VariableKind};
use karush_core::status::Status;
use karush_core::vector::largest;
use microlp::{
    ComparisonOp, Error, OptimizationDirection, Problem, ResumeOptions, SolveOptions, SolveOutcome,
    TerminationReason, Variable,
};

/// microlp cannot be cancelled, but it can be resumed. So it runs in slices of up to this many
/// nodes. A pause between two nodes changes nothing, whereas a node that is cut short starts again.
const NODES_PER_SLICE: usize = 64;
/// A slice has fewer nodes if it would outlast this.
const USUAL_SLICE: Duration = Duration::from_millis(250);
/// The first relaxation is paused after this long.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// microlp bounds every integer by 2³¹. A value past half of that may owe itself to the bound.
const LARGEST_INTEGER: f64 = (1 << 30) as f64;
/// How far from the relaxation's optimum such a value is sought again.
const NEAR: f64 = 1e4;

/// The `microlp` crate: a sparse simplex method under branch and bound, with no cuts.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Microlp;

impl Engine for Microlp {
    fn name(&self) -> &str {
        "microlp"
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        if clipped(problem).next().is_none() {
            return run(problem, true, request, watch);
        }
        // The bounds that microlp adds would hide a ray, or cut off a distant solution.
        let relaxed = run(problem, false, request, &mut |_| {});
        let (Status::Optimal, Some(centre)) = (relaxed.status, &relaxed.x) else { return relaxed };
        let is_distant = |x: &Vec<f64>| clipped(problem).any(|j| x[j].abs() > LARGEST_INTEGER);
        let out_of_range =
            || Outcome::failure("an integer exceeds 2^30, which microlp cannot hold");
        if is_distant(centre) {
            return out_of_range();
        }
        let mut outcome = run(problem, true, request, watch);
        // A variable that costs nothing may rest on such a bound, where a nearer value would do.
        if outcome.status == Status::Optimal && outcome.x.as_ref().is_some_and(is_distant) {
            let near = near(problem, centre).map(|near| run(&near, true, request, &mut |_| {}));
            outcome.x = near.and_then(|near| near.x).or(outcome.x);
        }
        if outcome.x.as_ref().is_some_and(is_distant) {
            return request.interruption().map_or_else(out_of_range, Outcome::new);
        }
        outcome
    }
}

/// The integer variables whose bounds microlp cannot hold.
fn clipped(problem: &QuadraticProgram) -> impl Iterator<Item = usize> {
    (0..problem.variable_count()).filter(|&j| {
        let bounds = [problem.bounds().lower[j], problem.bounds().upper[j]];
        problem.kind(j) == VariableKind::Integer && largest(&bounds) > f64::from(i32::MAX)
    })
}

/// The problem with those variables kept near a point.
fn near(problem: &QuadraticProgram, centre: &[f64]) -> Option<QuadraticProgram> {
    let (mut model, bounds) = (Model::from(problem), problem.bounds());
    for j in clipped(problem) {
        let (lower, upper) = (centre[j] - NEAR, centre[j] + NEAR);
        model.restate(
            j,
            VariableKind::Integer,
            lower.max(bounds.lower[j])..=upper.min(bounds.upper[j]),
        );
    }
    model.build().ok()
}

fn run(problem: &QuadraticProgram, is_integral: bool, request: &Request, watch: Watch) -> Outcome {
    let (translated, variables) = translate(problem, is_integral);
    let mut options = SolveOptions::default();
    options.mip_gap = request.gap;
    options.dual_fixing = clipped(problem).next().is_none();
    options.int_tol = request.engine_tolerance();
    options.tolerances.feasibility = request.engine_tolerance();
    options.tolerances.prune_epsilon = 0.1 * request.tolerances.relative;
    let start = request.start.as_ref().map(|x| variables.iter().copied().zip(x.iter().copied()));
    options.warm_start = start.map(Iterator::collect);

    let (mut started, mut length) = (Instant::now(), 1);
    let mut result = begin(&translated, options, request, watch);
    loop {
        let state = match result {
            Ok(state) => state,
            Err(Error::Infeasible) => return Outcome::new(Status::Infeasible),
            Err(Error::Unbounded) => return Outcome::new(Status::Unbounded),
            Err(error) => return Outcome::failure(format!("microlp failed: {error}")),
        };
        let progress = progress(problem, &state);
        watch(progress);
        let is_spent = request.max_nodes.is_some_and(|most| progress.nodes >= most);
        let status = match state.termination_reason() {
            TerminationReason::ProvenOptimal => Some(Status::Optimal),
            TerminationReason::MipGap => Some(Status::Feasible),
            _ => request.interruption().or(is_spent.then_some(Status::IterationLimit)),
        };
        if let Some(status) = status {
            let mut outcome = Outcome::new(status);
            outcome.x = state.solution().map(|solution| solution.iter().map(|x| x.1).collect());
            (outcome.bound, outcome.nodes) = (progress.bound, progress.nodes);
            return outcome;
        }
        let mut options = ResumeOptions::default();
        let fitting = length as f64 * USUAL_SLICE.div_duration_f64(started.elapsed());
        (started, length) = (Instant::now(), (fitting as usize).clamp(1, NODES_PER_SLICE));
        let nodes = request.max_nodes.map_or(length, |most| length.min(most - progress.nodes));
        (options.time_limit, options.node_limit) = (request.time_left(), Some(nodes as u64));
        options.mip_gap = Some(request.gap);
        result = state.resume_with(options);
    }
}

/// Solves the first relaxation, and no node.
///
/// A long one is paused now and then, to hear a stop. A pause changes the rounding, and the clock
/// must not steer the search, so once it is known to end it is solved again in one piece.
fn begin(
    problem: &Problem,
    mut options: SolveOptions,
    request: &Request,
    watch: Watch,
) -> Result<SolveOutcome, Error> {
    let listening = || Some(request.time_left().unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT));
    (options.time_limit, options.node_limit) = (listening(), Some(0));
    let (mut state, mut was_paused) = (problem.solve_with(options.clone())?, false);
    while state.termination_reason() == TerminationReason::TimeLimit {
        watch(Progress::default());
        if request.interruption().is_some() {
            return Ok(state);
        }
        let mut next = ResumeOptions::default();
        (next.time_limit, next.node_limit) = (listening(), Some(0));
        (state, was_paused) = (state.resume_with(next)?, true);
    }
    if !was_paused || request.interruption().is_some() {
        return Ok(state);
    }
    options.time_limit = request.time_left();
    let again = problem.solve_with(options)?;
    Ok(if again.termination_reason() == TerminationReason::TimeLimit { state } else { again })
}

fn progress(problem: &QuadraticProgram, state: &SolveOutcome) -> Progress {
    let objective = state.solution().map(|solution| solution.objective());
    let bound = if state.is_optimal() { objective } else { state.stats().best_bound };
    let restated = |value: f64| problem.sense().sign() * value + problem.constant();
    Progress::new(state.stats().nodes_solved as usize, objective.map(restated), bound.map(restated))
}

/// The problem as one to minimize.
fn translate(problem: &QuadraticProgram, is_integral: bool) -> (Problem, Vec<Variable>) {
    let (mut translated, sign) =
        (Problem::new(OptimizationDirection::Minimize), problem.sense().sign());
    let mut variables = Vec::new();
    for (j, (lower, upper)) in problem.bounds().iter().enumerate() {
        let cost = sign * problem.linear()[j];
        variables.push(match is_integral && problem.kind(j) == VariableKind::Integer {
            true => translated.add_integer_var(cost, (lower.ceil() as i32, upper.floor() as i32)),
            false => translated.add_var(cost, (lower, upper)),
        });
    }
    let by_rows = problem.constraints().to_csr();
    for (row, (lower, upper)) in by_rows.outer_iterator().zip(problem.row_bounds().iter()) {
        let terms: Vec<_> = row.iter().map(|(j, &value)| (variables[j], value)).collect();
        let sides = match lower == upper {
            true => vec![(ComparisonOp::Eq, lower)],
            false => vec![(ComparisonOp::Ge, lower), (ComparisonOp::Le, upper)],
        };
        for (comparison, limit) in sides.into_iter().filter(|side| side.1.is_finite()) {
            translated.add_constraint(&terms, comparison, limit);
        }
    }
    (translated, variables)
}
