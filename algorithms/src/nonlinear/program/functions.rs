//! A program's values and derivatives, from those of the user's problem.

use karush_core::nonlinear::{EvaluationError, NonlinearError};
use karush_core::operator::{columns, padded};
use karush_core::point::Point;
use karush_core::problem::Intervals;
use karush_core::vector::scatter;
use sprs::CsMat;

use super::Program;
use crate::nonlinear::Smooth;

/// The index of a user's variable or row that the program leaves out.
const LEFT_OUT: usize = usize::MAX;

impl Program<'_> {
    /// Gives `x` slacks that equal their rows, whether or not those are within their limits.
    pub fn match_slacks(&mut self, x: &mut Vec<f64>) -> Result<(), EvaluationError> {
        x.truncate(self.variables.len());
        self.locate(x);
        let values = self.evaluator.constraints(&self.user.x)?;
        x.extend(self.slack_rows.iter().map(|&row| self.row_scales[row] * values[self.rows[row]]));
        Ok(())
    }

    /// Overwrites `product` with J(x) times `vector`.
    pub fn jacobian_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.locate(x);
        scatter(vector, &self.variables, &mut self.user.z);
        self.user_product.resize(self.user.y.len(), 0.0);
        self.evaluator.jacobian_product(&self.user.x, &self.user.z, &mut self.user_product)?;
        for ((product, &i), scale) in product.iter_mut().zip(&self.rows).zip(&self.row_scales) {
            *product = scale * self.user_product[i];
        }
        self.subtract_slacks(vector, product);
        Ok(())
    }

    /// Overwrites `product` with J(x)ᵀ times `vector`.
    pub fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.locate(x);
        self.weigh_rows(1.0, vector);
        let Point { x, y, .. } = &self.user;
        self.user_product.resize(x.len(), 0.0);
        self.evaluator.jacobian_transpose_product(x, y, &mut self.user_product)?;
        let entries = self.variables.iter().map(|&j| self.user_product[j]);
        let entries = entries.chain(self.slack_rows.iter().map(|&row| -vector[row]));
        product.iter_mut().zip(entries).for_each(|(product, entry)| *product = entry);
        Ok(())
    }

    /// Overwrites `product` with the Hessian of `weight · f − yᵀc` times `vector`.
    pub fn hessian_product(
        &mut self,
        (x, weight, y): (&[f64], f64, &[f64]),
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        self.locate(x);
        self.weigh_rows(-1.0, y);
        scatter(vector, &self.variables, &mut self.user.z);
        let (Point { x, y, z }, weight) = (&self.user, weight * self.objective_factor);
        self.user_product.resize(x.len(), 0.0);
        self.evaluator.hessian_product(x, weight, y, z, &mut self.user_product)?;
        gather(1.0, &self.user_product, &self.variables, product);
        Ok(())
    }

    fn locate(&mut self, x: &[f64]) {
        scatter(x, &self.variables, &mut self.user.x);
    }

    fn weigh_rows(&mut self, factor: f64, weights: &[f64]) {
        for ((&i, weight), scale) in self.rows.iter().zip(weights).zip(&self.row_scales) {
            self.user.y[i] = factor * weight * scale;
        }
    }

    fn subtract_slacks(&self, x: &[f64], rows: &mut [f64]) {
        let slacks = &x[self.variables.len()..];
        self.slack_rows.iter().zip(slacks).for_each(|(&row, slack)| rows[row] -= slack);
    }
}

impl Smooth for Program<'_> {
    fn bounds(&self) -> Intervals<'_> {
        self.limits.bounds()
    }

    fn row_count(&self) -> usize {
        self.rows.len()
    }

    fn slack_rows(&self) -> &[usize] {
        &self.slack_rows
    }

    fn decision_count(&self) -> usize {
        self.variables.len()
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        self.locate(x);
        Ok(self.objective_factor * self.evaluator.objective(&self.user.x)?)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        self.locate(x);
        let all = self.evaluator.constraints(&self.user.x)?;
        for (row, value) in values.iter_mut().enumerate() {
            *value = self.row_scales[row] * (all[self.rows[row]] - self.offsets[row]);
        }
        self.subtract_slacks(x, values);
        Ok(())
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        self.locate(x);
        let all = self.evaluator.gradient(&self.user.x)?;
        gather(self.objective_factor, all, &self.variables, gradient);
        Ok(())
    }

    fn jacobian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError> {
        let (mut part, sources) =
            submatrix(self.evaluator.jacobian_pattern()?, &self.rows, &self.variables);
        self.jacobian_sources = sources;
        for &row in &self.slack_rows {
            part = part.append_outer_csvec(sprs::CsVecView::new(self.rows.len(), &[row], &[-1.0]));
        }
        Ok(part)
    }

    fn jacobian(&mut self, x: &[f64], jacobian: &mut CsMat<f64>) -> Result<(), EvaluationError> {
        self.locate(x);
        let all = self.evaluator.jacobian(&self.user.x)?.data();
        for (place, &source) in self.jacobian_sources.iter().enumerate() {
            let scale = self.row_scales[jacobian.indices()[place]];
            jacobian.data_mut()[place] = scale * all[source as usize];
        }
        Ok(())
    }

    fn hessian_pattern(&mut self) -> Result<CsMat<f64>, NonlinearError> {
        let (part, sources) =
            submatrix(self.evaluator.hessian_pattern()?, &self.variables, &self.variables);
        self.hessian_sources = sources;
        Ok(padded(part, self.variable_count()))
    }

    fn hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        y: &[f64],
        hessian: &mut CsMat<f64>,
    ) -> Result<(), EvaluationError> {
        self.locate(x);
        self.weigh_rows(-1.0, y);
        let weight = weight * self.objective_factor;
        let all = self.evaluator.hessian(&self.user.x, weight, &self.user.y)?.data();
        let places = hessian.data_mut().iter_mut().zip(&self.hessian_sources);
        places.for_each(|(entry, &source)| *entry = all[source as usize]);
        Ok(())
    }
}

/// Overwrites `target` with `factor` times the entries at these places, and then with zeros.
fn gather(factor: f64, source: &[f64], places: &[usize], target: &mut [f64]) {
    places.iter().zip(&mut *target).for_each(|(&place, entry)| *entry = factor * source[place]);
    target[places.len()..].fill(0.0);
}

/// The pattern of these rows and columns, and where each of its entries stands in the whole.
fn submatrix(whole: &CsMat<f64>, rows: &[usize], kept: &[usize]) -> (CsMat<f64>, Vec<u32>) {
    let mut position = vec![LEFT_OUT; whole.rows()];
    rows.iter().enumerate().for_each(|(new, &old)| position[old] = new);
    let (mut starts, mut indices, mut sources, mut source) = (vec![0], Vec::new(), Vec::new(), 0);
    for (column, (entries, _)) in columns(whole).enumerate() {
        if kept.get(starts.len() - 1) == Some(&column) {
            for (source, &row) in (source..).zip(entries).filter(|e| position[*e.1] != LEFT_OUT) {
                indices.push(position[row]);
                sources.push(source);
            }
            starts.push(indices.len());
        }
        source += entries.len() as u32;
    }
    let values = vec![0.0; indices.len()];
    (CsMat::new_csc((rows.len(), kept.len()), starts, indices, values), sources)
}
