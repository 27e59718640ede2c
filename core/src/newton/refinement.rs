//! Iterative refinement of a step, on the unreduced system.

use super::{Blocks, NewtonSolver, Parts};
use crate::backend::LinearError;
use crate::vector::{add_scaled, dot, largest};

/// The most corrections to one step.
const MOST_CORRECTIONS: usize = 4;
/// Refinement goes on while each correction cuts the error's 2-norm to this fraction.
const LEAST_PROGRESS: f64 = 0.7;
/// The tightest and the loosest relative residual asked of an iterative backend.
const TOLERANCES: (f64, f64) = (1e-14, 1e-3);

/// Improves steps by generalized conjugate residuals, with the factors as the preconditioner.
///
/// Unlike plain refinement this cannot increase the error, and it converges when the factors are
/// wrong in a few directions, as regularization and replaced pivots make them. Working on the
/// unreduced system, it also repairs what a formulation loses by eliminating.
#[derive(Clone, Debug, Default)]
pub struct Refiner {
    /// What the step leaves of the residual.
    error: Vec<f64>,
    /// The corrections so far, and their products with the matrix, which are kept orthonormal.
    corrections: [(Vec<f64>, Vec<f64>); MOST_CORRECTIONS],
}

impl Refiner {
    /// A refiner for systems of these sizes.
    pub fn new(sizes: Parts<usize>) -> Self {
        let zeros = || vec![0.0; sizes.total()];
        Self { error: zeros(), corrections: std::array::from_fn(|_| (zeros(), zeros())) }
    }

    /// The relative residual at which an iterative backend should have made the error small enough.
    pub fn tolerance(residual: Parts<&[f64]>, allowed: Parts<f64>) -> f64 {
        let size = largest(&residual.map(largest).into_array());
        (allowed.x.min(allowed.y) / size).clamp(TOLERANCES.0, TOLERANCES.1)
    }

    /// Moves `step` towards the solution of the `target` system, until each block of its error is
    /// within `allowed` or progress ends. `solver` has factored the nearby system `factored`.
    ///
    /// Returns the largest ratio of error to allowance, before and after.
    pub fn refine(
        &mut self,
        solver: &mut NewtonSolver,
        (factored, target): (&Blocks, &Blocks),
        residual: Parts<&[f64]>,
        mut step: Parts<&mut [f64]>,
        allowed: Parts<f64>,
    ) -> Result<(f64, f64), LinearError> {
        let sizes = target.sizes();
        let weights = allowed.into_array().map(f64::recip);
        let weighted_dot = |a: &[f64], b: &[f64]| {
            let (a, b) = (sizes.split(a).into_array(), sizes.split(b).into_array());
            (0..3).map(|part| dot(a[part], b[part]) * weights[part].powi(2)).sum::<f64>()
        };
        let excess = |error: &[f64]| {
            let parts = sizes.split(error).into_array();
            largest(&[0, 1, 2].map(|part| largest(parts[part]) * weights[part]))
        };

        target.multiply(step.view(), sizes.split_mut(&mut self.error));
        let errors = sizes.split_mut(&mut self.error).into_array();
        for (error, residual) in errors.into_iter().zip(residual.into_array()) {
            error.iter_mut().zip(residual).for_each(|(error, residual)| *error = residual - *error);
        }
        let before = excess(&self.error);
        let mut after = before;

        for count in 0..MOST_CORRECTIONS {
            if after <= 1.0 || after.is_infinite() {
                break;
            }
            let (earlier, [(correction, product), ..]) = self.corrections.split_at_mut(count)
            else {
                break;
            };
            let error = sizes.split(&self.error);
            solver.solve(
                factored,
                error,
                sizes.split_mut(correction),
                Self::tolerance(error, allowed),
            )?;
            solver.work.refinements += 1;
            target.multiply(sizes.split(correction), sizes.split_mut(product));
            for (earlier_correction, earlier_product) in earlier {
                let overlap = weighted_dot(product, earlier_product);
                add_scaled(correction, -overlap, earlier_correction);
                add_scaled(product, -overlap, earlier_product);
            }
            let length = weighted_dot(product, product).sqrt();
            if !length.is_normal() {
                break;
            }
            correction.iter_mut().chain(product.iter_mut()).for_each(|entry| *entry /= length);

            let share = weighted_dot(product, &self.error);
            let remaining = 1.0 - share * share / weighted_dot(&self.error, &self.error);
            if remaining > LEAST_PROGRESS * LEAST_PROGRESS {
                break;
            }
            let parts = step.reborrow().into_array();
            for (step, correction) in parts.into_iter().zip(sizes.split(correction).into_array()) {
                add_scaled(step, share, correction);
            }
            add_scaled(&mut self.error, -share, product);
            after = excess(&self.error);
        }
        Ok((before, after))
    }
}
