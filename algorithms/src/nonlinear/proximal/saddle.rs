//! The system `[−Q Aᵀ; A αI]`, where Q is the identity plus a matrix of low rank.

use karush_core::backend::LinearError;
use karush_core::newton::{LinearWork, NewtonSolver};
use karush_core::operator::{self, Operator, Sparse};
use karush_core::vector::{add_scaled, dot};
use nalgebra::{DMatrix, DVector, Dyn, LU};
use sprs::CsMat;

use crate::nonlinear::parts::{Definiteness, KktSystem, Linearization};

/// Each row's α is raised by such a share of its squared length, so that the matrix is
/// quasi-definite whatever the rank of A: ε^¾, or if the backend cannot cope, ε^½ and then ε^¼.
const FLOORS: [f64; 3] = [1.8e-12, 1.5e-8, 1.2e-4];
/// A solve with a larger relative error calls for the next floor.
const TOLERABLE: f64 = 1e-8;

/// The terms (λₖ, vₖ) of Q = I + Σ λₖvₖvₖᵀ.
pub(super) type LowRank<'a> = &'a [(f64, &'a [f64])];

/// The system with Q = I, which is all that is ever factored.
#[derive(Clone)]
pub(super) struct Saddle {
    system: KktSystem,
    no_hessian: CsMat<f64>,
    matrix: CsMat<f64>,
    row_squares: Vec<f64>,
    floor: usize,
    /// The α of the factors, while they are those of the present matrix and floor.
    factored: Option<f64>,
}

impl Saddle {
    pub fn new(
        solver: NewtonSolver,
        matrix: &CsMat<f64>,
        threads: usize,
    ) -> Result<Self, LinearError> {
        let (m, n) = matrix.shape();
        let no_hessian = operator::zero(n);
        let pattern = Linearization::unbounded(&no_hessian, matrix);
        let mut system = KktSystem::new(solver, pattern, threads)?;
        system.primal_shift.fill(1.0);
        let (matrix, row_squares) = (matrix.clone(), vec![0.0; m]);
        let mut saddle = Self { system, no_hessian, matrix, row_squares, floor: 0, factored: None };
        saddle.measure_rows();
        Ok(saddle)
    }

    pub fn matrix(&self) -> Sparse<'_> {
        Sparse(&self.matrix)
    }

    /// The Frobenius norm of A.
    pub fn size(&self) -> f64 {
        self.row_squares.iter().sum::<f64>().sqrt()
    }

    /// Gives A new values. Unchanged ones, as linear rows have, keep their factors.
    pub fn set_values(&mut self, values: &[f64]) {
        if self.matrix.data() != values {
            self.matrix.data_mut().copy_from_slice(values);
            (self.floor, self.factored) = (0, None);
            self.measure_rows();
        }
    }

    /// Moves to the next floor, if there is one.
    pub fn raise_floor(&mut self) -> bool {
        let has_next = self.floor + 1 < FLOORS.len();
        if has_next {
            (self.floor, self.factored) = (self.floor + 1, None);
        }
        has_next
    }

    pub fn take_work(&mut self) -> LinearWork {
        self.system.take_work()
    }

    /// Factors the system for this α, and brings in the rest of Q by Woodbury's identity.
    pub fn factor<'a>(
        &'a mut self,
        alpha: f64,
        terms: LowRank<'a>,
    ) -> Result<Factors<'a>, LinearError> {
        if self.factored.take() != Some(alpha) {
            for (shift, square) in self.system.dual_shift.iter_mut().zip(&self.row_squares) {
                *shift = alpha + FLOORS[self.floor] * square.max(f64::EPSILON);
            }
            let at = Linearization::unbounded(&self.no_hessian, &self.matrix);
            if self.system.factor(at)? != Definiteness::Positive {
                return Err(LinearError::Breakdown);
            }
        }
        self.factored = Some(alpha);

        let (m, n) = self.matrix.shape();
        let zeros = vec![0.0; m];
        let images = terms.iter().map(|&(_, vector)| self.solve(&[vector, &zeros].concat()));
        let images = images.collect::<Result<Vec<_>, _>>()?;
        let entry =
            |i: usize, j: usize| f64::from(i == j) - terms[i].0 * dot(terms[i].1, &images[j][..n]);
        let rank = terms.len();
        let capacitance = (rank > 0).then(|| DMatrix::from_fn(rank, rank, entry).lu());
        Ok(Factors { saddle: self, terms, images, capacitance })
    }

    fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>, LinearError> {
        let at = Linearization::unbounded(&self.no_hessian, &self.matrix);
        let mut solution = vec![0.0; right.len()];
        let error = self.system.solve(at, right, &mut solution)?;
        let is_last_floor = self.floor + 1 == FLOORS.len();
        let is_usable = error <= TOLERABLE || (is_last_floor && error.is_finite());
        if is_usable { Ok(solution) } else { Err(LinearError::Breakdown) }
    }

    fn measure_rows(&mut self) {
        self.row_squares.fill(0.0);
        operator::add_row_squares(&self.matrix, &mut self.row_squares);
    }
}

/// The system for one α and one Q, ready to solve. Vectors hold u and then y.
pub(super) struct Factors<'a> {
    saddle: &'a mut Saddle,
    terms: LowRank<'a>,
    /// The solution, with Q = I, for each right-hand side (vₖ, 0).
    images: Vec<Vec<f64>>,
    capacitance: Option<LU<f64, Dyn, Dyn>>,
}

impl Factors<'_> {
    pub fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>, LinearError> {
        let mut solution = self.saddle.solve(right)?;
        if let Some(capacitance) = &self.capacitance {
            let pulls = self.terms.iter().map(|(weight, v)| weight * dot(v, &solution[..v.len()]));
            let pulls = DVector::from_iterator(self.terms.len(), pulls);
            let shares = capacitance.solve(&pulls).ok_or(LinearError::Breakdown)?;
            for (&share, image) in shares.iter().zip(&self.images) {
                add_scaled(&mut solution, share, image);
            }
        }
        Ok(solution)
    }

    /// What `solution` leaves of `right` in the system with α = 0 and no floor.
    pub fn residual(&self, right: &[f64], solution: &[f64]) -> Vec<f64> {
        let (matrix, mut residual) = (self.saddle.matrix(), right.to_vec());
        let (u, y) = solution.split_at(matrix.shape().1);
        let (upper, lower) = residual.split_at_mut(u.len());
        matrix.transpose_multiply_add(-1.0, y, upper);
        add_scaled(upper, 1.0, u);
        self.terms.iter().for_each(|(weight, v)| add_scaled(upper, weight * dot(v, u), v));
        matrix.multiply_add(-1.0, u, lower);
        residual
    }
}
