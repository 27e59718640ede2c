//! Algorithm 3.1 of Birgin and Martínez: the cycles through the blocks.

use std::ops::Range;

use karush_core::check::{Accuracy, Violation};
use karush_core::interior::{Measures, PrimalDual};
use karush_core::progress::Iteration;
use karush_core::status::Status;
use karush_core::vector::largest_of;

use super::order::Turns;
use super::search::{Search, patch_of};
use super::{BlockError, BlockObjective, BlockSet, BlockSolver, Parameters, Update};
use crate::Budget;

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
    /// What the user should know, such as why the descent fell short.
    pub warnings: Vec<String>,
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
        self.parameters.validate()?;
        let (spans, mut patches) = self.locate(start)?;
        let mut turns = Turns::new(&self.parameters.order, spans.len())?;
        let mut objective = self.objective.value(start).map_err(BlockError::Start)?;
        let solver: &mut dyn BlockSolver =
            if let Some(chosen) = &mut self.solver { *chosen } else { own };
        let mut search = Search {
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
                let Some(update) = search.descend(block, &self.parameters, budget) else {
                    continue;
                };
                patches[block] = update.patch;
                self.observer.iter_mut().for_each(|observer| observer(&update));
                match search.objective.neighbours(block) {
                    Some(others) => others
                        .into_iter()
                        .chain([block])
                        .for_each(|other| is_restless[other] = true),
                    None => is_restless.fill(true),
                }
            }
            objective = search.objective.value(&search.x).unwrap_or(f64::NAN);
            cycles += 1;
            budget.count_step();
            budget.show(&mut iteration(objective));
        }

        // Measuring takes as long as a cycle, for which a stopped run has no time.
        let criticality = largest_of((0..patches.len()).map(|block| match budget.interruption() {
            Some(_) => f64::INFINITY,
            None => search.criticality(block),
        }));
        let is_optimal = criticality <= self.parameters.tolerance && objective.is_finite();
        let status = if is_optimal {
            Status::Optimal
        } else {
            budget.exhaustion().unwrap_or(Status::Feasible)
        };
        Ok(Solution {
            status,
            objective,
            x: search.x,
            patches,
            criticality,
            iterations: cycles,
            warnings: Vec::new(),
        })
    }

    /// Where each block is in the start, and in which of its patches.
    fn locate(&self, start: &[f64]) -> Result<(Vec<Range<usize>>, Vec<usize>), BlockError> {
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

/// What a monitor is shown of a cycle. The criticality is measured only at the end.
fn iteration(objective: f64) -> Iteration {
    let (none, unknown) =
        (Violation::default(), Violation { size: f64::INFINITY, excess: f64::INFINITY });
    let mut iteration = Iteration::default();
    iteration.measures =
        Measures::new(Accuracy::new(objective, none, unknown, none), PrimalDual::default(), 0.0);
    iteration
}
