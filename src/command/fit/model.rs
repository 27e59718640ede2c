//! The file in which a fitted model is saved.

use std::path::Path;

use karush::Status;
use karush::formats::table::Target;
use karush::formats::{Input, Limits, read_text, replace_file};
use serde::{Deserialize, Serialize};

use crate::command::shortage::while_reading;
use crate::command::{Failure, destination};

const FORMAT: &str = "karush-model";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Model {
    #[serde(flatten)]
    pub kind: Kind,
    /// How the fit ended.
    pub status: Status,
    pub weights: Vec<f64>,
    pub intercept: f64,
    pub columns: Columns,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Kind {
    /// The classes are the negative one and the positive one.
    Svm {
        penalty: f64,
        classes: [String; 2],
    },
    Huber {
        cutoff: f64,
    },
}

/// Where the features were in the training file.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Columns {
    /// Positions count from zero. There is a name for every column, or for none.
    Table {
        width: usize,
        features: Vec<usize>,
        label: usize,
        names: Option<Vec<String>>,
    },
    Libsvm {
        first_index: usize,
    },
}

/// What every version starts with.
#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    content: T,
}

impl Kind {
    pub fn target(&self) -> Target {
        if matches!(self, Self::Svm { .. }) { Target::Class } else { Target::Number }
    }
}

impl Model {
    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        if !self.weights.iter().chain([&self.intercept]).all(|value| value.is_finite()) {
            return Err(destination::unwritable(path, "the fit has overflowed"));
        }
        let file = Versioned { format: FORMAT.into(), version: VERSION, content: self };
        let written = replace_file(path, |writer| {
            serde_json::to_writer_pretty(&mut *writer, &file)?;
            writeln!(writer)
        });
        destination::outcome(path, written)
    }

    pub fn load(path: &Path, limits: Limits) -> Result<Self, Failure> {
        let text = read_text(Input::file(path).with_limits(limits))?;
        while_reading(path, || Self::parse(&text))
            .map_err(|cause| format!("{}: {cause}", path.display()).into())
    }

    fn parse(text: &str) -> Result<Self, String> {
        let foreign = "this is not a model that karush svm or karush huber saved";
        let Versioned { format, version, content } =
            serde_json::from_str(text).map_err(|error| match error.is_eof() {
                true => format!("the file ends too soon, and may have been cut short ({error})"),
                false => format!("{foreign} ({error})"),
            })?;
        if format != FORMAT {
            return Err(foreign.into());
        }
        if version != VERSION {
            return Err(format!(
                "the model has version {version}, and this Karush reads version {VERSION}"
            ));
        }
        let model: Self = serde_json::from_value(content)
            .map_err(|error| format!("the model is damaged: {error}"))?;
        let is_sound = match &model.columns {
            Columns::Table { width, features, label, names } => {
                features.len() == model.weights.len()
                    && features.iter().chain([label]).all(|column| column < width)
                    && names.as_ref().is_none_or(|names| names.len() == *width)
            }
            Columns::Libsvm { first_index } => *first_index <= 1,
        };
        match is_sound && !model.weights.is_empty() {
            true => Ok(model),
            false => Err("the model is damaged: its columns and its weights do not agree".into()),
        }
    }

    /// The name of a feature, or else its place in the training file.
    pub fn feature_name(&self, feature: usize) -> String {
        match &self.columns {
            Columns::Table { features, names: Some(names), .. } => names[features[feature]].clone(),
            Columns::Table { features, .. } => format!("column {}", features[feature] + 1),
            Columns::Libsvm { first_index } => format!("index {}", feature + first_index),
        }
    }
}
