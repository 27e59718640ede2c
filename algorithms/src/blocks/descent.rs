//! Algorithm 3.1 of Birgin and Martínez.

use std::ops::Range;

use karush_core::check::{Accuracy, Violation};
use karush_core::interior::{Measures, PrimalDual};
use karush_core::progress::Iteration;
use karush_core::status::Status;
use karush_core::vector::{largest, largest_of};

use super::order::Turns;
use super::{BlockError, BlockModel, BlockObjective, BlockSet, BlockSolver, Order};
use crate::Budget;

/// A move below this share of a block's size is no move.
const LEAST_MOVE: f64 = 1e-10;
/// Past this σ, no move will pass the test.
const GREATEST_SIGMA: f64 = 1e20;
/// Criticality is measured by gradient steps of these lengths. The long one is not blurred by a
/// solver's error, and the short one does not reach a distant part of a nonconvex patch.
const PROBES: [f64; 2] = [1.0, 1e-3];

/// The parameters of block descent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// α. A move p must lower f by α‖p‖². Default 1e-8.
    pub alpha: f64,
    /// σmin, the first σ after a rejection. Default 0.01.
    pub least_sigma: f64,
    /// ε, the criticality at which the point is optimal. Default 1e-6.
    pub tolerance: f64,
    /// The order of the blocks. Default cyclic.
    pub order: Order,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { alpha: 1e-8, least_sigma: 0.01, tolerance: 1e-6, order: Order::Cyclic }
    }
}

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

/// How block descent ended. Every iterate is feasible, and the last is the best.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// `optimal` if every block is critical, `feasible` if none can move but some are not, or a limit.
    pub status: Status,
    /// f(x).
    pub objective: f64,
    /// The blocks, one after another.
    pub x: Vec<f64>,
    /// The patch that each block is in.
    pub patches: Vec<usize>,
    /// The largest projected gradient of a block within its patches, over 1 + its gradient. It is
    /// infinite if the time limit or a stop came before it was measured.
    pub criticality: f64,
    /// The cycles through the blocks.
    pub iterations: usize,
}

/// A block problem, and how to descend on it.
#[non_exhaustive]
pub struct Descent<'a> {
    /// f.
    pub objective: &'a mut dyn BlockObjective,
    /// Each block's set.
    pub sets: Vec<&'a dyn BlockSet>,
    /// The parameters.
    pub parameters: Parameters,
    /// Takes the place of Karush's own solver for the patches' subproblems.
    pub solver: Option<&'a mut dyn BlockSolver>,
    /// Sees every move.
    pub observer: Option<&'a mut dyn FnMut(&Update)>,
}

impl<'a> Descent<'a> {
    /// The problem with this objective and these sets, with the default parameters.
    pub fn new(objective: &'a mut dyn BlockObjective, sets: Vec<&'a dyn BlockSet>) -> Self {
        Self { objective, sets, parameters: Parameters::default(), solver: None, observer: None }
    }

    /// Descends from a feasible start. A cycle counts as an iteration of the budget.
    #[doc(hidden)]
    pub fn run(
        &mut self,
        start: &[f64],
        budget: &mut Budget,
        own: &mut dyn BlockSolver,
    ) -> Result<Solution, BlockError> {
        let (spans, mut patches) = self.locate(start)?;
        let mut turns = Turns::new(&self.parameters.order, spans.len())?;
        let mut objective = self.objective.value(start).map_err(BlockError::Start)?;
        let solver: &mut dyn BlockSolver =
            if let Some(chosen) = &mut self.solver { *chosen } else { own };
        let mut blocks = Blocks {
            objective: self.objective,
            sets: &self.sets,
            spans,
            x: start.to_vec(),
            solver,
        };
        let (mut is_restless, mut cycles) = (vec![true; patches.len()], 0);

        while is_restless.contains(&true) && budget.exhaustion().is_none() {
            for &block in turns.cycle() {
                if !std::mem::take(&mut is_restless[block]) || budget.interruption().is_some() {
                    continue;
                }
                let Some(update) = blocks.descend(block, &self.parameters, budget) else {
                    continue;
                };
                patches[block] = update.patch;
                self.observer.iter_mut().for_each(|observer| observer(&update));
                match blocks.objective.neighbours(block) {
                    Some(others) => others
                        .into_iter()
                        .chain([block])
                        .for_each(|other| is_restless[other] = true),
                    None => is_restless.fill(true),
                }
            }
            objective = blocks.objective.value(&blocks.x).unwrap_or(f64::NAN);
            cycles += 1;
            budget.count_step();
            budget.show(&mut iteration(objective));
        }

        // Measuring takes as long as a cycle, for which a stopped run has no time.
        let criticality = largest_of((0..patches.len()).map(|block| match budget.interruption() {
            Some(_) => f64::INFINITY,
            None => blocks.criticality(block),
        }));
        let is_optimal = criticality <= self.parameters.tolerance && objective.is_finite();
        let status = if is_optimal {
            Status::Optimal
        } else {
            budget.exhaustion().unwrap_or(Status::Feasible)
        };
        Ok(Solution { status, objective, x: blocks.x, patches, criticality, iterations: cycles })
    }

    /// Where each block is in the start, and in which of its patches.
    fn locate(&self, start: &[f64]) -> Result<(Vec<Range<usize>>, Vec<usize>), BlockError> {
        let Parameters { alpha, least_sigma, tolerance, .. } = self.parameters;
        let named = [("alpha", alpha), ("least_sigma", least_sigma), ("tolerance", tolerance)];
        if let Some((name, value)) =
            named.into_iter().find(|&(_, value)| !(value > 0.0 && value.is_finite()))
        {
            return Err(BlockError::Parameter { name, value });
        }
        let expected = self.sets.iter().map(|set| set.dimension()).sum();
        if start.len() != expected {
            return Err(BlockError::StartLength { expected, found: start.len() });
        }
        let mut end = 0;
        let place = |(block, set): (usize, &&dyn BlockSet)| {
            let span = end..end + set.dimension();
            let point = &start[span.clone()];
            end = span.end;
            let patch = patch_of(*set, point)
                .ok_or_else(|| BlockError::InfeasibleStart { block, point: point.to_vec() })?;
            Ok((span, patch))
        };
        self.sets.iter().enumerate().map(place).collect()
    }
}

struct Blocks<'a> {
    objective: &'a mut dyn BlockObjective,
    sets: &'a [&'a dyn BlockSet],
    spans: Vec<Range<usize>>,
    x: Vec<f64>,
    solver: &'a mut dyn BlockSolver,
}

impl Blocks<'_> {
    /// Steps 2 and 3: moves a block, unless no trial passes the test.
    fn descend(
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
    fn criticality(&mut self, block: usize) -> f64 {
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

fn patch_of(set: &dyn BlockSet, point: &[f64]) -> Option<usize> {
    (0..set.patch_count()).find(|&patch| largest(point).is_finite() && set.contains(patch, point))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// What a monitor is shown of a cycle. The criticality is measured only at the end.
fn iteration(objective: f64) -> Iteration {
    let (none, unknown) =
        (Violation::default(), Violation { size: f64::INFINITY, excess: f64::INFINITY });
    let mut iteration = Iteration::default();
    iteration.measures =
        Measures::new(Accuracy::new(objective, none, unknown, none), PrimalDual::default(), 0.0);
    iteration
}
