//! A and ∇²φ without the fixed variables.

use std::cell::RefCell;
use std::ops::Deref;

use karush_core::operator::Operator;
use karush_core::problem::{Field, ProblemError, QuadraticProgram, Stored};
use karush_core::vector::{largest, scatter};
use sprs::{CsMat, TriMat};

use super::{Hessian, SmoothError, SmoothProblem};
use crate::general::matrices::Compressed;

/// Rounding can make a diagonal entry of a convex Hessian negative by this share of the largest.
const ROUNDING: f64 = 1e-8;

impl SmoothProblem<'_> {
    /// The columns of A for the variables that move.
    pub(super) fn restricted_jacobian(&self) -> Box<dyn Operator + '_> {
        match self.operator {
            Some(operator) => Box::new(Implicit::new(operator, 1.0, None, &self.moving)),
            None => Box::new(self.submatrix::<false>(self.limits.constraints(), 1.0)),
        }
    }

    /// `factor` times ∇²φ(x), among the variables that move.
    pub(super) fn restricted_hessian(
        &self,
        x: &[f64],
        factor: f64,
    ) -> Result<Box<dyn Operator + '_>, SmoothError> {
        let (n, moving) = (x.len(), &self.moving[..]);
        let hessian = self.objective.hessian(x).map_err(SmoothError::from_callback("Hessian"))?;
        let (stored, matrix) = match hessian {
            Hessian::Diagonal(diagonal) if diagonal.len() != n => {
                let (name, found) = ("the Hessian's diagonal", diagonal.len());
                return Err(SmoothError::Length { name, expected: n, found });
            }
            Hessian::Diagonal(diagonal) => {
                let entries: Vec<_> = moving.iter().map(|&j| (j, j, diagonal[j])).collect();
                (Stored::Upper, entries.into())
            }
            Hessian::Matrix(stored, matrix) => (stored, matrix),
            Hessian::Operator(operator) if operator.shape() != (n, n) => {
                let (field, found) = (Field::Quadratic, operator.shape());
                let error = ProblemError::Shape { field, expected: (n, n), found };
                return Err(SmoothError::Hessian(error));
            }
            Hessian::Operator(operator) => match operator.entries() {
                Some(entries) => (Stored::Upper, entries.into()),
                None => return Ok(Box::new(Implicit::new(operator, factor, Some(moving), moving))),
            },
        };
        // The builder of quadratic programs has every check that a symmetric matrix needs.
        let model = QuadraticProgram::builder(n).quadratic(stored, matrix).build();
        let part = self.submatrix::<true>(model.map_err(SmoothError::Hessian)?.quadratic(), factor);
        let diagonal = part.0.diag();
        let least = -ROUNDING * largest(diagonal.data());
        match diagonal.iter().find(|(_, value)| **value < least) {
            Some((j, _)) => Err(SmoothError::Nonconvex { variable: moving[j] }),
            None => Ok(Box::new(part)),
        }
    }

    fn submatrix<const IS_SYMMETRIC: bool>(
        &self,
        matrix: &CsMat<f64>,
        factor: f64,
    ) -> Compressed<IS_SYMMETRIC> {
        let mut places = vec![None; matrix.cols()];
        self.moving.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let rows = if IS_SYMMETRIC { self.moving.len() } else { matrix.rows() };
        let mut kept = TriMat::with_capacity((rows, self.moving.len()), matrix.nnz());
        for (value, (i, j)) in matrix {
            let row = if IS_SYMMETRIC { places[i] } else { Some(i) };
            if let Some((row, column)) = row.zip(places[j]) {
                kept.add_triplet(row, column, factor * value);
            }
        }
        Compressed(kept.to_csc())
    }
}

/// A multiple of some rows and columns of an operator.
struct Implicit<O> {
    whole: O,
    factor: f64,
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// A vector over the whole operator's rows, and one over its columns.
    scratch: RefCell<(Vec<f64>, Vec<f64>)>,
}

impl<O: Deref<Target: Operator>> Implicit<O> {
    fn new(whole: O, factor: f64, rows: Option<&[usize]>, columns: &[usize]) -> Self {
        let (m, n) = whole.shape();
        let rows = rows.map_or_else(|| (0..m).collect(), Vec::from);
        let scratch = RefCell::new((vec![0.0; m], vec![0.0; n]));
        Self { whole, factor, rows, columns: columns.into(), scratch }
    }
}

impl<O: Deref<Target: Operator>> Operator for Implicit<O> {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.columns.len())
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let (product, spread) = &mut *self.scratch.borrow_mut();
        spread.fill(0.0);
        scatter(x, &self.columns, spread);
        product.fill(0.0);
        self.whole.multiply_add(factor * self.factor, spread, product);
        sum.iter_mut().zip(&self.rows).for_each(|(sum, &i)| *sum += product[i]);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let (spread, product) = &mut *self.scratch.borrow_mut();
        spread.fill(0.0);
        scatter(x, &self.rows, spread);
        product.fill(0.0);
        self.whole.transpose_multiply_add(factor * self.factor, spread, product);
        sum.iter_mut().zip(&self.columns).for_each(|(sum, &j)| *sum += product[j]);
    }
}
