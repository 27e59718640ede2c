//! Estimates the condition number of a large matrix.
//!
//! The run's own factors will not do: they may have replaced pivots, or not exist, and they cannot
//! solve with the transpose. So the matrix is factored again, with pivoting.

use karush_core::vector::dot;
use karush_linalg_backends::{FaerLu, PivotingLdl};
use sprs::CsMat;

use super::NewtonSystem;
use crate::seams::{
    Backend, Inertia, LinearError, MatrixClass, Operator, Sparse, Symmetric, SystemMatrix,
};

/// After k products from a random start a norm is short by about n^(1/2k) at worst, which at the
/// fewest products is a factor of 2.4 for a million rows.
const PRODUCTS: (usize, usize) = (8, 60);
/// The iteration ends when a product raises the estimate by less than this factor.
const LEAST_GROWTH: f64 = 1.005;
/// A solve that leaves more of its right-hand side than this says little about the inverse.
const MOST_RESIDUAL: f64 = 0.1;
const SEED: u64 = 2020;

/// The factors of a matrix K, and of Kᵀ if that is another matrix.
pub struct Factored {
    sides: Vec<Side>,
    pub inertia: Option<Inertia>,
}

struct Side {
    entries: CsMat<f64>,
    class: MatrixClass,
    signs: Vec<i8>,
    backend: Box<dyn Backend>,
}

impl Side {
    fn lend<T>(&mut self, call: impl FnOnce(&mut dyn Backend, &SystemMatrix) -> T) -> T {
        let operator: &dyn Operator = match self.class.is_symmetric() {
            true => &Symmetric(&self.entries),
            false => &Sparse(&self.entries),
        };
        call(&mut *self.backend, &SystemMatrix::new(self.class, operator, &self.signs))
    }

    fn product(&mut self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        self.lend(|_, matrix| matrix.operator.multiply_add(1.0, vector, &mut product));
        product
    }
}

impl Factored {
    pub fn new(system: &NewtonSystem) -> Result<Self, LinearError> {
        let (matrix, mut inertia) = (&system.matrix, None);
        let side = |entries, class, backend| {
            let sign = |i| if matrix.get(i, i).is_some_and(|&entry| entry < 0.0) { -1 } else { 1 };
            Side { entries, class, signs: (0..system.order()).map(sign).collect(), backend }
        };
        let mut sides = match system.is_symmetric {
            true => {
                vec![side(matrix.clone(), MatrixClass::Symmetric, Box::<PivotingLdl>::default())]
            }
            false => [matrix.clone(), matrix.transpose_view().to_csc()]
                .map(|entries| side(entries, MatrixClass::General, Box::<FaerLu>::default()))
                .into(),
        };
        for side in &mut sides {
            side.lend(|backend, matrix| backend.analyse(matrix, 1))?;
            match side.lend(|backend, matrix| backend.factor(matrix)) {
                Ok(report) => inertia = report.inertia,
                // Its solves will fail in turn, and so show that the matrix is singular.
                Err(LinearError::Breakdown) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Self { sides, inertia })
    }

    /// The estimate of ‖K‖₂‖K⁻¹‖₂, and whether the residual of the last solve bears it out.
    pub fn condition(&mut self) -> Option<(f64, bool)> {
        let norm = self.norm(|side, vector| Ok(side.product(vector))).ok()?;
        let mut residual = 0.0;
        let inverse_norm = self.norm(|side, vector| {
            let mut solution = vector.to_vec();
            side.lend(|backend, matrix| backend.solve(matrix, &mut solution, 0.0))?;
            let errors = side.product(&solution).into_iter().zip(vector).map(|(a, b)| a - b);
            residual = length(&errors.collect::<Vec<_>>());
            Ok(solution)
        });
        match inverse_norm {
            Ok(inverse_norm) => Some((norm * inverse_norm, residual <= MOST_RESIDUAL)),
            Err(LinearError::Breakdown) => Some((f64::INFINITY, false)),
            Err(_) => None,
        }
    }

    /// The 2-norm of a map, by the power method: it is applied with K and with Kᵀ in turn.
    fn norm(
        &mut self,
        mut apply: impl FnMut(&mut Side, &[f64]) -> Result<Vec<f64>, LinearError>,
    ) -> Result<f64, LinearError> {
        let mut random = fastrand::Rng::with_seed(SEED);
        let mut vector: Vec<_> = self.sides[0].signs.iter().map(|_| random.f64() - 0.5).collect();
        let (mut norm, mut size, sides) = (0.0, length(&vector), self.sides.len());
        for count in 0..PRODUCTS.1 {
            vector.iter_mut().for_each(|entry| *entry /= size);
            vector = apply(&mut self.sides[count % sides], &vector)?;
            size = length(&vector);
            if !size.is_normal() {
                return Ok(f64::INFINITY);
            }
            let has_settled = count + 1 >= PRODUCTS.0 && size < LEAST_GROWTH * norm;
            norm = size.max(norm);
            if has_settled {
                break;
            }
        }
        Ok(norm)
    }
}

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
