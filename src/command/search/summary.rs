//! What is printed after a search.

use karush::nonlinear::Outline;
use karush::{Algorithm, Guarantee, Solution, Status};

use super::log::percent;
use crate::command::wording::{counted, labelled, rounded, scientific, time};

/// The most variables that are named. A solution file has them all.
const MOST_NAMED: usize = 12;

/// The answer comes last, where the eye lands.
pub fn lines(solution: &Solution, problem: &Outline) -> Vec<String> {
    let spent = solution.statistics.total_time;
    let method = solution.method.map(|method| format!(", {method}")).unwrap_or_default();
    let mut lines = vec![
        String::new(),
        labelled("Method", format!("{}{method}; engine {}", solution.algorithm, solution.backend)),
        labelled(
            "Work",
            format!("{} in {}", counted(solution.iterations, unit(solution)), time(spent, spent)),
        ),
        String::new(),
        labelled("Status", status(solution)),
    ];
    lines.extend(solution.warnings.iter().map(|note| labelled("", note)));
    lines
        .extend(objective(solution).map(|objective| labelled("Objective", rounded(objective, 10))));
    if let Some(bound) = solution.bound.filter(|_| solution.status != Status::Optimal) {
        let gap =
            solution.gap().map(|gap| format!(", a gap of {}", percent(gap))).unwrap_or_default();
        lines.push(labelled("Bound", rounded(bound, 10) + &gap));
    }
    lines.extend(followers(solution).map(|text| labelled("Follower", text)));
    let label = if solution.status == Status::Unbounded { "Ray" } else { "Variables" };
    match &solution.x[..] {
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
pub fn message(solution: &Solution) -> Vec<String> {
    let work = counted(solution.iterations, unit(solution));
    let objective = objective(solution).map(|objective| {
        format!("objective {} after {work} of {}", rounded(objective, 12), solution.algorithm)
    });
    let followers = followers(solution).map(|text| format!("follower's objective {text}"));
    [status(solution)]
        .into_iter()
        .chain(objective)
        .chain(followers)
        .chain(solution.warnings.clone())
        .collect()
}

fn objective(solution: &Solution) -> Option<f64> {
    Some(solution.objective).filter(|objective| objective.is_finite())
}

/// What `iterations` counts.
fn unit(solution: &Solution) -> &'static str {
    if solution.algorithm == Algorithm::Bipa { "iteration" } else { "node" }
}

fn followers(solution: &Solution) -> impl Iterator<Item = String> {
    solution.followers.iter().map(|follower| {
        let (objective, gap) = (rounded(follower.objectives[0], 10), scientific(follower.gap, 1));
        format!("{objective}; solved again, it gains {gap}")
    })
}

fn status(solution: &Solution) -> String {
    let cause = match solution.status {
        Status::Optimal if solution.is_global() => return "optimal, globally".into(),
        Status::Optimal => return "optimal, locally".into(),
        Status::LocallyInfeasible => return "locally infeasible".into(),
        Status::Feasible => return "feasible, and not proved optimal".into(),
        Status::Infeasible => return "infeasible".into(),
        Status::Unbounded => return "unbounded: the objective can improve for ever".into(),
        Status::IterationLimit => format!("the {} limit was reached", unit(solution)),
        Status::TimeLimit => "the time limit was reached".into(),
        Status::NumericalFailure => "the method could get no further".into(),
        other => other.to_string(),
    };
    let found = match solution.guarantee {
        Some(Guarantee::Estimate) => {
            "this point is an estimate, which the followers may not choose"
        }
        Some(_) => "this is the best feasible point found",
        None => "no feasible point was found",
    };
    format!("not solved: {cause}; {found}")
}
