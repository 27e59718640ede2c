//! What a step has to remove.

use std::ops::RangeInclusive;

use super::{PrimalDual, Variables};
use crate::vector::dot;

/// What a corrector step aims at.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aim {
    /// σμ, the product that each pair should have.
    pub target: f64,
    /// The share of the second-order term to allow for. In Mehrotra's method it is 1.
    pub second_order: f64,
    /// The share of the primal and dual residuals to remove. In Mehrotra's method it is 1.
    pub feasibility: f64,
}

impl Aim {
    /// Puts an aim together.
    pub fn new(target: f64, second_order: f64, feasibility: f64) -> Self {
        Self { target, second_order, feasibility }
    }
}

/// The residuals of the primal equations, the dual equations and complementarity.
///
/// The data fills the first two. The method sets the third, r in SΔz + ZΔs = −r, and by that
/// chooses which kind of step it gets.
pub trait Residuals {
    /// The complementarity residual, with one entry per pair.
    fn complementarity_mut(&mut self) -> &mut [f64];

    /// Multiplies the primal and the dual residuals, each by its factor.
    fn scale(&mut self, factors: PrimalDual);

    /// The 2-norm of all the residuals together.
    fn norm(&self) -> f64;

    /// Asks for the affine-scaling step, which would make every product zero: r = SZe.
    fn aim_at_zero(&mut self, point: &impl Variables) {
        let (s, z) = point.pairs();
        for ((residual, s), z) in self.complementarity_mut().iter_mut().zip(s).zip(z) {
            *residual = s * z;
        }
    }

    /// Aims at products of `aim.target` instead, allowing for the second-order term that the
    /// affine-scaling step leaves: r += ΔSΔZe − target.
    fn correct(&mut self, affine: &impl Variables, aim: Aim) {
        let (s, z) = affine.pairs();
        for ((residual, s), z) in self.complementarity_mut().iter_mut().zip(s).zip(z) {
            *residual += aim.second_order * s * z - aim.target;
        }
        if aim.feasibility != 1.0 {
            self.scale(PrimalDual::both(aim.feasibility));
        }
    }

    /// Also asks that the outliers among `products` move into `band`. A large one is asked to
    /// fall by the band's upper end at most.
    fn recentre(&mut self, products: impl Iterator<Item = f64>, band: RangeInclusive<f64>) {
        let (least, greatest) = band.into_inner();
        for (residual, product) in self.complementarity_mut().iter_mut().zip(products) {
            *residual -= (product.max(least).min(greatest) - product).max(-greatest);
        }
    }
}

/// [`Residuals`] as plain vectors, to go with [`Iterate`](super::Iterate).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Residual {
    /// The gradient of the Lagrangian, with one entry per variable.
    pub dual: Vec<f64>,
    /// One entry per equation.
    pub primal: Vec<f64>,
    /// One entry per slack: its constraint's value less the slack.
    pub slack: Vec<f64>,
    /// One entry per pair.
    pub complementarity: Vec<f64>,
}

impl Residual {
    /// Zero residuals for this many variables, equations and pairs.
    pub fn zeros(variables: usize, equations: usize, pairs: usize) -> Self {
        Self {
            dual: vec![0.0; variables],
            primal: vec![0.0; equations],
            slack: vec![0.0; pairs],
            complementarity: vec![0.0; pairs],
        }
    }
}

impl Residuals for Residual {
    fn complementarity_mut(&mut self) -> &mut [f64] {
        &mut self.complementarity
    }

    fn scale(&mut self, factors: PrimalDual) {
        self.primal.iter_mut().chain(&mut self.slack).for_each(|entry| *entry *= factors.primal);
        self.dual.iter_mut().for_each(|entry| *entry *= factors.dual);
    }

    fn norm(&self) -> f64 {
        let parts = [&self.dual, &self.primal, &self.slack, &self.complementarity];
        parts.iter().map(|part| dot(part, part)).sum::<f64>().sqrt()
    }
}
