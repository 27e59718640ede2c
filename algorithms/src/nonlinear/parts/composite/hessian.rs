//! Products with the Hessian of the Lagrangian, or with what stands in for it.

use karush_core::nonlinear::{Form, NonlinearError};
use karush_core::operator::Operator;
use karush_core::settings::Settings;
use karush_core::vector::along;

use crate::nonlinear::parts::{LimitedMemory, Update};
use crate::nonlinear::{Program, Slopes, Smooth};

/// The problem's second derivatives, as entries or as products, or else damped limited-memory BFGS.
#[derive(Clone, Debug)]
pub struct Hessian {
    /// It covers the variables before the slacks.
    approximation: Option<LimitedMemory>,
}

impl Hessian {
    /// The one that the settings ask for and the program can give.
    pub fn new(program: &Program, settings: &Settings) -> Self {
        let is_exact = settings.exact_hessian && program.hessian_form() != Form::Absent;
        let memory = || {
            LimitedMemory::new(
                Update::DampedBfgs,
                program.decision_count(),
                settings.quasi_newton_pairs,
            )
        };
        Self { approximation: (!is_exact).then(memory) }
    }

    /// Its product with `vector`, at the point x with multipliers y.
    pub fn times(
        &self,
        program: &mut Program,
        (x, y): (&[f64], &[f64]),
        vector: &[f64],
    ) -> Result<Vec<f64>, NonlinearError> {
        let (mut product, n) = (vec![0.0; vector.len()], program.decision_count());
        match &self.approximation {
            Some(matrix) => matrix.multiply_add(1.0, &vector[..n], &mut product[..n]),
            None => program.hessian_product((x, 1.0, y), vector, &mut product)?,
        }
        Ok(product)
    }

    /// Takes in a move between two points, each given by x, its derivatives and multipliers.
    pub fn learn(&mut self, from: (&[f64], &Slopes, &[f64]), to: (&[f64], &Slopes, &[f64])) {
        let Some(matrix) = &mut self.approximation else { return };
        let [before, after] = [from, to].map(|(x, slopes, y)| {
            let mut gradient = vec![0.0; x.len()];
            slopes.lagrangian_gradient(y, &mut gradient);
            gradient
        });
        let n = matrix.shape().0;
        matrix.learn(&along(&to.0[..n], -1.0, from.0), &along(&after[..n], -1.0, &before));
    }
}
