//! Residuals that bring along the space in which they are evaluated.

use karush_core::interior::{PrimalDual, Residual, Residuals};

/// A [`Residual`], and the workspace `W` of the data that fills it.
#[derive(Clone, Debug)]
pub struct ResidualWith<W> {
    pub(crate) residual: Residual,
    pub(crate) workspace: W,
}

impl<W> Residuals for ResidualWith<W> {
    fn complementarity_mut(&mut self) -> &mut [f64] {
        self.residual.complementarity_mut()
    }

    fn scale(&mut self, factors: PrimalDual) {
        self.residual.scale(factors);
    }

    fn norm(&self) -> f64 {
        self.residual.norm()
    }
}
