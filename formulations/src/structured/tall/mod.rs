//! What the low-rank, SVM and Huber structures share: a diagonal Q, and few rows over many
//! variables, so that Aᵀ is tall.

mod reduction;
mod sparse_gram;

use std::sync::Arc;

use karush_core::backend::LinearError;
use karush_core::formulation::Formulation;
use karush_core::operator::Operator;
use nalgebra::DMatrix;
use sprs::CsMat;

use super::kernels::{multiply_add, panels, transpose_multiply_add};
use super::setup::{Fill, ReducedSystem, Setup};
use crate::K2;
use crate::general::StandardForm;
use crate::general::matrices::{Jacobian, Products, SparseHessian, SparseJacobian};
use reduction::Normal;

/// A standard form whose Q is diagonal.
pub type TallForm = StandardForm<SparseHessian, Tall>;

/// The matrix A of a [`TallForm`].
#[derive(Clone, Debug)]
pub enum Tall {
    /// Aᵀ, so that the long dimension is contiguous.
    Dense(Arc<DMatrix<f64>>),
    /// A by columns.
    Sparse(SparseJacobian),
    /// The same, with so many rows that a system in them alone would not be small.
    Wide(SparseJacobian),
}

impl TallForm {
    /// Pairs the form with its linear system.
    pub(super) fn with_system(
        self,
        setup: &mut Setup,
    ) -> Result<(Self, ReducedSystem), LinearError> {
        let (reduction, fill): (Box<dyn Formulation>, _) = match &self.constraints {
            Tall::Dense(transpose) => (Box::new(Normal::dense(transpose.clone())), Fill::Full),
            Tall::Sparse(matrix) => {
                (Box::new(Normal::sparse(&matrix.0, setup.allowance())?), Fill::Sparse)
            }
            // The backend's ordering then eliminates the rows, and not the variables.
            Tall::Wide(_) => (Box::new(K2::default()), Fill::Sparse),
        };
        setup.system(&self, reduction, fill).map(|system| (self, system))
    }
}

impl Operator for Tall {
    fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(transpose) => (transpose.ncols(), transpose.nrows()),
            Self::Sparse(matrix) | Self::Wide(matrix) => matrix.shape(),
        }
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        match self {
            Self::Dense(transpose) => transpose_multiply_add(transpose, factor, x, sum),
            Self::Sparse(matrix) | Self::Wide(matrix) => matrix.multiply_add(factor, x, sum),
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        match self {
            Self::Dense(transpose) => multiply_add(transpose, factor, x, sum),
            Self::Sparse(matrix) | Self::Wide(matrix) => {
                matrix.transpose_multiply_add(factor, x, sum)
            }
        }
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        match self {
            Self::Dense(_) => None,
            Self::Sparse(matrix) | Self::Wide(matrix) => matrix.entries(),
        }
    }
}

impl Jacobian for Tall {
    fn products(&self, x: &[f64], y: &[f64], activity: &mut [f64], products: &mut Products) {
        match self {
            Self::Dense(transpose) => panels(transpose).for_each(|panel| {
                products.pull[panel.rows.clone()].fill(0.0);
                panel.add_along_rows(1.0, y, &mut products.pull, |term| term);
                panel.add_down_columns(1.0, x, activity, |term| term);
                panel.add_down_columns(1.0, x, &mut products.row_terms, f64::abs);
            }),
            Self::Sparse(matrix) | Self::Wide(matrix) => matrix.products(x, y, activity, products),
        }
    }
}
