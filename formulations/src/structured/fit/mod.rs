//! Linear models, fitted through their duals.
//!
//! In both duals each sample has one bounded variable and each coefficient has one row, whose
//! multiplier it is. So the Newton system reduces to one in the coefficients.

mod design;
mod features;
mod huber;
mod svm;

pub use features::Features;
pub use huber::Huber;
pub use svm::Svm;

use karush_core::check::{Tolerances, Violation};
use karush_core::newton::Bound;

use super::error::{DataError, require_count};
use super::program::diagonal_matrix;
use super::tall::{Tall, TallForm};
use crate::general::matrices::Compressed;
use karush_core::operator::Operator;

/// The function aᵀ`weights` + `intercept` of a sample's features a.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinearModel {
    /// One weight per feature.
    pub weights: Vec<f64>,
    /// The value at the origin.
    pub intercept: f64,
}

impl LinearModel {
    /// The model with these coefficients.
    pub fn new(weights: Vec<f64>, intercept: f64) -> Self {
        Self { weights, intercept }
    }

    /// Its value at each sample. For a classifier, the sign is the class.
    pub fn predict(&self, features: &Features) -> Result<Vec<f64>, DataError> {
        require_count("the features", features.shape().1, self.weights.len())?;
        Ok(self.values(features))
    }

    fn values(&self, features: &Features) -> Vec<f64> {
        let mut values = vec![self.intercept; features.shape().0];
        features.add_products(&self.weights, &mut values);
        values
    }
}

/// A scaled dual: minimize ½ xᵀQx + cᵀx subject to Ax = 0, with limits on the first variables.
struct Dual {
    matrix: Tall,
    /// The diagonal of Q, and c.
    curvatures: Vec<f64>,
    linear: Vec<f64>,
    /// What one unit of a variable, and of the objective, is in the user's units.
    variable_unit: f64,
    objective_unit: f64,
}

impl Dual {
    fn limited_to(self, limits: impl ExactSizeIterator<Item = (f64, f64)>) -> TallForm {
        let (rows, variables) = self.matrix.shape();
        let sides = |variable| [1.0, -1.0].map(|sign| Bound { variable, sign });
        TallForm {
            quadratic: Compressed(diagonal_matrix(self.curvatures.into_iter())),
            linear: self.linear,
            constraints: self.matrix,
            targets: vec![0.0; rows],
            bounds: (0..limits.len()).flat_map(sides).collect(),
            limits: limits.flat_map(|(lower, upper)| [lower, -upper]).collect(),
            variable_units: vec![self.variable_unit; variables],
            row_units: vec![self.variable_unit; rows],
            // The user's objective is minus the dual's.
            objective_unit: -self.objective_unit,
            constant: 0.0,
            inequality_rows: Vec::new(),
            fixed_variables: Vec::new(),
        }
    }
}

/// The tolerances for data of this size, so that tiny data cannot slip under the absolute one.
fn for_size(tolerances: Tolerances, size: f64) -> Tolerances {
    Tolerances { absolute: tolerances.absolute * size.min(1.0), ..tolerances }
}

/// Measures the stationarity of a model whose loss has the derivative `slopes` at the samples, and
/// whose objective adds ½ `ridge` ‖weights‖². The intercept counts if it `is_free`.
///
/// Each entry of the gradient is judged by its own terms and by `size`, that of a typical slope, so
/// the units of a feature do not matter. Also returns the gradient's part of the duality gap.
fn stationarity(
    features: &Features,
    (model, ridge, is_free): (&LinearModel, f64, bool),
    (slopes, size): (&[f64], f64),
    tolerances: Tolerances,
) -> (Violation, f64) {
    let (mut worst, mut gap) = (Violation::default(), 0.0);
    let mut judge =
        |coefficient: f64, own: f64, entries: &mut dyn Iterator<Item = (usize, f64)>| {
            let (mut sum, mut terms, mut unit) = (own, own.abs(), 0.0_f64);
            for (sample, value) in entries {
                sum += slopes[sample] * value;
                terms += (slopes[sample] * value).abs();
                unit = unit.max(value.abs());
            }
            let absolute = tolerances.absolute * size.min(1.0) * unit;
            worst = worst.max(Tolerances { absolute, ..tolerances }.judge(sum, terms));
            gap += coefficient * sum;
        };
    for (feature, &weight) in model.weights.iter().enumerate() {
        judge(weight, ridge * weight, &mut features.column(feature));
    }
    if is_free {
        judge(model.intercept, 0.0, &mut (0..slopes.len()).map(|sample| (sample, 1.0)));
    }
    (worst, gap.abs())
}
