//! What the experiment shows, in sentences of HTML.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::experiment::{Experiment, PARTS, PRECISION_LIMIT, Problem, Trust};
use super::measure::{Measure, Ratio};
use super::text::{count, escape, list, problem_link, rounded};

/// Costs within this share of each other are level: timings vary as much from run to run.
const MARGIN: f64 = 0.05;

/// Optimal objectives further apart than this, relative to their size or to 1, disagree. It is
/// well above what the usual tolerances allow.
const OBJECTIVE_TOLERANCE: f64 = 1e-4;

/// More disagreements than this would push the rest of the report out of sight, so they fold away.
const FEW_DISAGREEMENTS: usize = 4;

/// A configuration, with its cost over that of the leader.
type Rival = (usize, Ratio);

/// What was compared on what.
pub fn scope(experiment: &Experiment) -> String {
    let Experiment { configurations, problems, .. } = experiment;
    let Some(first) = configurations.first() else { return "No run has finished.".to_owned() };
    let shared = (0..PARTS.len())
        .filter(|&part| configurations.iter().all(|other| other[part] == first[part]))
        .map(|part| format!("the {} <b>{}</b>", PARTS[part], escape(&first[part])));
    let shared = list(shared);
    format!(
        "{} on {}{}{shared}.",
        count(configurations.len(), "configuration"),
        count(problems.len(), "problem"),
        if shared.is_empty() { "" } else { ", with " },
    )
}

