//! Seeded matrices of each class.

use karush_core::backend::{Backend, Factorization, LinearError, MatrixClass, SystemMatrix};
use karush_core::operator::{Operator, Sparse, Symmetric};
use karush_core::vector::{dot, largest_of};
use sprs::{CsMat, TriMat};

use MatrixClass::{General, PositiveDefinite, QuasiDefinite};

#[derive(Clone)]
pub struct System {
    pub class: MatrixClass,
    pub entries: CsMat<f64>,
    pub signs: Vec<i8>,
}

/// The classes that a backend accepts.
pub fn classes(backend: &dyn Backend) -> Vec<MatrixClass> {
    let all = [PositiveDefinite, QuasiDefinite, MatrixClass::Symmetric, General];
    all.into_iter().filter(|&class| class <= backend.capabilities().accepts).collect()
}

impl System {
    /// A well-conditioned matrix with about `per_row` scattered entries in each row.
    ///
    /// In the two widest classes, rows 4k and 4k + 1 have no diagonal and need a 2 × 2 pivot.
    pub fn seeded(seed: u64, class: MatrixClass, order: usize, per_row: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let is_negative = |i: usize| class != PositiveDefinite && i.is_multiple_of(2);
        let signs: Vec<i8> = (0..order).map(|i| if is_negative(i) { -1 } else { 1 }).collect();
        let mut triplets = Vec::new();
        let mut weights = vec![1.0; order];
        for _ in 0..order * per_row {
            let (i, j, value) = (random.usize(..order), random.usize(..order), random.f64() - 0.5);
            if i != j {
                triplets.push((i, j, value));
                [i, j].into_iter().for_each(|k| weights[k] += value.abs());
            }
        }
        for (i, &sign) in signs.iter().enumerate() {
            let is_paired = class > QuasiDefinite && i % 4 < 2 && i ^ 1 < order;
            triplets.push((i, i, if is_paired { 0.0 } else { f64::from(sign) * weights[i] }));
            triplets.extend(is_paired.then_some((i, i ^ 1, weights[i])));
        }
        Self::new(class, signs, triplets)
    }

    pub fn new(class: MatrixClass, signs: Vec<i8>, triplets: Vec<(usize, usize, f64)>) -> Self {
        let mut entries = TriMat::new((signs.len(), signs.len()));
        for (i, j, value) in triplets {
            let (i, j) = if class.is_symmetric() { (i.min(j), i.max(j)) } else { (i, j) };
            entries.add_triplet(i, j, value);
        }
        Self { class, entries: entries.to_csc(), signs }
    }

    pub fn with<T>(&self, call: impl FnOnce(&SystemMatrix) -> T) -> T {
        let (symmetric, general) = (Symmetric(&self.entries), Sparse(&self.entries));
        let operator: &dyn Operator = if self.class.is_symmetric() { &symmetric } else { &general };
        call(&SystemMatrix::new(self.class, operator, &self.signs))
    }

    /// Analyses and factors.
    pub fn prepare(&self, backend: &mut dyn Backend) -> Result<Factorization, LinearError> {
        self.with(|matrix| backend.analyse(matrix, 1).and_then(|_| backend.factor(matrix)))
    }

    /// Solves for a planted solution.
    pub fn solve(&self, backend: &mut dyn Backend, tolerance: f64) -> Outcome {
        self.with(|matrix| solve(matrix, backend, tolerance))
    }
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub error: f64,
    /// Relative to the right-hand side.
    pub residual: f64,
    pub iterations: usize,
}

pub fn solve(matrix: &SystemMatrix, backend: &mut dyn Backend, tolerance: f64) -> Outcome {
    let planted: Vec<f64> = (0..matrix.order()).map(|i| (i as f64).cos()).collect();
    let mut right = vec![0.0; matrix.order()];
    matrix.operator.multiply_add(1.0, &planted, &mut right);
    let (mut x, squared) = (right.clone(), dot(&right, &right));
    let iterations = backend.solve(matrix, &mut x, tolerance).unwrap();
    matrix.operator.multiply_add(-1.0, &x, &mut right);
    let error = largest_of(x.iter().zip(&planted).map(|(a, b)| a - b));
    Outcome { error, residual: (dot(&right, &right) / squared).sqrt(), iterations }
}
