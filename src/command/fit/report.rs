//! What is printed of a fit.

use std::time::Duration;

use karush::structured::{LinearModel, Solution};
use karush::{Algorithm, Status};
use serde::Serialize;

use super::model::{Kind, Model};
use super::quality::Quality;
use crate::command::json::FORMAT_VERSION;
use crate::command::wording::{counted, exact, labelled, rounded, time};

/// The summary lists this many weights at most.
const MOST_WEIGHTS: usize = 30;

/// The result as `--json` prints it.
#[derive(Serialize)]
pub struct Report<'a> {
    version: u32,
    status: Status,
    objective: f64,
    weights: &'a [f64],
    #[serde(skip_serializing_if = "Option::is_none")]
    intercept: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    classes: Option<&'a [String; 2]>,
    iterations: usize,
    seconds: f64,
    algorithm: Algorithm,
    formulation: &'a str,
    backend: &'a str,
    #[serde(flatten)]
    quality: Quality,
    warnings: &'a [String],
    #[serde(skip)]
    model: &'a Model,
}

impl<'a> Report<'a> {
    pub fn new(
        (model, has_intercept): (&'a Model, bool),
        solution: &'a Solution<LinearModel>,
        quality: Quality,
        elapsed: Duration,
    ) -> Self {
        Self {
            version: FORMAT_VERSION,
            status: solution.status,
            objective: solution.objective,
            weights: &model.weights,
            intercept: has_intercept.then_some(model.intercept),
            classes: if let Kind::Svm { classes, .. } = &model.kind { Some(classes) } else { None },
            iterations: solution.iterations,
            seconds: elapsed.as_secs_f64(),
            algorithm: solution.algorithm,
            formulation: &solution.formulation,
            backend: &solution.backend,
            quality,
            warnings: &solution.warnings,
            model,
        }
    }

    pub fn summary(&self) -> Vec<String> {
        let (steps, elapsed) =
            (counted(self.iterations, "iteration"), Duration::from_secs_f64(self.seconds));
        let mut lines = vec![
            String::new(),
            labelled("Status", self.status),
            labelled("Objective", rounded(self.objective, 10)),
            labelled(
                "Work",
                format!(
                    "{steps} of {} on {}, {}",
                    self.algorithm,
                    self.backend,
                    time(elapsed, elapsed)
                ),
            ),
        ];
        lines.extend(self.quality.lines());
        lines.extend(self.intercept.map(|intercept| labelled("Intercept", rounded(intercept, 7))));

        let names: Vec<_> =
            (0..self.weights.len().min(MOST_WEIGHTS)).map(|j| self.model.feature_name(j)).collect();
        let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        for (j, (name, &weight)) in names.iter().zip(self.weights).enumerate() {
            let label = if j == 0 { "Weights" } else { "" };
            lines.push(labelled(label, format!("{name:width$}  {:>13}", rounded(weight, 7))));
        }
        if self.weights.len() > names.len() {
            let rest = self.weights.len() - names.len();
            lines.push(labelled("", format!("and {rest} more, which --json and --save give")));
        }
        lines
    }
}

/// The lines that come before the log.
pub fn opening(kind: &Kind, (samples, features): (usize, usize)) -> [String; 2] {
    let model = match kind {
        Kind::Svm { penalty, classes: [negative, positive] } => {
            format!(
                "SVM with penalty {}: positive for {positive:?}, negative for {negative:?}",
                exact(*penalty)
            )
        }
        Kind::Huber { cutoff } => format!("Huber regression with cutoff {}", exact(*cutoff)),
    };
    let size = format!("{}, {}", counted(samples, "sample"), counted(features, "feature"));
    [labelled("Model", model), labelled("Size", size)]
}