/// Which configuration is fastest, best conditioned and most reliable, each under its heading.
pub fn headlines(experiment: &Experiment) -> [(&'static str, String); 3] {
    let conditioning = ranking(experiment, Measure::Condition) + &doubts(experiment);
    [
        ("Speed", ranking(experiment, Measure::Time)),
        ("Conditioning", conditioning),
        ("Reliability", reliability(experiment)),
    ]
}

fn name(experiment: &Experiment, configuration: usize) -> String {
    format!("<b>{}</b>", escape(&experiment.labels[configuration]))
}

fn ranking(experiment: &Experiment, measure: Measure) -> String {
    let (best, unit) = match measure {
        Measure::Condition => ("best conditioned", ""),
        _ => ("fastest", " s"),
    };
    let (field, typical): (Vec<_>, Vec<_>) = (0..experiment.labels.len())
        .filter_map(|index| Some((index, measure.typical(experiment, index)?)))
        .unzip();
    match (&field[..], leader(experiment, measure, &field)) {
        ([], _) => format!("No run has both an answer and a measured {}.", measure.name()),
        (&[only], _) => format!(
            "There is nothing to compare {} with. Its {} is {}{unit} in the geometric mean.",
            name(experiment, only),
            measure.name(),
            rounded(typical[0], 3),
        ),
        (_, None) => format!("No configuration is {best}: their results give no clear order."),
        (_, Some((leader, rivals))) => {
            lead(experiment, measure, best, leader, &rivals) + &caveats(experiment, leader, &rivals)
        }
    }
}

/// Who leads, and how far behind the next and the last are.
fn lead(
    experiment: &Experiment,
    measure: Measure,
    best: &str,
    leader: usize,
    rivals: &[Rival],
) -> String {
    let name = |configuration| name(experiment, configuration);
    let (level, behind) = rivals.split_at(rivals.partition_point(|r| r.1.mean <= 1.0 + MARGIN));
    let mut text = if level.is_empty() {
        format!("<strong>{} is {best}.</strong>", name(leader))
    } else {
        let names = list([leader].into_iter().chain(level.iter().map(|r| r.0)).map(name));
        format!("<strong>{names} tie for {best}, within {:.0}%.</strong>", 100.0 * MARGIN)
    };
    let last = behind.iter().skip(1).next_back().map(|rival| (rival, ", the last,"));
    for (&(rival, ratio), place) in behind.first().map(|r| (r, "")).into_iter().chain(last) {
        let (factor, base) = (rounded(ratio.mean, 3), name(leader));
        let gap = match measure {
            Measure::Condition => {
                format!("ends with {factor} times the condition number of {base}")
            }
            _ => format!("takes {factor} times as long as {base}"),
        };
        let (rival, problems) = (name(rival), count(ratio.problems, "problem"));
        text += &format!(" {rival}{place} {gap} (on {problems}).");
    }
    text
}

/// What a lead does not cover.
fn caveats(experiment: &Experiment, leader: usize, rivals: &[Rival]) -> String {
    let name = |configuration| name(experiment, configuration);
    let all = 0..experiment.labels.len();
    let mut text = String::new();
    let compared = |index: &usize| *index == leader || rivals.iter().any(|r| r.0 == *index);
    let apart = list(all.clone().filter(|index| !compared(index)).map(name));
    if !apart.is_empty() {
        text += &format!(" {apart} could not be compared with {}.", name(leader));
    }
    let answered = experiment.answered(leader);
    let most = all.map(|index| experiment.answered(index)).max().unwrap_or(0);
    if most as f64 > (1.0 + MARGIN) * answered as f64 {
        let problems = count(experiment.problems.len(), "problem");
        text += &format!(" But {} answered only {answered} of {problems}.", name(leader));
    }
    text
}

/// The configuration that is furthest ahead of its closest rival, with its rivals from the closest
/// on. There is none if no two share a problem, or if each is clearly beaten by another.
fn leader(
    experiment: &Experiment,
    measure: Measure,
    field: &[usize],
) -> Option<(usize, Vec<Rival>)> {
    let standing = |&base: &usize| {
        let mut rivals: Vec<_> = (field.iter().filter(|&&other| other != base))
            .filter_map(|&other| Some((other, measure.ratio(experiment, other, base)?)))
            .collect();
        rivals.sort_by(|a, b| a.1.mean.total_cmp(&b.1.mean));
        (rivals.first()?.1.mean * (1.0 + MARGIN) >= 1.0).then_some((base, rivals))
    };
    field.iter().filter_map(standing).min_by(|a, b| b.1[0].1.mean.total_cmp(&a.1[0].1.mean))
}

/// How many of the condition numbers behind the ranking are not exact.
fn doubts(experiment: &Experiment) -> String {
    let runs = experiment.problems.iter().flat_map(|problem| problem.runs.values());
    let conditions: Vec<_> =
        runs.filter(|run| run.answered()).filter_map(|r| r.condition).collect();
    let share = |trust| {
        let number = conditions.iter().filter(|condition| condition.trust == trust).count();
        (number > 0).then(|| format!("{number} of {}", count(conditions.len(), "run")))
    };
    let estimated = share(Trust::Estimate).map(|runs| format!(" Estimated in {runs}."));
    let beyond = share(Trust::Beyond).map(|runs| {
        format!(" Beyond double precision in {runs}, and counted as at most {PRECISION_LIMIT:.1e}.")
    });
    let doubts: String = estimated.into_iter().chain(beyond).collect();
    if doubts.is_empty() { doubts } else { format!("<small>{doubts}</small>") }
}

fn reliability(experiment: &Experiment) -> String {
    let mut by_answers = BTreeMap::<_, Vec<_>>::new();
    for index in 0..experiment.labels.len() {
        let names = by_answers.entry(Reverse(experiment.answered(index))).or_default();
        names.push(name(experiment, index));
    }
    let places: Vec<_> = by_answers.into_iter().map(|(Reverse(n), names)| (n, names)).collect();
    let problems = count(experiment.problems.len(), "problem");
    let place = |(answered, names): &(usize, Vec<String>)| {
        format!("{} answered {answered}", list(names.iter().cloned()))
    };
    match &places[..] {
        [] | [(0, _)] => "No problem was answered.".to_owned(),
        [only] if only.1.len() == 1 => format!("{} of {problems}.", place(only)),
        [(answered, _)] => {
            format!(
                "<strong>The configurations tie:</strong> each answered {answered} of {problems}."
            )
        }
        [(answered, names), next, rest @ ..] => format!(
            "<strong>{} {} most reliable,</strong> with {answered} of {problems} answered. {}{}.",
            list(names.iter().cloned()),
            if names.len() == 1 { "is" } else { "tie for" },
            place(next),
            rest.last().map_or(String::new(), |last| format!(", and {}", place(last))),
        ),
    }
}

/// What the reader should know before trusting the headlines.
pub fn warnings(experiment: &Experiment) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut uneven = Vec::new();
    for (index, problem) in experiment.problems.iter().enumerate() {
        let link = problem_link(index, &problem.name);
        if let Some(how) = disagreement(experiment, problem) {
            warnings.push(format!("The configurations disagree on {link}: {how}."));
        }
        let answered = problem.runs.values().filter(|run| run.answered()).count();
        if (1..problem.runs.len()).contains(&answered) {
            uneven.push(link);
        }
    }
    if warnings.len() > FEW_DISAGREEMENTS {
        warnings = vec![format!(
            "<details><summary>The configurations disagree on {}.</summary><p>{}</p></details>",
            count(warnings.len(), "problem"),
            warnings.join("</p><p>"),
        )];
    }
    if !uneven.is_empty() {
        warnings.push(format!("Only some of the configurations answered {}.", list(uneven)));
    }
    let settings = &experiment.record["settings"];
    if ["delta1", "delta2"].iter().any(|&delta| settings[delta].is_number())
        && experiment.configurations.iter().any(|[algorithm, ..]| algorithm == "pdco")
    {
        let note = "With δ1 or δ2 given, the statuses and objectives of <b>pdco</b> are those of \
                    the regularized problems.";
        warnings.push(note.to_owned());
    }
    if experiment.missing > 0 {
        let runs = count(experiment.missing, "run");
        warnings.push(format!("The sweep is unfinished: the counts above lack {runs}."));
    }
    let cut = |file| format!("The last line of {file} has no end, and was left out.");
    warnings.extend(experiment.cut_short.iter().map(cut));
    warnings
}

/// How the answers to a problem contradict each other, if they do.
pub fn disagreement(experiment: &Experiment, problem: &Problem) -> Option<String> {
    let answers = || problem.runs.iter().filter(|(_, run)| run.answered());
    let mut by_status = BTreeMap::<_, Vec<_>>::new();
    for (&index, run) in answers() {
        by_status.entry(&run.status).or_default().push(name(experiment, index));
    }
    if by_status.len() > 1 {
        let claim = |(status, names)| format!("{status} by {}", list(names));
        return Some(by_status.into_iter().map(claim).collect::<Vec<_>>().join("; "));
    }
    let optima = answers().filter(|(_, run)| run.status == "optimal");
    let mut optima: Vec<_> = optima.filter_map(|(&i, run)| Some((run.objective?, i))).collect();
    optima.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (&low, &high) = (optima.first()?, optima.last()?);
    let claim = |(value, index)| format!("{} by {}", rounded(value, 8), name(experiment, index));
    (high.0 - low.0 > OBJECTIVE_TOLERANCE * low.0.abs().max(high.0.abs()).max(1.0))
        .then(|| format!("the objective ranges from {} to {}", claim(low), claim(high)))
}
