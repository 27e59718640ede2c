//! Limited-memory approximations to a Hessian.

use std::collections::VecDeque;

use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot};

/// A pair is skipped if its denominator is below this share of its factors' lengths.
const LEAST_COSINE: f64 = 1e-8;
/// Powell's damping keeps sᵀy at this share of sᵀBs at least.
const DAMPED_SHARE: f64 = 0.2;
const SCALES: (f64, f64) = (1e-8, 1e8);

/// How a pair (s, y) changes the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Update {
    /// BFGS, which skips a pair without positive curvature.
    Bfgs,
    /// BFGS with Powell's damping, which mends such a pair.
    DampedBfgs,
    /// The symmetric rank-one update, whose matrix may be indefinite.
    Sr1,
}

/// The matrix B = σI + Σ wₖuₖuₖᵀ that the last few pairs of steps and gradient changes make.
#[derive(Clone, Debug)]
pub struct LimitedMemory {
    update: Update,
    order: usize,
    memory: usize,
    pairs: VecDeque<(Vec<f64>, Vec<f64>)>,
    scale: f64,
    terms: Vec<(f64, Vec<f64>)>,
}

impl LimitedMemory {
    /// The identity of this order, with room for `memory` pairs.
    pub fn new(update: Update, order: usize, memory: usize) -> Self {
        Self { update, order, memory, pairs: VecDeque::new(), scale: 1.0, terms: Vec::new() }
    }

    /// σ. For BFGS it is the curvature sᵀy / sᵀs of the last pair, and for SR1 it stays 1.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The weights wₖ and vectors uₖ.
    pub fn terms(&self) -> &[(f64, Vec<f64>)] {
        &self.terms
    }

    /// Forgets every pair.
    pub fn reset(&mut self) {
        *self = Self::new(self.update, self.order, self.memory);
    }

    /// Takes in a step and the change in the gradient along it, and says whether it used them.
    pub fn learn(&mut self, step: &[f64], change: &[f64]) -> bool {
        let (mut change, product) = (change.to_vec(), self.times(step));
        let (curvature, predicted) = (dot(step, &change), dot(step, &product));
        if self.update == Update::DampedBfgs && curvature < DAMPED_SHARE * predicted {
            let share = (1.0 - DAMPED_SHARE) * predicted / (predicted - curvature);
            change.iter_mut().zip(&product).for_each(|(y, p)| *y = share * *y + (1.0 - share) * p);
        }
        if self.terms_of(step, &change).is_empty() {
            return false;
        }
        if self.update != Update::Sr1 {
            self.scale = (dot(step, &change) / dot(step, step)).clamp(SCALES.0, SCALES.1);
        }
        self.pairs.push_back((step.to_vec(), change));
        if self.pairs.len() > self.memory {
            self.pairs.pop_front();
        }
        self.terms.clear();
        for index in 0..self.pairs.len() {
            let terms = self.terms_of(&self.pairs[index].0, &self.pairs[index].1);
            self.terms.extend(terms);
        }
        true
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.order];
        self.multiply_add(1.0, vector, &mut product);
        product
    }

    /// What a pair adds to the present matrix, or nothing if that would be unsafe.
    fn terms_of(&self, step: &[f64], change: &[f64]) -> Vec<(f64, Vec<f64>)> {
        let mut product = self.times(step);
        let least = |vector: &[f64]| LEAST_COSINE * (dot(step, step) * dot(vector, vector)).sqrt();
        if self.update == Update::Sr1 {
            add_scaled(&mut product, -1.0, change);
            let denominator = -dot(step, &product);
            let is_safe = denominator.abs() > least(&product);
            return if is_safe { vec![(denominator.recip(), product)] } else { Vec::new() };
        }
        let (curvature, predicted) = (dot(step, change), dot(step, &product));
        if curvature > least(change) && predicted > 0.0 {
            vec![(curvature.recip(), change.to_vec()), (-predicted.recip(), product)]
        } else {
            Vec::new()
        }
    }
}

impl Operator for LimitedMemory {
    fn shape(&self) -> (usize, usize) {
        (self.order, self.order)
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        add_scaled(sum, factor * self.scale, x);
        for (weight, vector) in &self.terms {
            add_scaled(sum, factor * weight * dot(vector, x), vector);
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(random: &mut fastrand::Rng) -> Vec<f64> {
        (0..5).map(|_| random.f64() - 0.5).collect()
    }

    fn times(diagonal: [f64; 5], vector: &[f64]) -> Vec<f64> {
        diagonal.iter().zip(vector).map(|(d, v)| d * v).collect()
    }

    fn are_close(a: &[f64], b: &[f64]) -> bool {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-8)
    }

    #[test]
    fn bfgs_meets_the_last_secant_equation_and_forgets_old_pairs() {
        let (mut random, mut matrix) =
            (fastrand::Rng::with_seed(2), LimitedMemory::new(Update::Bfgs, 5, 3));
        for _ in 0..10 {
            let step = draw(&mut random);
            let change = times([1.0, 2.0, 5.0, 9.0, 30.0], &step);
            assert!(matrix.learn(&step, &change));
            assert!(are_close(&matrix.times(&step), &change));
        }
        assert_eq!(matrix.terms().len(), 6);
    }

    #[test]
    fn negative_curvature_is_skipped_or_damped_and_leaves_the_matrix_definite() {
        let mut random = fastrand::Rng::with_seed(3);
        for (update, is_used) in [(Update::Bfgs, false), (Update::DampedBfgs, true)] {
            let (mut matrix, step) = (LimitedMemory::new(update, 5, 3), draw(&mut random));
            assert_eq!(matrix.learn(&step, &times([-1.0; 5], &step)), is_used);
            assert!(dot(&step, &matrix.times(&step)) > 0.19 * dot(&step, &step));
        }
    }

    #[test]
    fn sr1_recovers_an_indefinite_matrix() {
        let (mut random, mut matrix) =
            (fastrand::Rng::with_seed(4), LimitedMemory::new(Update::Sr1, 5, 5));
        let diagonal = [-3.0, 2.0, 5.0, -9.0, 4.0];
        for _ in 0..5 {
            let step = draw(&mut random);
            assert!(matrix.learn(&step, &times(diagonal, &step)));
        }
        let probe = draw(&mut random);
        assert!(are_close(&matrix.times(&probe), &times(diagonal, &probe)));
    }
}
