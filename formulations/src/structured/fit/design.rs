//! The features as the method sees them: centred, scaled, and without those that say nothing.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::{Features, LinearModel};
use crate::columns::Columns;
use crate::general::magnitudes::nearest_power_of_two;
use crate::general::matrices::Compressed;
use crate::structured::tall::Tall;

/// With this share of nonzeros, dense kernels are faster and take no more memory.
const DENSE_SHARE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Design {
    /// The features that vary.
    pub features: Vec<Feature>,
    pub has_intercept: bool,
    is_dense: bool,
    /// The number of features, constant ones included.
    count: usize,
}

/// The method sees (value − centre) / scale.
#[derive(Clone, Copy, Debug)]
pub struct Feature {
    index: usize,
    centre: f64,
    pub scale: f64,
    nonzeros: usize,
}

impl Design {
    /// An intercept takes up any shift, so with one a feature is centred. That would fill in a
    /// sparse feature, which does not need it: with a zero among them, its values have no offset.
    pub fn new(features: &Features, has_intercept: bool) -> Self {
        let (samples, count) = features.shape();
        let describe = |index| {
            let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
            let (mut mean, mut nonzeros, share) = (0.0, 0, (samples as f64).recip());
            for (_, value) in features.column(index) {
                (least, greatest) = (least.min(value), greatest.max(value));
                (mean, nonzeros) = (mean + share * value, nonzeros + usize::from(value != 0.0));
            }
            let is_centred = has_intercept && nonzeros == samples;
            let centre = if is_centred { mean.max(least).min(greatest) } else { 0.0 };
            let reach = (greatest - centre).max(centre - least);
            (reach > 0.0).then(|| Feature {
                index,
                centre,
                scale: nearest_power_of_two(reach),
                nonzeros,
            })
        };
        let features: Vec<_> = (0..count).filter_map(describe).collect();
        let nonzeros: usize = features.iter().map(|feature| feature.nonzeros).sum();
        let is_dense = nonzeros as f64 >= DENSE_SHARE * samples as f64 * features.len() as f64;
        Self { features, has_intercept, is_dense, count }
    }

    /// The matrix A of a dual, with a row for each feature and then one for the intercept.
    ///
    /// `column_of` gives a sample's column among `columns` and the sign of that column, unless the
    /// sample is left out. With a `tie`, each feature's row also has a variable of its own, with
    /// the entry that `tie` returns.
    pub fn matrix(
        &self,
        features: &Features,
        columns: usize,
        column_of: impl Fn(usize) -> Option<(usize, f64)>,
        tie: Option<&dyn Fn(&Feature) -> f64>,
    ) -> Tall {
        let rows = self.features.len() + usize::from(self.has_intercept);
        let width = columns + tie.map_or(0, |_| self.features.len());
        let place =
            |(sample, value): (usize, f64)| column_of(sample).map(|(j, sign)| (j, sign * value));
        let entries = |row: usize| {
            let feature = self.features[row];
            let scaled = move |(sample, value)| (sample, (value - feature.centre) / feature.scale);
            let own = tie.map(|tie| (columns + row, tie(&feature)));
            features.column(feature.index).map(scaled).filter_map(place).chain(own)
        };
        let ones = (0..features.shape().0).filter_map(|sample| place((sample, 1.0)));

        let is_wide = self.features.len() > columns;
        if self.is_dense && !is_wide {
            let mut transpose = DMatrix::zeros(width, rows);
            for (row, target) in transpose.as_mut_slice().chunks_exact_mut(width).enumerate() {
                match row < self.features.len() {
                    true => entries(row).for_each(|(j, value)| target[j] = value),
                    false => ones.clone().for_each(|(j, value)| target[j] = value),
                }
            }
            return Tall::Dense(Arc::new(transpose));
        }
        let nonzeros: usize = self.features.iter().map(|feature| feature.nonzeros).sum();
        let mut transpose = Columns::with_capacity(rows, nonzeros + width);
        for row in 0..self.features.len() {
            transpose.push(entries(row).filter(|&(_, value)| value != 0.0));
        }
        if self.has_intercept {
            transpose.push(ones);
        }
        let matrix = Compressed(transpose.finish(width).transpose_into().into_csc());
        if is_wide { Tall::Wide(matrix) } else { Tall::Sparse(matrix) }
    }

    /// The user's model, for coefficients that are `unit` times these.
    pub fn model(&self, coefficients: &[f64], unit: f64) -> LinearModel {
        let mut weights = vec![0.0; self.count];
        let mut intercept = coefficients.get(self.features.len()).map_or(0.0, |own| unit * own);
        for (feature, coefficient) in self.features.iter().zip(coefficients) {
            weights[feature.index] = unit * coefficient / feature.scale;
            intercept -= weights[feature.index] * feature.centre;
        }
        LinearModel { weights, intercept }
    }
}
