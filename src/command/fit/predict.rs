//! `karush predict`.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use karush::Status;
use karush::formats::replace_file;
use karush::formats::table::{File, Selection, is_same_class};
use karush::structured::LinearModel;
use serde_json::json;

use super::model::{Columns, Kind, Model};
use super::quality::{Quality, is_positive};
use super::samples::{self, DialectFlags, Outcomes, TABLE, has_row_names};
use crate::command::console::{self, Stream};
use crate::command::json::FORMAT_VERSION;
use crate::command::wording::exact;
use crate::command::{Failure, destination};

const NOTES: &str = "\
Features are matched by name if both tables have a header, and otherwise by position. If the table
has the label too, the model is scored against it.";

#[derive(clap::Args)]
#[command(after_help = NOTES)]
pub struct Arguments {
    /// A model from `karush svm --save` or `karush huber --save`
    model: PathBuf,

    /// A CSV, TSV or LIBSVM file, gzipped or not
    data: PathBuf,

    /// Save the predictions as CSV, instead of printing one a line
    #[arg(long, short, value_name = "FILE.csv")]
    output: Option<PathBuf>,

    /// Print the predictions and the score as one JSON object
    #[arg(long)]
    json: bool,

    /// The true label, by name or by position from 1 [default: as in training, if it is there]
    #[arg(long, value_name = "COLUMN", help_heading = TABLE)]
    label: Option<String>,

    /// Take the labels for placeholders, and do not score against them
    #[arg(long, conflicts_with = "label", help_heading = TABLE)]
    unlabelled: bool,

    #[command(flatten)]
    dialect: DialectFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let Arguments { data, output, .. } = arguments;
    let blame = |cause: String| format!("{}: {cause}", data.display());
    let model = Model::load(&arguments.model, arguments.dialect.limits.limits())?;
    if model.status != Status::Optimal {
        console::warning(format!("the model comes from a fit that ended as {}", model.status));
    }
    if let Some(output) = output {
        destination::check(output, [arguments.model.as_path(), data])?;
    }

    let source = arguments.dialect.open(data)?;
    let label = arguments.label.as_deref().map(|label| source.find(label)).transpose()?;
    let mut selection = select(&model, &source, label).map_err(blame)?;
    selection.target.take_if(|_| arguments.unlabelled);
    let (features, outcomes) =
        samples::read((data, source), &selection, Some(model.weights.len()))?;
    let values = LinearModel::new(model.weights.clone(), model.intercept).predict(&features)?;
    if let Some(sample) = values.iter().position(|value| !value.is_finite()) {
        return Err(blame(format!("the prediction for sample {} overflows", sample + 1)).into());
    }
    let targets = known_targets(&model.kind, outcomes).map_err(blame)?;
    let quality = (!targets.is_empty()).then(|| Quality::new(&model.kind, &values, &targets));

    if let Some(path) = output {
        let written = replace_file(path, |writer| write_table(&model.kind, &values, writer));
        destination::outcome(path, written)?;
    }
    let predictions = values.iter().map(|&value| prediction(&model.kind, value));
    if arguments.json {
        let mut report = quality.as_ref().map_or(json!({}), |quality| json!(quality));
        match model.kind {
            Kind::Svm { .. } => {
                (report["predictions"], report["values"]) = (predictions.collect(), json!(values))
            }
            Kind::Huber { .. } => report["predictions"] = json!(values),
        }
        report["version"] = json!(FORMAT_VERSION);
        console::json(&report)?;
    } else if output.is_none() {
        Stream::Output.print(predictions)?;
    }
    Stream::Error.note(quality.iter().flat_map(Quality::lines));
    Ok(ExitCode::SUCCESS)
}

