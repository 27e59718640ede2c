//! Moving one block, and measuring how critical it is.

use std::ops::Range;

use karush_core::vector::{largest, largest_of};

use super::{BlockModel, BlockObjective, BlockSet, BlockSolver, Parameters};
use crate::Budget;

/// A move below this share of a block's size is no move.
const LEAST_MOVE: f64 = 1e-10;
/// Past this σ, no move will pass the test.
const GREATEST_SIGMA: f64 = 1e20;
/// Criticality is measured by gradient steps of these lengths. The long one is not blurred by a
/// solver's error, and the short one does not reach a distant part of a nonconvex patch.
const PROBES: [f64; 2] = [1.0, 1e-3];

/// One move of one block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Update<'a> {
    /// The block that moved.
    pub block: usize,
    /// The patch that it is now in.
    pub patch: usize,
    /// The σ of the trial that was accepted.
    pub sigma: f64,
    /// Whether the objective's own minimizer was offered, and failed the descent test.
    pub was_minimizer_rejected: bool,
    /// The whole point.
    pub x: &'a [f64],
}

/// The point, and what it takes to move its blocks.
pub struct Search<'a> {
    pub objective: &'a mut dyn BlockObjective,
    pub sets: &'a [&'a dyn BlockSet],
    pub spans: Vec<Range<usize>>,
    pub x: Vec<f64>,
    pub solver: &'a mut dyn BlockSolver,
}

impl Search<'_> {
    /// Steps 2 and 3: moves a block, unless no trial passes the test.
    pub fn descend(
        &mut self,
        block: usize,
        parameters: &Parameters,
        budget: &Budget,
    ) -> Option<Update<'_>> {
        let (set, centre) = (self.sets[block], self.x[self.spans[block].clone()].to_vec());
        let before = self.objective.block_value(block, &self.x).ok()?;
        let least_move = LEAST_MOVE * (1.0 + largest(&centre));

        // Alternative 2: the minimizer of f itself.
        let mut trial = centre.clone();
        let has_minimizer = self.objective.minimizer(block, &self.x, &mut trial);
        if has_minimizer && distance(&trial, &centre) <= least_move {
            return None;
        }
        if has_minimizer
            && let Some(patch) = patch_of(set, &trial)
            && self.accepts(block, (&centre, before), &trial, parameters.alpha)
        {
            return Some(Update {
                block,
                patch,
                sigma: 0.0,
                was_minimizer_rejected: false,
                x: &self.x,
            });
        }

        // Alternative 1: the minimizer of the model, with σ doubled until the test holds.
        let (gradient, hessian) = (self.gradient(block)?, self.objective.hessian(block, &self.x));
        let mut sigma = if has_minimizer { parameters.least_sigma } else { 0.0 };
        while sigma <= GREATEST_SIGMA && budget.interruption().is_none() {
            let model = BlockModel {
                centre: &centre,
                gradient: &gradient,
                hessian: hessian.as_ref(),
                sigma,
            };
            if let Some((value, patch, trial)) = self.best_over_patches(set, &model) {
                if value > 0.0 || distance(&trial, &centre) <= least_move {
                    return None;
                }
                if self.accepts(block, (&centre, before), &trial, parameters.alpha) {
                    return Some(Update {
                        block,
                        patch,
                        sigma,
                        was_minimizer_rejected: has_minimizer,
                        x: &self.x,
                    });
                }
            }
            sigma = (2.0 * sigma).max(parameters.least_sigma);
        }
        None
    }

    /// The test (10). The block stays at the trial point if it passes.
    fn accepts(
        &mut self,
        block: usize,
        (centre, before): (&[f64], f64),
        trial: &[f64],
        alpha: f64,
    ) -> bool {
        let span = self.spans[block].clone();
        self.x[span.clone()].copy_from_slice(trial);
        let after = self.objective.block_value(block, &self.x).unwrap_or(f64::NAN);
        let is_descent =
            after.is_finite() && before - after >= alpha * distance(trial, centre).powi(2);
        if !is_descent {
            self.x[span].copy_from_slice(centre);
        }
        is_descent
    }

    /// Section 5: the lowest of the patches' minimizers, with its value and its patch.
    fn best_over_patches(
        &mut self,
        set: &dyn BlockSet,
        model: &BlockModel,
    ) -> Option<(f64, usize, Vec<f64>)> {
        let candidate = |patch| {
            let point = set
                .minimize(patch, model, self.solver)
                .filter(|point| set.contains(patch, point))?;
            Some((model.value(&point), patch, point))
        };
        (0..set.patch_count()).filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn gradient(&mut self, block: usize) -> Option<Vec<f64>> {
        let mut gradient = vec![0.0; self.spans[block].len()];
        self.objective.gradient(block, &self.x, &mut gradient).ok()?;
        largest(&gradient).is_finite().then_some(gradient)
    }

    /// The residual of the block's optimality conditions, in every patch that it is in.
    pub fn criticality(&mut self, block: usize) -> f64 {
        let Some(gradient) = self.gradient(block) else { return f64::INFINITY };
        let (set, centre) = (self.sets[block], &self.x[self.spans[block].clone()]);
        let mut residual = |patch, length: f64| {
            let sigma = (1.0 + largest(&gradient)) / length;
            let model = BlockModel { centre, gradient: &gradient, hessian: None, sigma };
            set.minimize(patch, &model, self.solver)
                .map_or(f64::INFINITY, |point| distance(&point, centre) / length)
        };
        let patches = (0..set.patch_count()).filter(|&patch| set.contains(patch, centre));
        largest_of(patches.map(|patch| residual(patch, PROBES[0]).min(residual(patch, PROBES[1]))))
    }
}

pub fn patch_of(set: &dyn BlockSet, point: &[f64]) -> Option<usize> {
    (0..set.patch_count()).find(|&patch| largest(point).is_finite() && set.contains(patch, point))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
