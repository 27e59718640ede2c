//! What is printed after a search.

use std::time::Duration;

use karush::{QuadraticProgram, Status};

use super::log::percent;
use super::report::Report;
use crate::wording::{counted, labelled, rounded, scientific, time};

/// The most variables that are named. A solution file has them all.
const MOST_NAMED: usize = 12;

/// The answer comes last, where the eye lands.
pub fn lines(report: &Report, problem: &QuadraticProgram) -> Vec<String> {
    let spent = Duration::from_secs_f64(report.seconds);
    let method = report.method.map(|method| format!(", {method}")).unwrap_or_default();
    let mut lines = vec![
        String::new(),
        labelled("Method", format!("{}{method}; engine {}", report.algorithm, report.backend)),
        labelled(
            "Work",
            format!("{} in {}", counted(report.iterations, "node"), time(spent, spent)),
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
    for follower in &report.followers {
        let (objective, gap) = (rounded(follower.objective, 10), scientific(follower.gap, 1));
        lines.push(labelled("Follower", format!("{objective}; solved again, it gains {gap}")));
    }
    let label = if report.status == Status::Unbounded { "Ray" } else { "Variables" };
    match report.x.unwrap_or_default() {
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

fn status(report: &Report) -> String {
    let cause = match report.status {
        Status::Optimal => return "optimal, globally".into(),
        Status::Feasible => return "feasible, and not proved optimal".into(),
        Status::Infeasible => return "infeasible".into(),
        Status::Unbounded => return "unbounded: the objective can improve for ever".into(),
        Status::IterationLimit => "the node limit was reached".into(),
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
