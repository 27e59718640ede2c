//! Limited-memory BFGS in inverse form, with the damping of Arreckx and Orban (section 6).

use std::collections::VecDeque;

use karush_core::vector::{add_scaled, dot};

/// η: damping keeps qᵀt at this share of tᵀBt at least.
const DAMPED_SHARE: f64 = 0.2;
const SCALES: (f64, f64) = (1e-8, 1e8);

/// A positive definite approximation B to the inverse of a Hessian.
#[derive(Clone, Debug)]
pub struct InverseBfgs {
    memory: usize,
    /// The damped steps q, the gradient changes t and the products qᵀt, oldest first.
    pairs: VecDeque<(Vec<f64>, Vec<f64>, f64)>,
    scale: f64,
}

impl InverseBfgs {
    /// The identity, with room for `memory` pairs.
    pub fn new(memory: usize) -> Self {
        Self { memory, pairs: VecDeque::new(), scale: 1.0 }
    }

    /// Takes in a step s and the change t in the gradient along it. Where their curvature is too
    /// low it is s that is mended, to q = θs + (1 − θ)Bt. Afterwards Bt = q.
    pub fn learn(&mut self, mut step: Vec<f64>, change: Vec<f64>) {
        let mut product = change.clone();
        self.apply(&mut product);
        let (curvature, predicted) = (dot(&step, &change), dot(&change, &product));
        if curvature < DAMPED_SHARE * predicted {
            let theta = (1.0 - DAMPED_SHARE) * predicted / (predicted - curvature);
            step.iter_mut().zip(&product).for_each(|(s, p)| *s = theta * *s + (1.0 - theta) * p);
        }
        let curvature = dot(&step, &change);
        if curvature > 0.0 && curvature.is_normal() {
            self.scale = (curvature / dot(&change, &change)).clamp(SCALES.0, SCALES.1);
            self.pairs.push_back((step, change, curvature));
            if self.pairs.len() > self.memory {
                self.pairs.pop_front();
            }
        }
    }

    /// Overwrites `vector` with B times it, by the two-loop recursion.
    pub fn apply(&self, vector: &mut [f64]) {
        let mut shares = Vec::with_capacity(self.pairs.len());
        for (step, change, curvature) in self.pairs.iter().rev() {
            let share = dot(step, vector) / curvature;
            add_scaled(vector, -share, change);
            shares.push(share);
        }
        vector.iter_mut().for_each(|entry| *entry *= self.scale);
        for ((step, change, curvature), share) in self.pairs.iter().zip(shares.iter().rev()) {
            add_scaled(vector, share - dot(change, vector) / curvature, step);
        }
    }
}
