//! What can be chosen of block descent.

use super::{BlockError, Order};

/// The parameters of block descent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// α. A move p must lower f by α‖p‖². Default 1e-8.
    pub alpha: f64,
    /// σmin, the first σ after a rejection. Default 0.01.
    pub least_sigma: f64,
    /// ε, the criticality at which the point is optimal. Default 1e-6.
    pub tolerance: f64,
    /// The order of the blocks. Default cyclic.
    pub order: Order,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { alpha: 1e-8, least_sigma: 0.01, tolerance: 1e-6, order: Order::Cyclic }
    }
}

impl Parameters {
    pub(super) fn validate(&self) -> Result<(), BlockError> {
        let Self { alpha, least_sigma, tolerance, .. } = *self;
        let named = [("alpha", alpha), ("least_sigma", least_sigma), ("tolerance", tolerance)];
        match named.into_iter().find(|&(_, value)| !(value > 0.0 && value.is_finite())) {
            Some((name, value)) => Err(BlockError::Parameter { name, value }),
            None => Ok(()),
        }
    }
}
