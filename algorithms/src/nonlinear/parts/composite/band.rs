//! A band of JJᵀ, factored to serve as a preconditioner.

use karush_core::operator::columns;
use sprs::CsMat;

/// A pivot below this share of its diagonal entry is not trusted.
const LEAST_PIVOT: f64 = 1e-12;

/// The Cholesky factor L. Its entry in row i and column i − k is `rows[i][k]`.
pub struct Band {
    rows: Vec<Vec<f64>>,
}

impl Band {
    pub fn new(jacobian: &CsMat<f64>, width: usize) -> Self {
        let mut rows: Vec<_> = (0..jacobian.rows()).map(|i| vec![0.0; width.min(i) + 1]).collect();
        for (indices, values) in columns(jacobian) {
            for (place, (&i, value)) in indices.iter().zip(values).enumerate() {
                let above = indices[..=place].iter().zip(&values[..=place]).rev();
                for (&j, other) in above.take_while(|&(&j, _)| i - j <= width) {
                    rows[i][i - j] += value * other;
                }
            }
        }
        let mut band = Self { rows: rows.clone() };
        if !band.factor() {
            // A band cut from a definite matrix need not be definite. One that fades linearly is.
            let fade =
                |(k, entry): (usize, &mut f64)| *entry *= 1.0 - k as f64 / (width + 1) as f64;
            rows.iter_mut().for_each(|row| row.iter_mut().enumerate().for_each(fade));
            band = Self { rows };
            band.factor();
        }
        band
    }

    /// Factors in place, and says whether every pivot could be trusted. Others are replaced.
    fn factor(&mut self) -> bool {
        let mut is_definite = true;
        for i in 0..self.rows.len() {
            let (above, [row, ..]) = self.rows.split_at_mut(i) else { break };
            for k in (1..row.len()).rev() {
                let other = &above[i - k];
                let shared: f64 = row[k + 1..].iter().zip(&other[1..]).map(|(a, b)| a * b).sum();
                row[k] = (row[k] - shared) / other[0];
            }
            let pivot = row[0] - row[1..].iter().map(|entry| entry * entry).sum::<f64>();
            let is_trusted = pivot > LEAST_PIVOT * row[0];
            is_definite &= is_trusted;
            row[0] = match is_trusted {
                true => pivot.sqrt(),
                false if row[0] > 0.0 => row[0].sqrt(),
                false => 1.0,
            };
        }
        is_definite
    }

    /// Overwrites `vector` with (LLᵀ)⁻¹ times it.
    pub fn solve(&self, vector: &mut [f64]) {
        for (i, row) in self.rows.iter().enumerate() {
            let known: f64 = (1..row.len()).map(|k| row[k] * vector[i - k]).sum();
            vector[i] = (vector[i] - known) / row[0];
        }
        for (i, row) in self.rows.iter().enumerate().rev() {
            vector[i] /= row[0];
            (1..row.len()).for_each(|k| vector[i - k] -= row[k] * vector[i]);
        }
    }
}
