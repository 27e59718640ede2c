//! How a block problem is stated: min f(x₁, …, x_B) with each xᵢ in a set of its own.

use karush_core::nonlinear::EvaluationError;
use nalgebra::{DMatrix, DVector};

use super::BlockSolver;

/// The function f. Its argument holds the blocks one after another.
#[allow(unused_variables, reason = "the defaults name their arguments for the documentation")]
pub trait BlockObjective {
    /// f(x).
    fn value(&mut self, x: &[f64]) -> Result<f64, EvaluationError>;

    /// Overwrites `gradient` with the derivatives of f by one block's variables.
    fn gradient(
        &mut self,
        block: usize,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<(), EvaluationError>;

    /// The terms of f that depend on a block. Leaving out the others saves time and digits.
    fn block_value(&mut self, block: usize, x: &[f64]) -> Result<f64, EvaluationError> {
        self.value(x)
    }

    /// B, a symmetric approximation to the block's Hessian. Without one the model is linear.
    fn hessian(&mut self, block: usize, x: &[f64]) -> Option<DMatrix<f64>> {
        None
    }

    /// Overwrites `point` with a minimizer of f itself over the block's set, and returns true; or
    /// returns false if that is too hard. Among equals, give the one nearest the block's present value.
    fn minimizer(&mut self, block: usize, x: &[f64], point: &mut [f64]) -> bool {
        false
    }

    /// The other blocks that share a term with this one, or none if any may. A block that has come
    /// to rest is skipped until one of those moves.
    fn neighbours(&self, block: usize) -> Option<Vec<usize>> {
        None
    }
}

/// A block's feasible set: a union of patches, each of which has a description of its own.
pub trait BlockSet {
    /// The number of the block's variables.
    fn dimension(&self) -> usize;

    /// The number of patches.
    fn patch_count(&self) -> usize {
        1
    }

    /// Whether a point is in a patch, up to rounding.
    fn contains(&self, patch: usize, point: &[f64]) -> bool;

    /// A minimizer of the model over a patch, global if that can be had, or none if it finds none.
    fn minimize(
        &self,
        patch: usize,
        model: &BlockModel,
        solver: &mut dyn BlockSolver,
    ) -> Option<Vec<f64>>;
}

/// The regularized model gᵀp + ½pᵀBp + ½σ‖p‖² of a move p from a block's present value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BlockModel<'a> {
    /// The present value.
    pub centre: &'a [f64],
    /// g.
    pub gradient: &'a [f64],
    /// B, or none for zero.
    pub hessian: Option<&'a DMatrix<f64>>,
    /// σ, which may be zero.
    pub sigma: f64,
}

impl BlockModel<'_> {
    /// The model's value at a point.
    pub fn value(&self, point: &[f64]) -> f64 {
        let step =
            DVector::from_iterator(point.len(), point.iter().zip(self.centre).map(|(a, b)| a - b));
        let curvature = self.hessian.map_or(0.0, |hessian| step.dot(&(hessian * &step)));
        let slope: f64 = step.iter().zip(self.gradient).map(|(p, g)| p * g).sum();
        slope + (curvature + self.sigma * step.norm_squared()) / 2.0
    }

    /// With B = 0 and σ > 0, the point whose projection onto a set is the model's minimizer there.
    pub fn target(&self) -> Option<Vec<f64>> {
        let entries = self.centre.iter().zip(self.gradient).map(|(x, g)| x - g / self.sigma);
        (self.hessian.is_none() && self.sigma > 0.0).then(|| entries.collect())
    }
}

/// Why block descent could not run. Indices count from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum BlockError {
    #[error("the start has {found} entries, but the blocks have {expected} variables in all")]
    #[non_exhaustive]
    StartLength { expected: usize, found: usize },

    #[error(
        "block {block} starts at {point:?}, outside its set; block descent needs a feasible start"
    )]
    #[non_exhaustive]
    InfeasibleStart { block: usize, point: Vec<f64> },

    #[error("the order must name each of the {blocks} blocks at least once, and no others")]
    #[non_exhaustive]
    Order { blocks: usize },

    #[error("the parameter {name} is {value}, but must be positive and finite")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64 },

    #[error("the objective cannot be evaluated at the start: {0}")]
    Start(EvaluationError),
}
