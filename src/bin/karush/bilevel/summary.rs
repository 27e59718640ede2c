//! What is printed after a search.

use std::time::Duration;

use karush::Status;
use karush::nonlinear::Outline;

use super::log::percent;
use super::report::Report;
use crate::wording::{counted, labelled, rounded, scientific, time};

/// The most variables that are named. A solution file has them all.
const MOST_NAMED: usize = 12;

/// The answer comes last, where the eye lands.
pub fn lines(report: &Report, problem: &Outline) -> Vec<String> {
    let spent = Duration::from_secs_f64(report.seconds);
    let method = report.method.map(|method| format!(", {method}")).unwrap_or_default();
    let mut lines = vec![
        String::new(),
        labelled("Method", format!("{}{method}; engine {}", report.algorithm, report.backend)),
        labelled(
            "Work",
            format!("{} in {}", counted(report.iterations, report.unit()), time(spent, spent)),
        ),
        String::new(),
        labelled("Status", status(report)),
    ];
    lines.extend(report.notes.iter().map(|note| labelled("", note)));
    lines.extend(report.objective.map(|objective| labelled("Objective", rounded(objective, 10))));
    if let Some(bound) = report.bound.filter(|_| report.status != Status::Optimal) {
        let gap = report.gap.map(|gap| format!(", a gap of {}", percent(gap))).unwrap_or_default();
        lines.push(labelled("Bound", rounded(bound, 10) + &gap));
    }
    lines.extend(followers(report).map(|text| labelled("Follower", text)));
    let label = if report.status == Status::Unbounded { "Ray" } else { "Variables" };
    match report.x.as_deref().unwrap_or_default() {
        x if x.len() > MOST_NAMED => lines.push(labelled(label, "--output FILE saves them")),
        x => {
            let names: Vec<_> = (0..x.len()).map(|j| problem.variable_name(j)).collect();
            let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(40);
            for (j, (name, &value)) in names.iter().zip(x).enumerate() {
                let label = if j == 0 { label } else { "" };
                lines.push(labelled(label, format!("{name:width$}  {}", rounded(value, 7))));
            }
        }
    }
    lines
}

/// What a modelling language shows its user. The first line is the status.
pub fn message(report: &Report) -> Vec<String> {
    let work = counted(report.iterations, report.unit());
    let objective = report.objective.map(|objective| {
        format!("objective {} after {work} of {}", rounded(objective, 12), report.algorithm)
    });
    let followers = followers(report).map(|text| format!("follower's objective {text}"));
    [status(report)]
        .into_iter()
        .chain(objective)
        .chain(followers)
        .chain(report.notes.clone())
        .collect()
}

fn followers(report: &Report) -> impl Iterator<Item = String> {
    report.followers.iter().map(|follower| {
        let (objective, gap) = (rounded(follower.objective, 10), scientific(follower.gap, 1));
        format!("{objective}; solved again, it gains {gap}")
    })
}

fn status(report: &Report) -> String {
    let cause = match report.status {
        Status::Optimal if report.global => return "optimal, globally".into(),
        Status::Optimal => return "optimal, locally".into(),
        Status::LocallyInfeasible => return "locally infeasible".into(),
        Status::Feasible => return "feasible, and not proved optimal".into(),
        Status::Infeasible => return "infeasible".into(),
        Status::Unbounded => return "unbounded: the objective can improve for ever".into(),
        Status::IterationLimit => format!("the {} limit was reached", report.unit()),
        Status::TimeLimit => "the time limit was reached".into(),
        Status::NumericalFailure => "the method could get no further".into(),
        other => other.to_string(),
    };
    let found = if report.x.is_some() {
        "this is the best feasible point found"
    } else {
        "no feasible point was found"
    };
    format!("not solved: {cause}; {found}")
}
