//! The dense general quadratic program.

mod ldl;
mod matrices;
mod reduction;

pub use ldl::DenseLdl;
pub use matrices::{DenseHessian, DenseJacobian};
pub use reduction::Condensed;

use karush_core::backend::LinearError;
use karush_core::check::{Accuracy, Tolerances};
use karush_core::interior::Iterate;
use karush_core::point::Point;
use karush_core::problem::{Intervals, QuadraticProgram, Stored};
use nalgebra::DMatrix;

use super::program::{Program, nonzeros, upper_triangle};
use super::setup::{Fill, ReducedSystem};
use super::{DataError, Setup, Structure};
use crate::columns::Columns;
use crate::general::StandardForm;

/// A convex quadratic program whose matrices are dense:
///
/// ```text
/// minimize ½ xᵀQx + cᵀx   subject to   row_lower ≤ Ax ≤ row_upper,   lower ≤ x ≤ upper
/// ```
///
/// An iteration factors one dense matrix, with a row for each variable and each equality.
#[derive(Clone, Debug)]
pub struct DenseQp(Program);

impl DenseQp {
    /// The problem with the whole symmetric Q. Equal limits make an equality or fix a variable.
    pub fn new(
        quadratic: &DMatrix<f64>,
        linear: &[f64],
        bounds: Intervals,
        (constraints, row_bounds): (&DMatrix<f64>, Intervals),
    ) -> Result<Self, DataError> {
        let mut rows = Columns::with_capacity(constraints.ncols(), constraints.len());
        constraints.column_iter().for_each(|column| rows.push(nonzeros(column.iter().copied())));
        let program = QuadraticProgram::builder(linear.len())
            .quadratic(Stored::Upper, upper_triangle(quadratic)?)
            .linear(linear)
            .constraints(rows.finish(constraints.nrows()), row_bounds.lower, row_bounds.upper)
            .bounds(bounds.lower, bounds.upper);
        Ok(Self(Program::new(program.build()?)?))
    }
}

impl Structure for DenseQp {
    type Data = StandardForm<DenseHessian, DenseJacobian>;
    type System = ReducedSystem;
    type Answer = Point;

    fn prepare(&self, setup: &mut Setup) -> Result<(Self::Data, Self::System), LinearError> {
        let form = self.0.standard_form();
        let (hessian, jacobian) = (DenseHessian::new(&form), DenseJacobian::new(&form));
        let reduction = Condensed::new(&hessian, &jacobian);
        let data = form.stored_as(hessian, jacobian);
        setup.system(&data, Box::new(reduction), Fill::Full).map(|system| (data, system))
    }

    fn judge(
        &self,
        data: &Self::Data,
        point: &Iterate,
        tolerances: Tolerances,
    ) -> (Point, Accuracy) {
        self.0.judge(self.0.point(data, point), tolerances)
    }

    fn expanded(&self) -> Option<&QuadraticProgram> {
        Some(&self.0.whole)
    }

    fn contract(&self, point: Point) -> Option<Point> {
        Some(point)
    }
}