/// Finds the model's features in a table, and the label if it is there.
fn select(model: &Model, source: &File, chosen: Option<usize>) -> Result<Selection, String> {
    let (count, target) = (model.weights.len(), model.kind.target());
    let selection =
        |features, label: Option<usize>| Selection::new(features, label.map(|j| (j, target)));
    let Some(width) = source.width() else {
        let mut selection = selection(Vec::new(), Some(0));
        selection.first_index = match model.columns {
            Columns::Libsvm { first_index } => Some(first_index),
            Columns::Table { .. } => Some(1),
        };
        return Ok(selection);
    };

    let mut usual_label = width - 1;
    if let Columns::Table { width: trained_width, features, label, names } = &model.columns {
        if let Some((trained, names)) = names.as_deref().zip(source.names()).filter(|(a, b)| a != b)
        {
            let header = Header::new(names);
            let column = |&j: &usize| {
                header.find(&trained[j])?.ok_or_else(|| {
                    format!(
                        "the model needs the column {:?}, which the header does not name",
                        trained[j]
                    )
                })
            };
            let features = features.iter().map(column).collect::<Result<_, _>>()?;
            return Ok(selection(
                features,
                chosen.map_or_else(|| header.find(&trained[*label]), |j| Ok(Some(j)))?,
            ));
        }
        if width == *trained_width && chosen.is_none_or(|chosen| chosen == *label) {
            return Ok(selection(features.clone(), Some(*label)));
        }
        if width + 1 == *trained_width && chosen.is_none() {
            if width == count + 1 {
                let doubt = "the table lacks either the label or the column that training left out";
                return Err(format!("{doubt}; give it a header, or name its label with --label"));
            }
            return Ok(selection(
                features.iter().map(|&j| j - usize::from(j > *label)).collect(),
                None,
            ));
        }
        usual_label =
            features.iter().filter(|&j| j < label).count() + usize::from(has_row_names(source));
    }

    let mut columns: Vec<_> = (usize::from(has_row_names(source))..width).collect();
    let label = chosen.or((columns.len() == count + 1).then_some(usual_label));
    columns.retain(|&column| Some(column) != label);
    match columns.len() == count {
        true => Ok(selection(columns, label)),
        false => Err(format!("the model has {count} features, but the table has {width} columns")),
    }
}

/// The columns by their names in lower case.
struct Header<'a>(HashMap<String, Vec<(usize, &'a str)>>);

impl<'a> Header<'a> {
    fn new(names: &'a [String]) -> Self {
        let mut columns: HashMap<_, Vec<_>> = HashMap::new();
        for (column, name) in names.iter().enumerate() {
            columns.entry(name.to_lowercase()).or_default().push((column, name.as_str()));
        }
        Self(columns)
    }

    /// The one column with this name. Letter case matters only where it tells two names apart.
    fn find(&self, wanted: &str) -> Result<Option<usize>, String> {
        let mut found = self.0.get(&wanted.to_lowercase()).cloned().unwrap_or_default();
        if found.iter().any(|&(_, name)| name == wanted) {
            found.retain(|&(_, name)| name == wanted);
        }
        match found[..] {
            [] => Ok(None),
            [(column, _)] => Ok(Some(column)),
            _ => Err(format!("several columns are named {wanted:?}")),
        }
    }
}

/// The responses, or ±1 for the classes as the model has them.
fn known_targets(kind: &Kind, outcomes: Outcomes) -> Result<Vec<f64>, String> {
    let Kind::Svm { classes, .. } = kind else { return Ok(outcomes.targets) };
    let sign = |label: &String| match classes.iter().position(|class| is_same_class(class, label)) {
        Some(index) => Ok(2.0 * index as f64 - 1.0),
        None => Err(format!(
            "the label {label:?} is not among the model's classes {classes:?}; \
             give --unlabelled if it is a placeholder"
        )),
    };
    let signs = outcomes.classes.iter().map(sign).collect::<Result<Vec<_>, _>>()?;
    Ok(outcomes.targets.iter().map(|&index| signs[index as usize]).collect())
}

fn prediction(kind: &Kind, value: f64) -> String {
    match kind {
        Kind::Svm { classes, .. } => classes[usize::from(is_positive(value))].clone(),
        Kind::Huber { .. } => exact(value),
    }
}

/// A classifier's table also has the value whose sign gives the class.
fn write_table(kind: &Kind, values: &[f64], writer: &mut dyn Write) -> io::Result<()> {
    let width = if matches!(kind, Kind::Svm { .. }) { 2 } else { 1 };
    let mut table = csv::Writer::from_writer(writer);
    table.write_record(&["prediction", "value"][..width])?;
    for &value in values {
        table.write_record(&[prediction(kind, value), exact(value)][..width])?;
    }
    table.flush()
}
