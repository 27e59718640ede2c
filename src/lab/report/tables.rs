//! The tables of the page.

use serde_json::Value;

use super::chart::Pen;
use super::experiment::{Condition, Experiment, Trust};
use super::measure::Measure;
use super::text::{count, escape, problem_link, rounded};

/// A row for each configuration.
pub fn summary(experiment: &Experiment) -> String {
    let row = |(index, label): (usize, &String)| {
        let sample = Pen::of(index).sample();
        let mut cells = format!(
            "<td><svg class=\"pen\" viewBox=\"-17 -5 34 10\">{sample}</svg>{}</td>{}",
            escape(label),
            whole(Some(experiment.answered(index) as f64)),
        );
        for measure in Measure::ALL {
            cells += &number(measure.typical(experiment, index), |mean| rounded(mean, 3));
        }
        cells
    };
    let numbers = ["Answered", "Seconds", "Iterations", "Final condition"];
    sortable("summary", &["Configuration"], &numbers, experiment.labels.iter().enumerate().map(row))
}

/// A row for each run.
pub fn runs(experiment: &Experiment) -> String {
    let mut rows = Vec::new();
    for (index, problem) in experiment.problems.iter().enumerate() {
        for (&configuration, run) in &problem.runs {
            let class = if run.answered() { "" } else { " class=\"failed\"" };
            let reason = match run.reason.as_str() {
                "" => String::new(),
                reason => format!(" <small>{}</small>", escape(reason)),
            };
            let cells = [
                format!("<td>{}</td>", problem_link(index, &problem.name)),
                format!("<td>{}</td>", escape(&experiment.labels[configuration])),
                format!("<td{class}>{}{reason}</td>", escape(&run.status)),
                number(run.objective, |objective| rounded(objective, 8)),
                number(run.seconds, |seconds| rounded(seconds, 3)),
                whole(run.iterations),
                condition(run.condition),
                whole(run.order),
                whole(run.factor_entries),
            ];
            rows.push(cells.concat());
        }
    }
    let numbers =
        ["Objective", "Seconds", "Iterations", "Final condition", "Order", "Factor entries"];
    sortable("run-table", &["Problem", "Configuration", "Status"], &numbers, rows)
}

/// A row for each configuration and reason that it was skipped for.
pub fn skipped(experiment: &Experiment) -> String {
    let rows = experiment.skipped.iter().map(|((parts, reason), &problems)| {
        let (name, problems) = (escape(&parts.join(" / ")), count(problems, "problem"));
        format!("<li><b>{name}</b>, on {problems}: {}</li>\n", escape(reason))
    });
    format!("<ul>{}</ul>", rows.collect::<String>())
}

/// The fields of a JSON value, however they nest.
pub fn fields(value: &Value) -> String {
    match value {
        _ if is_empty(value) => "–".to_owned(),
        Value::Object(object) => {
            let field = |(key, value): (&String, _)| {
                format!("<dt>{}</dt><dd>{}</dd>", escape(key), fields(value))
            };
            format!("<dl>{}</dl>", object.iter().map(field).collect::<String>())
        }
        Value::Array(items) => items.iter().map(fields).collect::<Vec<_>>().join(", "),
        Value::String(text) => escape(text),
        _ => value.to_string(),
    }
}

pub fn is_empty(value: &Value) -> bool {
    value.is_null()
        || value.as_array().is_some_and(Vec::is_empty)
        || value.as_object().is_some_and(|object| object.is_empty())
}

fn sortable(
    id: &str,
    texts: &[&str],
    numbers: &[&str],
    rows: impl IntoIterator<Item = String>,
) -> String {
    let heading = |class, name| format!("<th class=\"{class}\"><button>{name}</button></th>");
    let head: String = (texts.iter().map(|name| heading("text", name)))
        .chain(numbers.iter().map(|name| heading("number", name)))
        .collect();
    let body: String = rows.into_iter().map(|cells| format!("<tr>{cells}</tr>\n")).collect();
    format!(
        "<div class=\"scroll\"><table id=\"{id}\"><thead><tr>{head}</tr></thead>\n\
         <tbody>{body}</tbody></table></div>\n"
    )
}

/// A cell that shows a rounded number and sorts by the full one.
fn number(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    match value {
        Some(value) => format!("<td data-value=\"{value:e}\">{}</td>", show(value)),
        None => "<td data-value=\"\">–</td>".to_owned(),
    }
}

fn whole(value: Option<f64>) -> String {
    number(value, |value| format!("{value:.0}"))
}

fn condition(condition: Option<Condition>) -> String {
    let sign = match condition.map(|condition| condition.trust) {
        Some(Trust::Estimate) => "≈ ",
        Some(Trust::Beyond) => "≳ ",
        _ => "",
    };
    number(condition.map(|condition| condition.value), |value| format!("{sign}{value:.1e}"))
}
