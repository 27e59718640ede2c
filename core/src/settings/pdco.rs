//! The parameters of `pdco`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::InvalidSetting;

/// The parameters of `pdco`. In a settings file they are the table `[pdco]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PdcoSettings {
    /// The share of the way to the boundary that a step goes. Default 0.99.
    pub step_share: f64,
    /// Whether primal and dual steps may differ in length. Default false.
    pub separate_steps: bool,
    /// Whether a step is halved until the residuals fall. Default false.
    pub backtracking: bool,
    /// μ₀, in scaled units. By default ζ for a regularized quadratic objective, and otherwise a
    /// tenth of the start's mean complementarity product.
    pub first_mu: Option<f64>,
    /// The floor of μ, in scaled units. Default 0.
    pub least_mu: f64,
    /// β, the unit of x in a regularized problem. By default max(‖x₀‖∞, 1).
    pub primal_scale: Option<f64>,
    /// ζ, the unit of its multipliers. By default max(‖∇φ(x₀)‖∞ + √n ‖A‖₂, 1).
    pub dual_scale: Option<f64>,
}

impl Default for PdcoSettings {
    fn default() -> Self {
        Self {
            step_share: 0.99,
            separate_steps: false,
            backtracking: false,
            first_mu: None,
            least_mu: 0.0,
            primal_scale: None,
            dual_scale: None,
        }
    }
}

impl PdcoSettings {
    /// δ1 or δ2, where a regularized problem states none.
    #[doc(hidden)]
    pub const DELTA: f64 = 1e-4;

    /// The range of the deltas, scales and μ₀, which keeps their products within that of `f64`.
    #[doc(hidden)]
    pub const RANGE: RangeInclusive<f64> = 1e-50..=1e50;

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        if !(self.step_share > 0.0 && self.step_share < 1.0) {
            let value = self.step_share.to_string();
            let expected = "more than 0 and less than 1";
            return Err(InvalidSetting { setting: "pdco.step_share", value, expected });
        }
        require_positive("pdco.first_mu", self.first_mu)?;
        require_positive("pdco.least_mu", Some(self.least_mu).filter(|&floor| floor != 0.0))?;
        require_positive("pdco.primal_scale", self.primal_scale)?;
        require_positive("pdco.dual_scale", self.dual_scale)
    }
}

pub(super) fn require_positive(
    setting: &'static str,
    value: Option<f64>,
) -> Result<(), InvalidSetting> {
    let Some(value) = value.filter(|value| !PdcoSettings::RANGE.contains(value)) else {
        return Ok(());
    };
    let expected = "positive, from 1e-50 to 1e50";
    Err(InvalidSetting { setting, value: format!("{value:?}"), expected })
}
