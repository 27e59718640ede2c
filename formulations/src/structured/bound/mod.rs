//! The quadratic program with bounds alone, of section 5.3 of Gertz and Wright.

mod products;
mod reduction;

use std::sync::Arc;

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances, crossed_limits};
use karush_core::formulation::Formulation;
use karush_core::interior::Iterate;
use karush_core::operator::Operator;
use karush_core::point::Point;
use karush_core::problem::{Intervals, MatrixInput, QuadraticProgram, Stored};
use nalgebra::DMatrix;
use sprs::CsMat;

use super::dense::{Condensed, DenseHessian, DenseJacobian};
use super::program::{Program, upper_triangle};
use super::setup::{Fill, ReducedSystem};
use super::{DataError, Setup, Structure};
use crate::general::StandardForm;
use crate::general::matrices::SparseJacobian;
use products::ByProducts;
use reduction::Primal;

/// A convex quadratic program with bounds and no other constraints:
///
/// ```text
/// minimize ½ xᵀQx + cᵀx   subject to   lower ≤ x ≤ upper
/// ```
///
/// An iteration solves with Q plus a diagonal: by Cholesky, or by conjugate gradients if Q is an
/// operator.
#[derive(Clone)]
pub struct BoundQp {
    /// For an operator, Q here is only a diagonal of the right size, by which to scale.
    program: Program,
    storage: Storage,
}

#[derive(Clone)]
enum Storage {
    Dense,
    Sparse,
    Products(ByProducts),
}

impl BoundQp {
    /// The problem with the whole of a dense symmetric Q.
    pub fn dense(
        quadratic: &DMatrix<f64>,
        linear: &[f64],
        bounds: Intervals,
    ) -> Result<Self, DataError> {
        let sparse = Self::sparse(Stored::Upper, upper_triangle(quadratic)?, linear, bounds)?;
        Ok(Self { storage: Storage::Dense, ..sparse })
    }

    /// The problem with a sparse Q.
    pub fn sparse(
        stored: Stored,
        quadratic: impl Into<MatrixInput>,
        linear: &[f64],
        bounds: Intervals,
    ) -> Result<Self, DataError> {
        let builder = QuadraticProgram::builder(linear.len()).quadratic(stored, quadratic);
        let program = builder.linear(linear).bounds(bounds.lower, bounds.upper).build()?;
        Ok(Self { program: Program::new(program)?, storage: Storage::Sparse })
    }

    /// The problem with a Q that has only products. Its `diagonal`, even roughly, makes the
    /// preconditioner blind to the units of the variables.
    ///
    /// You promise that Q is symmetric and positive semidefinite, which a few products can only
    /// spot-check. Nor can they prove a ray, so an unbounded problem ends as a numerical failure.
    pub fn operator(
        quadratic: impl Operator + Send + Sync + 'static,
        diagonal: Option<&[f64]>,
        linear: &[f64],
        bounds: Intervals,
    ) -> Result<Self, DataError> {
        let (products, program) = ByProducts::new(Arc::new(quadratic), diagonal, linear, bounds)?;
        Ok(Self { program, storage: Storage::Products(products) })
    }
}

impl Structure for BoundQp {
    type Data = StandardForm<AnyHessian, SparseJacobian>;
    type System = ReducedSystem;
    type Answer = Point;

    fn prepare(&self, setup: &mut Setup) -> Result<(Self::Data, Self::System), LinearError> {
        let form = self.program.standard_form();
        let (hessian, reduction, fill): (Box<dyn Operator>, Box<dyn Formulation>, _) =
            match &self.storage {
                Storage::Dense => {
                    let hessian = DenseHessian::new(&form);
                    let reduction = Condensed::new(&hessian, &DenseJacobian::new(&form));
                    (Box::new(hessian), Box::new(reduction), Fill::Full)
                }
                Storage::Sparse => {
                    (Box::new(form.quadratic.clone()), Box::new(Primal::new(&form)), Fill::Sparse)
                }
                Storage::Products(products) => (
                    Box::new(products.scaled(&self.program, &form)),
                    Box::new(Primal::new(&form)),
                    Fill::Unknown,
                ),
            };
        let no_rows = form.constraints.clone();
        let data = form.stored_as(AnyHessian(hessian), no_rows);
        setup.system(&data, reduction, fill).map(|system| (data, system))
    }

    fn judge(
        &self,
        data: &Self::Data,
        point: &Iterate,
        tolerances: Tolerances,
    ) -> (Point, Accuracy) {
        let point = self.program.point(data, point);
        match &self.storage {
            Storage::Products(products) => products.judge(&self.program, point, tolerances),
            _ => self.program.judge(point, tolerances),
        }
    }

    fn expanded(&self) -> Option<&QuadraticProgram> {
        // Crossed bounds make a problem infeasible whatever its Q.
        let is_stated = !matches!(self.storage, Storage::Products(_));
        Some(&self.program.whole).filter(|whole| is_stated || !crossed_limits(whole).is_empty())
    }

    fn contract(&self, point: Point) -> Option<Point> {
        Some(point)
    }
}

/// Q, in any of its three storages.
pub struct AnyHessian(Box<dyn Operator>);

impl Operator for AnyHessian {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.multiply_add(factor, x, sum);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.multiply_add(factor, x, sum);
    }

    fn entries(&self) -> Option<&CsMat<f64>> {
        self.0.entries()
    }
}
