//! How well a model's values match known targets.

use serde::Serialize;

use super::model::Kind;
use crate::command::wording::{counted, labelled, rounded};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Quality {
    Classes {
        samples: usize,
        errors: usize,
        accuracy: f64,
    },
    Responses {
        samples: usize,
        outliers: usize,
        root_mean_square_error: f64,
        median_absolute_error: f64,
    },
}

/// A sample on the boundary goes to the negative class.
pub fn is_positive(value: f64) -> bool {
    value > 0.0
}

impl Quality {
    /// The targets of a classifier are ±1. There is at least one.
    pub fn new(kind: &Kind, values: &[f64], targets: &[f64]) -> Self {
        let (samples, pairs) = (targets.len(), values.iter().zip(targets));
        let Kind::Huber { cutoff } = kind else {
            let errors =
                pairs.filter(|&(&value, &label)| is_positive(value) != is_positive(label)).count();
            return Self::Classes {
                samples,
                errors,
                accuracy: 1.0 - errors as f64 / samples as f64,
            };
        };
        let mut errors: Vec<_> = pairs.map(|(value, response)| (value - response).abs()).collect();
        errors.sort_unstable_by(f64::total_cmp);
        let squares: f64 = errors.iter().map(|error| error * error).sum();
        Self::Responses {
            samples,
            outliers: errors.iter().filter(|&error| error > cutoff).count(),
            root_mean_square_error: (squares / samples as f64).sqrt(),
            median_absolute_error: errors[(samples - 1) / 2].midpoint(errors[samples / 2]),
        }
    }

    pub fn lines(&self) -> Vec<String> {
        match *self {
            Self::Classes { samples, errors, accuracy } => {
                let errors = counted(errors, "error");
                vec![labelled(
                    "Accuracy",
                    format!("{:.2}%, with {errors} in {samples}", 100.0 * accuracy),
                )]
            }
            Self::Responses {
                samples,
                outliers,
                root_mean_square_error,
                median_absolute_error,
            } => {
                let [mean, median] =
                    [root_mean_square_error, median_absolute_error].map(|error| rounded(error, 4));
                vec![
                    labelled("Error", format!("{median} median absolute, {mean} root mean square")),
                    labelled("Outliers", format!("{outliers} of {samples} beyond the cutoff")),
                ]
            }
        }
    }
}
