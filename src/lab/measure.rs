//! The condition number, the inertia and the spectrum of a Newton system.

use std::fmt;

use karush_core::vector::largest;
use karush_linalg_backends::spectral::{self, Precision};
use nalgebra::DMatrix;

use super::NewtonSystem;
use super::estimate::Factored;
use super::system::dense;
use crate::seams::Inertia;

/// Past these condition numbers rounding leaves under two digits of the least singular value.
const DOUBLE_LIMIT: f64 = 1e14;
const EXTENDED_LIMIT: f64 = 1e29;
/// The relative error allowed in showing that a matrix is similar to a symmetric one.
const SIMILARITY_TOLERANCE: f64 = 1e-12;

/// What to measure. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// Whether to find all the eigenvalues. Default false.
    pub spectrum: bool,
    /// Whether the dense work is done to about 31 digits. Default false.
    pub extended: bool,
    /// The largest order for dense work. Above it the condition number is estimated, and there is
    /// no spectrum. Default 1000.
    pub dense_limit: usize,
}

impl Default for Request {
    fn default() -> Self {
        Self { spectrum: false, extended: false, dense_limit: 1000 }
    }
}

/// What was found. A matrix that is empty, or has an entry that is not finite, yields nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measurements {
    /// The condition number.
    pub condition: Option<Condition>,
    /// The inertia. That of a symmetric matrix comes from a factorization with pivoting, which sees
    /// signs that an eigensolver cannot. That of another needs the spectrum.
    pub inertia: Option<Inertia>,
    /// The eigenvalues in ascending order. Of complex ones, the real parts.
    pub eigenvalues: Option<Vec<f64>>,
}

/// The largest singular value over the smallest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Condition {
    /// The ratio, which is infinite for a matrix found to be singular.
    pub value: f64,
    /// How far it can be trusted.
    pub kind: ConditionKind,
}

/// How a condition number was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConditionKind {
    /// From all the singular values.
    Exact,
    /// The same, in extended precision.
    Extended,
    /// From power iterations on the matrix and its inverse, which approach it from below.
    Estimate,
    /// It is more than the arithmetic can tell, and the value may be far out.
    Beyond,
}

impl fmt::Display for ConditionKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Exact => "exact",
            Self::Extended => "extended",
            Self::Estimate => "estimate",
            Self::Beyond => "beyond",
        })
    }
}

impl Condition {
    fn new(value: f64, kind: ConditionKind) -> Self {
        let limit = if kind == ConditionKind::Extended { EXTENDED_LIMIT } else { DOUBLE_LIMIT };
        Self { value, kind: if value <= limit { kind } else { ConditionKind::Beyond } }
    }

    /// From singular values, or from the eigenvalues of a symmetric matrix.
    fn of(values: &[f64], precision: Precision) -> Self {
        let least = values.iter().fold(f64::INFINITY, |least, value| value.abs().min(least));
        let value = if least > 0.0 { largest(values) / least } else { f64::INFINITY };
        match precision {
            Precision::Double => Self::new(value, ConditionKind::Exact),
            Precision::Extended => Self::new(value, ConditionKind::Extended),
        }
    }
}

impl NewtonSystem {
    /// Measures the matrix, with no help from the backend that the run used.
    pub fn measure(&self, request: &Request) -> Measurements {
        if self.order() == 0 || largest(self.matrix.data()).is_infinite() {
            return Measurements::default();
        }
        let is_small = self.order() <= request.dense_limit;
        let mut found = if is_small { self.measure_dense(request) } else { Default::default() };
        let is_told = found.condition.is_some_and(|found| found.kind != ConditionKind::Beyond);
        let factored = (self.is_symmetric || !is_told).then(|| Factored::new(self).ok()).flatten();
        let Some(mut factored) = factored else { return found };
        found.inertia = factored.inertia.or(found.inertia);
        // Even past the limit the estimate follows a matrix that is only badly scaled, where the
        // least of the dense singular values is noise.
        if !is_told && let Some((value, is_verified)) = factored.condition() {
            let is_sound = is_verified && found.condition.is_none();
            let kind = if is_sound { ConditionKind::Estimate } else { ConditionKind::Beyond };
            found.condition = Some(Condition::new(value, kind));
        }
        found
    }

    fn measure_dense(&self, request: &Request) -> Measurements {
        let precision = if request.extended { Precision::Extended } else { Precision::Double };
        let matrix = dense(&self.matrix, self.is_symmetric);
        if self.is_symmetric {
            let eigenvalues = spectral::symmetric_eigenvalues(&matrix, precision);
            let condition = eigenvalues.as_ref().map(|values| Condition::of(values, precision));
            let eigenvalues = eigenvalues.filter(|_| request.spectrum);
            return Measurements { condition, inertia: None, eigenvalues };
        }
        let singular_values = spectral::singular_values(&matrix, precision);
        let eigenvalues = request.spectrum.then(|| match symmetrized(&matrix) {
            Some(similar) => spectral::symmetric_eigenvalues(&similar, precision),
            None => spectral::real_parts(&matrix),
        });
        let eigenvalues = eigenvalues.flatten();
        Measurements {
            condition: singular_values.map(|values| Condition::of(&values, precision)),
            inertia: eigenvalues.as_deref().map(signs),
            eigenvalues,
        }
    }
}

fn signs(eigenvalues: &[f64]) -> Inertia {
    let count = |sign: f64| eigenvalues.iter().filter(|&value| sign * value > 0.0).count();
    let (positive, negative) = (count(1.0), count(-1.0));
    Inertia { positive, negative, zero: eigenvalues.len() - positive - negative }
}

/// The symmetric matrix that a diagonal similarity makes of this one, if there is one, as there is
/// for K3. Its eigenvalues are the same, and come faster and more accurately.
fn symmetrized(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    // It takes positive weights with wᵢKᵢⱼ = wⱼKⱼᵢ, which spread along the entries.
    let order = matrix.nrows();
    let mut weights = vec![None; order];
    while let Some(root) = weights.iter().position(Option::is_none) {
        weights[root] = Some(1.0);
        let mut pending = vec![root];
        while let Some(i) = pending.pop() {
            for j in (0..order).filter(|&j| matrix[(i, j)] != 0.0 || matrix[(j, i)] != 0.0) {
                let weight: f64 = weights[i]? * (matrix[(i, j)] / matrix[(j, i)]);
                let known = *weights[j].get_or_insert_with(|| {
                    pending.push(j);
                    weight
                });
                let agrees = (known - weight).abs() <= SIMILARITY_TOLERANCE * weight;
                if !(weight.is_normal() && agrees) {
                    return None;
                }
            }
        }
    }
    Some(matrix.zip_map(&matrix.transpose(), |a, b| match a == b {
        true => a,
        false => (a.abs().sqrt() * b.abs().sqrt()).copysign(a),
    }))
}
