//! The eigenvalues of a limited-memory matrix.

use karush_core::vector::{add_scaled, dot};
use nalgebra::{DMatrix, DVector};

use crate::nonlinear::parts::curvature::orthonormal;

/// The iterations allowed per eigenvalue. Only a matrix that is not finite needs so many.
const MOST_SWEEPS: usize = 100;

/// A symmetric matrix B = γI + Σ λₖvₖvₖᵀ, with γ ≥ 0 and a few orthonormal vₖ.
#[derive(Clone, Debug)]
pub struct Spectrum {
    scale: f64,
    terms: Vec<(f64, Vec<f64>)>,
}

impl Spectrum {
    /// The matrix `scale`·I + Σ wₖuₖuₖᵀ, from any weights wₖ and vectors uₖ. If they overflow, only
    /// the first term is kept.
    pub fn new(scale: f64, terms: &[(f64, Vec<f64>)]) -> Self {
        let mut basis = Vec::new();
        for (_, vector) in terms {
            basis.extend(orthonormal(vector.clone(), &basis));
        }
        let rank = basis.len();
        let mut small = DMatrix::zeros(rank, rank);
        for (weight, vector) in terms {
            let coordinates = DVector::from_iterator(rank, basis.iter().map(|q| dot(q, vector)));
            small.ger(*weight, &coordinates, &coordinates, 1.0);
        }
        let is_usable = rank > 0 && small.iter().all(|entry| entry.is_finite());
        let eigen = is_usable.then(|| small.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS * rank));
        let Some(eigen) = eigen.flatten() else { return Self { scale, terms: Vec::new() } };
        let term = |k: usize| {
            let mut vector = vec![0.0; basis[0].len()];
            for (i, q) in basis.iter().enumerate() {
                add_scaled(&mut vector, eigen.eigenvectors[(i, k)], q);
            }
            (eigen.eigenvalues[k], vector)
        };
        Self { scale, terms: (0..rank).map(term).collect() }
    }

    /// γ.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The weights λₖ and vectors vₖ.
    pub fn terms(&self) -> &[(f64, Vec<f64>)] {
        &self.terms
    }

    /// The least eigenvalue.
    pub fn least(&self) -> f64 {
        self.eigenvalues().fold(f64::INFINITY, f64::min)
    }

    /// ‖B‖₂.
    pub fn norm(&self) -> f64 {
        self.eigenvalues().map(f64::abs).fold(0.0, f64::max)
    }

    /// sᵀBs.
    pub fn quadratic_form(&self, step: &[f64]) -> f64 {
        let terms = self.terms.iter().map(|(weight, vector)| weight * dot(vector, step).powi(2));
        self.scale * dot(step, step) + terms.sum::<f64>()
    }

    fn eigenvalues(&self) -> impl Iterator<Item = f64> {
        let spans_all = self.terms.first().is_some_and(|(_, v)| v.len() == self.terms.len());
        let changed = self.terms.iter().map(|(weight, _)| self.scale + weight);
        changed.chain((!spans_all).then_some(self.scale))
    }
}
