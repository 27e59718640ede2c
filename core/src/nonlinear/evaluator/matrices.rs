//! The Jacobian and the Hessian, as entries and as products, whichever the problem gives.

use sprs::CsMat;

use super::guards::{call, require_finite_by_row, require_finite_by_variable};
use super::pattern::Pattern;
use super::{Evaluation, Evaluator};
use crate::backend::LinearError;
use crate::nonlinear::{Derivative, EvaluationError, Form, NonlinearError};
use crate::operator::{Operator, Sparse, Symmetric};
use crate::vector::unit;

/// A matrix that is known by its products is written out in full only up to this many entries.
const MOST_PROBED_ENTRIES: usize = 25_000_000;

impl Evaluator<'_> {
    /// The pattern of the Jacobian, which is full if the problem gives only products.
    pub fn jacobian_pattern(&mut self) -> Result<&CsMat<f64>, NonlinearError> {
        let (m, n) = (self.outline.row_count(), self.outline.variable_count());
        full_unless_known(&mut self.jacobian.1, (m, n), || Derivative::dense(m, n))
    }

    /// The pattern of the Hessian's upper triangle, which is full if the problem gives no entries.
    pub fn hessian_pattern(&mut self) -> Result<&CsMat<f64>, NonlinearError> {
        let n = self.outline.variable_count();
        full_unless_known(&mut self.hessian.1, (n, n), || Derivative::dense_triangle(n))
    }

    /// J(x), by columns. From products it takes one for each row.
    pub fn jacobian(&mut self, x: &[f64]) -> Evaluation<&CsMat<f64>> {
        self.jacobian_pattern().map_err(|error| EvaluationError::new(error.to_string()))?;
        let ((key, pattern), outline) = (&mut self.jacobian, &self.outline);
        let pattern = pattern.as_mut().expect("the pattern was just made");
        let arguments: &[&[f64]] = if self.has_constant_jacobian { &[] } else { &[x] };
        let write = |entries: &mut [f64]| {
            if self.jacobian_form == Form::Entries {
                self.counts.jacobian += 1;
                return self.problem.jacobian(x, entries);
            }
            let m = outline.row_count();
            self.counts.jacobian_products += m;
            let mut rows = entries.chunks_exact_mut(x.len()).enumerate();
            rows.try_for_each(|(i, row)| {
                self.problem.jacobian_transpose_product(x, &unit(m, i), row)
            })
        };
        key.refresh(arguments, || {
            let name = |(i, j)| (outline.row_name(i), outline.variable_name(j));
            call("the Jacobian", outline, x, || pattern.fill(write, name))
        })?;
        Ok(&pattern.matrix)
    }

    /// The upper triangle of `weight · ∇²f + Σ row_weights[i] · ∇²cᵢ`, by columns. From products
    /// it takes one for each variable.
    pub fn hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        row_weights: &[f64],
    ) -> Evaluation<&CsMat<f64>> {
        self.hessian_pattern().map_err(|error| EvaluationError::new(error.to_string()))?;
        let ((key, pattern), outline) = (&mut self.hessian, &self.outline);
        let pattern = pattern.as_mut().expect("the pattern was just made");
        let arguments = [&[weight], x, row_weights];
        let write = |mut entries: &mut [f64]| {
            if self.hessian_form == Form::Entries {
                self.counts.hessian += 1;
                return self.problem.hessian(x, weight, row_weights, entries);
            }
            let (n, mut column) = (x.len(), vec![0.0; x.len()]);
            self.counts.hessian_products += n;
            for j in 0..n {
                self.problem.hessian_product(x, weight, row_weights, &unit(n, j), &mut column)?;
                let row = entries.split_off_mut(..n - j).expect("the triangle is full");
                row.copy_from_slice(&column[j..]);
            }
            Ok(())
        };
        key.refresh(&arguments[..if self.has_constant_hessian { 1 } else { 3 }], || {
            let name = |(i, j)| (outline.variable_name(i), outline.variable_name(j));
            call("the Hessian", outline, x, || pattern.fill(write, name))
        })?;
        Ok(&pattern.matrix)
    }

    /// Overwrites `product` with J(x) times `vector`.
    pub fn jacobian_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.jacobian_form == Form::Entries {
            product.fill(0.0);
            Sparse(self.jacobian(x)?).multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.jacobian_products += 1;
        call("a product with the Jacobian", &self.outline, x, || {
            self.problem.jacobian_product(x, vector, product)?;
            require_finite_by_row(product, &self.outline)
        })
    }

    /// Overwrites `product` with J(x)ᵀ times `vector`.
    pub fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.jacobian_form == Form::Entries {
            product.fill(0.0);
            Sparse(self.jacobian(x)?).transpose_multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.jacobian_products += 1;
        call("a product with the Jacobian's transpose", &self.outline, x, || {
            self.problem.jacobian_transpose_product(x, vector, product)?;
            require_finite_by_variable(product, &self.outline)
        })
    }

    /// Overwrites `product` with the matrix of [`hessian`](Self::hessian) times `vector`.
    pub fn hessian_product(
        &mut self,
        x: &[f64],
        weight: f64,
        row_weights: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.hessian_form == Form::Entries {
            product.fill(0.0);
            Symmetric(self.hessian(x, weight, row_weights)?).multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.hessian_products += 1;
        call("a product with the Hessian", &self.outline, x, || {
            self.problem.hessian_product(x, weight, row_weights, vector, product)?;
            require_finite_by_variable(product, &self.outline)
        })
    }
}

fn full_unless_known(
    pattern: &mut Option<Pattern>,
    shape: (usize, usize),
    full: impl FnOnce() -> Derivative,
) -> Result<&CsMat<f64>, NonlinearError> {
    let known = match pattern.take() {
        Some(known) => known,
        None if shape.0.saturating_mul(shape.1) > MOST_PROBED_ENTRIES => {
            return Err(LinearError::NoEntries.into());
        }
        None => Pattern::new("matrix", shape, full().places())?,
    };
    Ok(&pattern.insert(known).matrix)
}
