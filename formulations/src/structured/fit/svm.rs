//! The linear support vector machine, of section 5.2 of Gertz and Wright.

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances, Violation};
use karush_core::interior::Iterate;
use karush_core::vector::dot;

use super::design::{Design, Feature};
use super::{Dual, Features, LinearModel, for_size, stationarity};
use crate::general::magnitudes::typical;
use crate::structured::error::{require_count, require_each, require_positive};
use crate::structured::setup::ReducedSystem;
use crate::structured::tall::TallForm;
use crate::structured::{DataError, Setup, Structure};

/// A linear classifier with a free intercept, for samples aᵢ with labels bᵢ = ±1 and weights uᵢ:
///
/// ```text
/// minimize ½‖w‖² + C Σ uᵢ max(0, 1 − bᵢ(aᵢᵀw + intercept))
/// ```
///
/// The method runs on the dual, in which row i of Y is bᵢaᵢᵀ:
///
/// ```text
/// minimize ½‖w‖² − Σ vᵢ   subject to   Yᵀv − w = 0,   bᵀv = 0,   0 ≤ v ≤ Cu
/// ```
///
/// Its normal equations are the paper's, `[I + YᵀDY, YᵀDb; bᵀDY, bᵀDb]`. For ℓ samples with n
/// features, an iteration takes O(ℓn² + n³) time.
#[derive(Clone, Debug)]
pub struct Svm {
    features: Features,
    labels: Vec<f64>,
    /// Cu, and its typical entry, which is the unit of v.
    penalties: Vec<f64>,
    unit: f64,
    design: Design,
}

impl Svm {
    /// The problem with the penalty C, in which every sample has the weight 1.
    pub fn new(
        features: impl Into<Features>,
        labels: &[f64],
        penalty: f64,
    ) -> Result<Self, DataError> {
        Self::weighted(features, labels, &vec![1.0; labels.len()], penalty)
    }

    /// The problem with a weight for each sample. A weight of zero leaves its sample out.
    pub fn weighted(
        features: impl Into<Features>,
        labels: &[f64],
        weights: &[f64],
        penalty: f64,
    ) -> Result<Self, DataError> {
        let features: Features = features.into();
        features.validate("the labels", labels.len())?;
        require_count("the sample weights", weights.len(), labels.len())?;
        require_positive("the penalty", penalty)?;
        require_each(labels, (|label: f64| label.abs() == 1.0, "1 or -1"), |i| {
            format!("label {i}")
        })?;
        let is_sound = |weight: f64| weight >= 0.0 && (penalty * weight).is_finite();
        require_each(weights, (is_sound, "finite and at least 0"), |i| {
            format!("sample weight {i}")
        })?;
        let penalties: Vec<_> = weights.iter().map(|weight| penalty * weight).collect();
        let has = |class| labels.iter().zip(&penalties).any(|(&b, &c)| b == class && c > 0.0);
        if !(has(1.0) && has(-1.0)) {
            return Err(DataError::OneClass);
        }

        let (unit, mut design) = (typical(penalties.iter().copied()), Design::new(&features, true));
        // A feature so small that its weight's own cost outweighs it is not magnified.
        let least = unit.sqrt().recip();
        design.features.iter_mut().for_each(|feature| feature.scale = feature.scale.max(least));
        Ok(Self { features, labels: labels.to_vec(), penalties, unit, design })
    }

    /// The samples.
    pub fn features(&self) -> &Features {
        &self.features
    }

    /// The samples that count, in the order of their variables.
    fn counted(&self) -> impl Iterator<Item = usize> {
        (0..self.labels.len()).filter(|&sample| self.penalties[sample] > 0.0)
    }
}

impl Structure for Svm {
    type Data = TallForm;
    type System = ReducedSystem;
    type Answer = LinearModel;

    fn prepare(&self, setup: &mut Setup) -> Result<(TallForm, ReducedSystem), LinearError> {
        let mut variables = vec![None; self.labels.len()];
        let mut limits = Vec::with_capacity(variables.len());
        for sample in self.counted() {
            variables[sample] = Some(limits.len());
            limits.push((0.0, self.penalties[sample] / self.unit));
        }
        let column_of = |sample: usize| variables[sample].map(|j| (j, self.labels[sample]));
        // The variables are v / unit and w / √unit, and the objective is divided by the unit.
        let tie = |feature: &Feature| -(self.unit.sqrt() * feature.scale).recip();
        let (samples, weights) = (limits.len(), self.design.features.len());
        let dual = Dual {
            matrix: self.design.matrix(&self.features, samples, column_of, Some(&tie)),
            curvatures: [vec![0.0; samples], vec![1.0; weights]].concat(),
            linear: [vec![-1.0; samples], vec![0.0; weights]].concat(),
            variable_unit: self.unit,
            objective_unit: self.unit,
        };
        let data = dual.limited_to(limits.into_iter());
        data.with_system(setup)
    }

    fn judge(
        &self,
        _: &TallForm,
        point: &Iterate,
        tolerances: Tolerances,
    ) -> (LinearModel, Accuracy) {
        let model = self.design.model(&point.y, -1.0);
        let (values, mut slopes) = (model.values(&self.features), vec![0.0; self.labels.len()]);
        let (mut objective, mut gap) = (0.5 * dot(&model.weights, &model.weights), 0.0);
        for (sample, v) in self.counted().zip(&point.x) {
            let (label, penalty) = (self.labels[sample], self.penalties[sample]);
            let (v, shortfall) =
                ((self.unit * v).clamp(0.0, penalty), 1.0 - label * values[sample]);
            let loss = penalty * shortfall.max(0.0);
            objective += loss;
            gap += loss - v * shortfall;
            slopes[sample] = -label * v;
        }
        // The objective is positive, and far below the penalty if the classes lie far apart.
        let (dual, rest) =
            stationarity(&self.features, (&model, 1.0, true), (&slopes, objective), tolerances);
        let gap = for_size(tolerances, objective).judge(gap + rest, objective);
        (model, Accuracy::new(objective, Violation::default(), dual, gap))
    }
}
