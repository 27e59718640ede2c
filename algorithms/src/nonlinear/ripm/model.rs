//! The model (48): a quadratic with the Hessian B + Θ, plus the regularizer.

use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot};

use super::term::BoxedTerm;
use crate::nonlinear::parts::LimitedMemory;
use crate::nonlinear::proximal::{Composite, Spectrum};

/// B, the approximation to the Hessian of f.
pub enum Hessian {
    /// (sᵀy / sᵀs) I, which may be negative.
    Spectral(f64),
    /// With its norm.
    Limited(LimitedMemory, f64),
}

impl Hessian {
    pub fn norm(&self) -> f64 {
        let (Self::Spectral(size) | Self::Limited(_, size)) = self;
        size.abs()
    }

    pub fn learn(&mut self, step: &[f64], change: &[f64]) {
        match self {
            Self::Spectral(scale) => {
                *scale = Some(dot(step, change) / dot(step, step))
                    .filter(|new| new.is_finite())
                    .unwrap_or(*scale);
            }
            Self::Limited(matrix, norm) => {
                if matrix.learn(step, change) {
                    *norm = Spectrum::new(matrix.scale(), matrix.terms()).norm();
                }
            }
        }
    }

    /// Overwrites `product` with (B + Θ) times `step`.
    pub fn multiply(&self, theta: &[f64], step: &[f64], product: &mut [f64]) {
        product
            .iter_mut()
            .zip(theta.iter().zip(step))
            .for_each(|(product, (theta, s))| *product = theta * s);
        match self {
            Self::Spectral(scale) => add_scaled(product, *scale, step),
            Self::Limited(matrix, _) => matrix.multiply_add(1.0, step, product),
        }
    }
}

/// The model as a problem for R2, whose point is the term's centre.
pub struct Model<'a, 'b> {
    pub term: &'a mut BoxedTerm<'b>,
    pub hessian: &'a Hessian,
    pub theta: &'a [f64],
    /// The gradient of the quadratic at that point.
    pub gradient: Vec<f64>,
    /// Its change along the step last tried.
    pub change: Vec<f64>,
}

impl<'b> Composite for Model<'_, 'b> {
    type Term = BoxedTerm<'b>;

    fn model(&mut self) -> (&[f64], &mut Self::Term) {
        (&self.gradient, self.term)
    }

    /// The decrease is computed from the step, so it has next to no rounding error.
    fn magnitude(&self) -> f64 {
        0.0
    }

    fn try_step(&mut self, step: &[f64]) -> Option<f64> {
        self.hessian.multiply(self.theta, step, &mut self.change);
        let relief = self.term.relief(&self.term.centre, &self.term.target);
        Some(relief - dot(&self.gradient, step) - dot(&self.change, step) / 2.0)
    }

    fn accept(&mut self) -> bool {
        self.term.centre.copy_from_slice(&self.term.target);
        add_scaled(&mut self.gradient, 1.0, &self.change);
        true
    }
}
