//! What is printed before and during a search.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use karush::bilevel::BilevelProblem;
use karush::bilevel::nonlinear::{self, Step};
use karush::integer::Progress;
use karush::nonlinear::NonlinearProblem;
use karush::{Iteration, Monitor, QuadraticProgram, Sense, VariableKind};

use crate::command::console::Stream;
use crate::command::wording::{counted, labelled, scientific};

/// While no better point turns up, a line is printed this often.
const QUIET_TIME: Duration = Duration::from_secs(1);

pub fn integer_opening(file: &Path, problem: &QuadraticProgram) -> [String; 2] {
    let variables = sizes(problem, 0..problem.variable_count(), problem.row_count());
    [
        labelled(
            "Problem",
            format!("{}: {} a linear objective", name(file, problem), verb(problem.sense())),
        ),
        labelled(
            "Size",
            format!("{variables}, {}", counted(problem.constraints().nnz(), "nonzero")),
        ),
    ]
}

/// The size of each level, which shows at once if the aux file says something unintended.
pub fn bilevel_opening(file: &Path, source: impl Display, problem: &BilevelProblem) -> Vec<String> {
    let joint = problem.joint();
    let rows = (0..joint.row_count()).filter(|&row| problem.row_owner(row).is_none()).count();
    let (leader, coupling) =
        (sizes(joint, problem.leader_variables(), rows), problem.coupling_rows().count());
    let mut lines = vec![
        labelled("Problem", format!("{}: bilevel, split by {source}", name(file, joint))),
        labelled("Leader", format!("{}s; {leader} ({coupling} coupling)", verb(joint.sense()))),
    ];
    for (index, follower) in problem.followers().iter().enumerate() {
        let own = sizes(joint, follower.variables().iter().copied(), follower.rows().len());
        let linking = counted(problem.linking_variables(index).len(), "linking variable");
        let sense = verb(follower.objectives()[0].sense());
        lines.push(labelled("Follower", format!("{sense}s; {own}, {linking}")));
    }
    lines
}

/// The same, for an `.nl` file.
pub fn levels_opening(file: &Path, problem: &nonlinear::BilevelProblem) -> Vec<String> {
    const SOURCE: &str = "the suffix level";
    if let Some(linear) = problem.is_linear().then(|| problem.to_linear()).flatten() {
        return bilevel_opening(file, SOURCE, &linear);
    }
    let level = |sense, variables, rows| {
        format!("{}s; {}, {}", verb(sense), counted(variables, "variable"), counted(rows, "row"))
    };
    let (variables, rows) = (problem.leader_variables().count(), problem.leader_rows().count());
    let outline = problem.joint().outline();
    let mut lines = vec![
        labelled("Problem", format!("{}: nonlinear bilevel, split by {SOURCE}", outline.name)),
        labelled("Leader", level(outline.sense, variables, rows)),
    ];
    lines.extend(problem.followers().iter().map(|one| {
        labelled(
            "Follower",
            level(one.objectives()[0].sense(), one.variables().len(), one.rows().len()),
        )
    }));
    lines
}

/// Prints a line for each iteration of a local method. A star marks a rejected step.
pub fn observer(stream: Stream) -> impl FnMut(&Step) {
    let line = |[number, leader, follower, ratio, radius, seconds]: [&str; 6]| {
        format!("{number:>6} {leader:>15} {follower:>15} {ratio:>10} {radius:>9} {seconds:>8}")
    };
    let (started, mut is_first) = (Instant::now(), true);
    move |step| {
        if std::mem::take(&mut is_first) {
            stream.note([String::new(), line(["iter", "leader", "follower", "ρ", "Δ", "seconds"])]);
        }
        stream.note([line([
            &format!("{}{}", if step.is_accepted { "" } else { "*" }, step.number),
            &scientific(step.objective, 7),
            &scientific(step.followers[0], 7),
            &step.ratio.map_or("-".into(), |ratio| scientific(ratio, 2)),
            &scientific(step.radius, 2),
            &format!("{:.3}", started.elapsed().as_secs_f64()),
        ])]);
    }
}

/// Prints a line for each better point, and otherwise now and then.
pub fn monitor(stream: Stream) -> impl Monitor {
    let mut last = None::<(Instant, Option<f64>)>;
    move |state: &Iteration| {
        let progress = Progress::new(state.number, Some(state.objective()), state.bound);
        let is_stale = |(time, objective): (Instant, _)| {
            time.elapsed() >= QUIET_TIME || objective != progress.objective
        };
        if stream == Stream::Nowhere || !last.is_none_or(is_stale) {
            return ControlFlow::Continue(());
        }
        if last.replace((Instant::now(), progress.objective)).is_none() {
            stream.note([String::new(), line(["nodes", "objective", "bound", "gap", "seconds"])]);
        }
        let number = |value: Option<f64>| value.map_or("-".into(), |value| scientific(value, 7));
        stream.note([line([
            &progress.nodes.to_string(),
            &number(progress.objective),
            &number(progress.bound),
            &progress.gap().map_or("-".into(), percent),
            &format!("{:.3}", state.elapsed.as_secs_f64()),
        ])]);
        ControlFlow::Continue(())
    }
}

pub fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction)
}

fn line([nodes, objective, bound, gap, seconds]: [&str; 5]) -> String {
    format!("{nodes:>9} {objective:>15} {bound:>15} {gap:>8} {seconds:>8}")
}

fn name(file: &Path, problem: &QuadraticProgram) -> String {
    if problem.name().is_empty() { file.display().to_string() } else { problem.name().into() }
}

fn verb(sense: Sense) -> &'static str {
    if sense == Sense::Minimize { "minimize" } else { "maximize" }
}

fn sizes(
    problem: &QuadraticProgram,
    variables: impl Iterator<Item = usize> + Clone,
    rows: usize,
) -> String {
    let of_kind = |kind| variables.clone().filter(|&j| problem.kind(j) == kind).count();
    let semi = match of_kind(VariableKind::SemiContinuous) {
        0 => String::new(),
        count => format!(", {count} semi-continuous"),
    };
    let all = counted(variables.clone().count(), "variable");
    format!("{all} ({} integer{semi}), {}", of_kind(VariableKind::Integer), counted(rows, "row"))
}
