//! Huber regression, of section 5.1 of Gertz and Wright.

use std::iter::repeat_n;

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances, Violation};
use karush_core::interior::Iterate;

use super::design::Design;
use super::{Dual, Features, LinearModel, for_size, stationarity};
use crate::general::magnitudes::typical;
use crate::structured::error::{require_each, require_positive};
use crate::structured::setup::ReducedSystem;
use crate::structured::tall::TallForm;
use crate::structured::{DataError, Setup, Structure};

/// A cutoff of this many typical responses is as good as a larger one, and keeps products finite.
const WIDEST_LIMIT: f64 = 1e100;

/// A linear regression that outliers cannot drag far, for the responses b and the cutoff τ:
///
/// ```text
/// minimize Σ ρ((Ax − b)ᵢ)      ρ(t) = t²/2 for |t| ≤ τ, and τ|t| − τ²/2 beyond
/// ```
///
/// The method runs on the dual, equation (19) of the paper:
///
/// ```text
/// minimize ½ wᵀw + bᵀw   subject to   Aᵀw = 0,   −τ ≤ w ≤ τ
/// ```
///
/// Its normal equations are the paper's (20), with the matrix AᵀDA. For ℓ samples with n features,
/// an iteration takes O(ℓn² + n³) time. If columns are collinear, it finds one of the minimizers.
#[derive(Clone, Debug)]
pub struct Huber {
    features: Features,
    responses: Vec<f64>,
    cutoff: f64,
    design: Design,
    /// The method sees (b − centre) / spread.
    centre: f64,
    spread: f64,
}

impl Huber {
    /// The problem with no intercept.
    pub fn new(
        features: impl Into<Features>,
        responses: &[f64],
        cutoff: f64,
    ) -> Result<Self, DataError> {
        Self::build(features.into(), responses, cutoff, false)
    }

    /// The problem in which an intercept is added to Ax.
    pub fn with_intercept(
        features: impl Into<Features>,
        responses: &[f64],
        cutoff: f64,
    ) -> Result<Self, DataError> {
        Self::build(features.into(), responses, cutoff, true)
    }

    /// The samples.
    pub fn features(&self) -> &Features {
        &self.features
    }

    fn build(
        features: Features,
        responses: &[f64],
        cutoff: f64,
        has_intercept: bool,
    ) -> Result<Self, DataError> {
        features.validate("the responses", responses.len())?;
        require_each(responses, (f64::is_finite, "finite"), |i| format!("response {i}"))?;
        require_positive("the cutoff", cutoff)?;
        let median =
            || *responses.to_vec().select_nth_unstable_by(responses.len() / 2, f64::total_cmp).1;
        let centre = if has_intercept { median() } else { 0.0 };
        let spread = typical(responses.iter().map(|response| (response - centre).abs()));
        let design = Design::new(&features, has_intercept);
        Ok(Self { features, responses: responses.to_vec(), cutoff, design, centre, spread })
    }

    /// The unit of w, which is the residual cut off at τ.
    fn unit(&self) -> f64 {
        self.cutoff.min(self.spread)
    }
}

impl Structure for Huber {
    type Data = TallForm;
    type System = ReducedSystem;
    type Answer = LinearModel;

    fn prepare(&self, setup: &mut Setup) -> Result<(TallForm, ReducedSystem), LinearError> {
        let (samples, unit) = (self.responses.len(), self.unit());
        let dual = Dual {
            matrix: self.design.matrix(&self.features, samples, |sample| Some((sample, 1.0)), None),
            curvatures: vec![unit / self.spread; samples],
            linear: self.responses.iter().map(|b| (b - self.centre) / self.spread).collect(),
            variable_unit: unit,
            objective_unit: unit * self.spread,
        };
        let limit = (self.cutoff / unit).min(WIDEST_LIMIT);
        let data = dual.limited_to(repeat_n((-limit, limit), samples));
        data.with_system(setup)
    }

    fn judge(
        &self,
        _: &TallForm,
        point: &Iterate,
        tolerances: Tolerances,
    ) -> (LinearModel, Accuracy) {
        let (cutoff, unit) = (self.cutoff, self.unit());
        let mut model = self.design.model(&point.y, self.spread);
        model.intercept += self.centre;
        let slopes: Vec<_> = point.x.iter().map(|w| (unit * w).clamp(-cutoff, cutoff)).collect();
        let (mut objective, mut gap) = (0.0, 0.0);
        for ((value, response), w) in
            model.values(&self.features).iter().zip(&self.responses).zip(&slopes)
        {
            // ρ(t) is the greatest wt − w²/2 over |w| ≤ τ, which the cut-off residual attains.
            let residual = value - response;
            let best = residual.clamp(-cutoff, cutoff);
            objective += best * (residual - 0.5 * best);
            gap += (best - w) * (residual - 0.5 * (best + w));
        }
        let fitted = (&model, 0.0, self.design.has_intercept);
        let (dual, rest) = stationarity(&self.features, fitted, (&slopes, unit), tolerances);
        let gap = for_size(tolerances, unit * self.spread).judge(gap + rest, objective);
        (model, Accuracy::new(objective, Violation::default(), dual, gap))
    }
}
