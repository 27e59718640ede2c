//! Lays out the page.

use super::experiment::{Experiment, Problem};
use super::gallery::Gallery;
use super::measure::Measure;
use super::text::{count, escape};
use super::{figures, findings, spectrum, tables};

/// With no more problems than this, their sections start open.
const FEW_PROBLEMS: usize = 3;

pub fn page(experiment: &Experiment, gallery: &mut Gallery) -> String {
    let sections = [
        ("findings", "Findings", summary(experiment)),
        ("profiles", "Profiles", profiles(experiment, gallery)),
        ("runs", "Runs", runs(experiment)),
        ("problems", "Problems", problems(experiment, gallery)),
        ("setup", "Setup", setup(experiment)),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (id, title, content) in sections.iter().filter(|(.., content)| !content.is_empty()) {
        links += &format!("<a href=\"#{id}\">{title}</a>");
        body += &format!("<section id=\"{id}\"><h2>{title}</h2>\n{content}</section>\n");
    }
    format!(
        include_str!("report.html"),
        style = include_str!("report.css"),
        script = include_str!("report.js"),
        scope = findings::scope(experiment),
        links = links,
        body = body,
    )
}

fn note(text: &str) -> String {
    format!("<p class=\"note\">{text}</p>\n")
}

fn summary(experiment: &Experiment) -> String {
    let card = |(topic, text)| format!("<div><h3>{topic}</h3><p>{text}</p></div>\n");
    let cards = findings::headlines(experiment).map(card).concat();
    let mut html = format!("<div class=\"headlines\">{cards}</div>\n{}", warnings(experiment));
    if !experiment.problems.is_empty() {
        html += &tables::summary(experiment);
        html += &note(
            "A run has answered when it ends optimal, infeasible or unbounded. Each factor above \
             is a geometric mean over the problems that both configurations answered. The table \
             has geometric means over the problems that each one answered, which may differ.",
        );
    }
    if !experiment.skipped.is_empty() {
        html += &format!("<h3>Skipped</h3>{}", tables::skipped(experiment));
    }
    html
}

fn warnings(experiment: &Experiment) -> String {
    let warnings = findings::warnings(experiment).into_iter();
    warnings.map(|text| format!("<div class=\"warning\">{text}</div>\n")).collect()
}

fn profiles(experiment: &Experiment, gallery: &mut Gallery) -> String {
    let figure = |measure: Measure| {
        Some(gallery.add("profile", measure.name(), figures::profile(experiment, measure)?))
    };
    let figures: String = Measure::ALL.into_iter().filter_map(figure).collect();
    if figures.is_empty() {
        return figures;
    }
    let guide = note(
        "Dolan-Moré profiles: higher is better. A curve starts at the share of problems on which \
         its configuration is best, and ends at the share that it answered and measured. Point at \
         a curve or its name to single it out.",
    );
    format!("{guide}<div class=\"figures\">{figures}</div>\n")
}

fn filter(label: &str, items: &str) -> String {
    format!(
        "<input type=\"search\" placeholder=\"{label}\" aria-label=\"{label}\" \
         data-items=\"{items}\">\n"
    )
}

fn runs(experiment: &Experiment) -> String {
    if experiment.problems.is_empty() {
        return String::new();
    }
    let guide = note(
        "Click a heading to sort. ≈ marks an estimate, and ≳ a condition number beyond what \
         double precision can tell.",
    );
    guide + &filter("Filter the runs", "#run-table tbody tr") + &tables::runs(experiment)
}

fn problems(experiment: &Experiment, gallery: &mut Gallery) -> String {
    if experiment.problems.is_empty() {
        return String::new();
    }
    let mut html = note(
        "The spectra of a problem share their axes, which are linear only next to zero. For K2.5, \
         Theorem 1 of Ghannad, Orban and Saunders bounds the eigenvalues of each sign at every \
         iterate, and Theorem 2 bounds those of the inactive variables in the limit.",
    );
    let few = experiment.problems.len() <= FEW_PROBLEMS;
    if !few {
        html += &filter("Find a problem", "#problems details");
    }
    for (index, problem) in experiment.problems.iter().enumerate() {
        let answered = problem.runs.values().filter(|run| run.answered()).count();
        let disputed = findings::disagreement(experiment, problem).is_some();
        html += &format!(
            "<details id=\"problem-{index}\"{}><summary><b>{}</b> <small{}>{answered} of {} \
             answered{}</small></summary>\n{}</details>\n",
            if few { " open" } else { "" },
            escape(&problem.name),
            if disputed || answered < problem.runs.len() { " class=\"failed\"" } else { "" },
            count(problem.runs.len(), "run"),
            if disputed { ", and they disagree" } else { "" },
            problem_figures(experiment, problem, gallery),
        );
    }
    html
}

fn problem_figures(experiment: &Experiment, problem: &Problem, gallery: &mut Gallery) -> String {
    let mut html = String::new();
    if let Some(svg) = figures::conditioning(experiment, problem) {
        html += &gallery.add("condition", &problem.name, svg);
    }
    for (index, svg) in spectrum::spectra(experiment, problem) {
        let subject = format!("{} {}", problem.name, experiment.configurations[index].join(" "));
        html += &gallery.add("spectrum", &subject, svg);
    }
    if html.is_empty() {
        return note("Nothing was measured along these runs: see --condition and --spectrum.");
    }
    format!("<div class=\"figures\">{html}</div>")
}

fn setup(experiment: &Experiment) -> String {
    let parts = [
        ("karush_version", "Karush"),
        ("plugins", "Plugins"),
        ("machine", "Machine"),
        ("other_machines", "Other machines"),
        ("settings", "Settings"),
    ];
    let part = |(key, title)| {
        let fields =
            tables::fields(experiment.record.get(key).filter(|part| !tables::is_empty(part))?);
        Some(format!("<div><h3>{title}</h3>{fields}</div>\n"))
    };
    parts.into_iter().filter_map(part).collect()
}
