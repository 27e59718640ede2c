//! The problem of the restoration phase, (29) of Wächter and Biegler.

use karush_core::nonlinear::{EvaluationError, NonlinearError};
use karush_core::operator::columns;
use karush_core::problem::Intervals;
use sprs::{CsMat, CsVecView};

use crate::nonlinear::Smooth;

/// ρ, the price of a unit of violation.
pub const PRICE: f64 = 1000.0;

/// min ρ Σ (p + q) + ½ζ‖D(x − x_R)‖² subject to c(x) − p + q = 0, p ≥ 0, q ≥ 0, in (x, p, q).
pub struct Elastic<'a, P> {
    pub inner: &'a mut P,
    /// ζ.
    pub proximity: f64,
    /// x_R, without the slacks.
    centre: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    inner_jacobian: CsMat<f64>,
    inner_hessian: CsMat<f64>,
}

impl<'a, P: Smooth> Elastic<'a, P> {
    pub fn new(inner: &'a mut P, x: &[f64], proximity: f64) -> Self {
        let (bounds, elastics) = (inner.bounds(), 2 * inner.row_count());
        Self {
            lower: [bounds.lower, &vec![0.0; elastics]].concat(),
            upper: [bounds.upper, &vec![f64::INFINITY; elastics]].concat(),
            centre: x[..inner.decision_count()].to_vec(),
            inner_jacobian: CsMat::zero((0, 0)),
            inner_hessian: CsMat::zero((0, 0)),
            inner,
            proximity,
        }
    }

    /// The entry of ζD².
    fn weight(&self, variable: usize) -> f64 {
        self.centre.get(variable).map_or(0.0, |centre| self.proximity / (centre * centre).max(1.0))
    }
}

impl<P: Smooth> Smooth for Elastic<'_, P> {
    fn bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.lower, upper: &self.upper }
    }

    fn row_count(&self) -> usize {
        self.inner.row_count()
    }

    fn decision_count(&self) -> usize {
        self.centre.len()
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        let squares =
            self.centre.iter().enumerate().map(|(j, c)| self.weight(j) * (x[j] - c).powi(2));
        let violation: f64 = x[self.inner.variable_count()..].iter().sum();
        Ok(PRICE * violation + squares.sum::<f64>() / 2.0)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        let (x, elastics) = x.split_at(self.inner.variable_count());
        self.inner.constraints(x, values)?;
        let (p, q) = elastics.split_at(values.len());
        values.iter_mut().zip(p.iter().zip(q)).for_each(|(value, (p, q))| *value += q - p);
        Ok(())
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        gradient.fill(0.0);
        gradient[self.inner.variable_count()..].fill(PRICE);
        self.centre.iter().enumerate().for_each(|(j, c)| gradient[j] = self.weight(j) * (x[j] - c));
        Ok(())
    }

    fn jacobian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError> {
        self.inner_jacobian = self.inner.jacobian_pattern()?;
        let (m, mut matrix) = (self.row_count(), self.inner_jacobian.clone());
        for (sign, row) in [-1.0, 1.0].into_iter().flat_map(|sign| (0..m).map(move |i| (sign, i))) {
            matrix = matrix.append_outer_csvec(CsVecView::new(m, &[row], &[sign]));
        }
        Ok(matrix)
    }

    fn jacobian(&mut self, x: &[f64], jacobian: &mut CsMat<f64>) -> Result<(), EvaluationError> {
        self.inner.jacobian(&x[..self.inner.variable_count()], &mut self.inner_jacobian)?;
        let values = self.inner_jacobian.data();
        jacobian.data_mut()[..values.len()].copy_from_slice(values);
        Ok(())
    }

    fn hessian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError> {
        self.inner_hessian = self.inner.hessian_pattern()?;
        let (order, mut starts, mut rows) = (self.variable_count(), vec![0], Vec::new());
        for (j, (inner_rows, _)) in columns(&self.inner_hessian).enumerate() {
            rows.extend(inner_rows.iter().filter(|&&i| i < j).chain([&j]));
            starts.push(rows.len());
        }
        starts.resize(order + 1, rows.len());
        let values = vec![0.0; rows.len()];
        Ok(CsMat::new_csc((order, order), starts, rows, values))
    }

    fn hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        y: &[f64],
        hessian: &mut CsMat<f64>,
    ) -> Result<(), EvaluationError> {
        self.inner.hessian(&x[..self.inner.variable_count()], 0.0, y, &mut self.inner_hessian)?;
        for (j, (_, values)) in columns(&self.inner_hessian).enumerate() {
            let span = hessian.indptr().outer_inds_sz(j);
            let column = &mut hessian.data_mut()[span];
            column.fill(0.0);
            column[..values.len()].copy_from_slice(values);
            column[column.len() - 1] += weight * self.weight(j);
        }
        Ok(())
    }
}
