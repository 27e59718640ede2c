//! The samples of a fit.

use karush_core::operator::{Operator, Sparse, column};
use nalgebra::DMatrix;
use sprs::CsMat;

use crate::structured::error::{DataError, require_count, require_finite};
use crate::structured::kernels::multiply_add;

/// A matrix with a row for each sample and a column for each feature. Make one with `into()`, from
/// a `nalgebra` or a `sprs` matrix.
#[derive(Clone, Debug)]
pub struct Features(Storage);

#[derive(Clone, Debug)]
enum Storage {
    Dense(DMatrix<f64>),
    /// By columns.
    Sparse(CsMat<f64>),
}

impl From<DMatrix<f64>> for Features {
    fn from(matrix: DMatrix<f64>) -> Self {
        Self(Storage::Dense(matrix))
    }
}

impl From<CsMat<f64>> for Features {
    fn from(matrix: CsMat<f64>) -> Self {
        Self(Storage::Sparse(matrix.into_csc()))
    }
}

impl Features {
    /// The numbers of samples and features.
    pub fn shape(&self) -> (usize, usize) {
        match &self.0 {
            Storage::Dense(matrix) => matrix.shape(),
            Storage::Sparse(matrix) => matrix.shape(),
        }
    }

    /// The stored entries of a feature, each with its sample.
    pub(super) fn column(&self, feature: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (samples, values) = match &self.0 {
            Storage::Dense(matrix) => {
                (None, &matrix.as_slice()[feature * matrix.nrows()..][..matrix.nrows()])
            }
            Storage::Sparse(matrix) => {
                let (samples, values) = column(matrix, feature);
                (Some(samples), values)
            }
        };
        let sample = move |place: usize| samples.map_or(place, |samples| samples[place]);
        values.iter().enumerate().map(move |(place, &value)| (sample(place), value))
    }

    pub(super) fn add_products(&self, weights: &[f64], sums: &mut [f64]) {
        match &self.0 {
            Storage::Dense(matrix) => multiply_add(matrix, 1.0, weights, sums),
            Storage::Sparse(matrix) => Sparse(matrix).multiply_add(1.0, weights, sums),
        }
    }

    /// Checks that the entries are finite, and that there are as many `what` as samples.
    pub(super) fn validate(&self, what: &'static str, count: usize) -> Result<(), DataError> {
        require_count(what, count, self.shape().0)?;
        match &self.0 {
            _ if count == 0 => Err(DataError::NoSamples),
            Storage::Dense(matrix) => require_finite("the features", matrix),
            Storage::Sparse(matrix) => match matrix.iter().find(|(value, _)| !value.is_finite()) {
                None => Ok(()),
                Some((&value, (i, j))) => {
                    let what = format!("entry ({i}, {j}) of the features");
                    Err(DataError::Value { what, value, expected: "finite" })
                }
            },
        }
    }
}
