//! The left-looking numerical factorization: each block gathers its updates, then is factored.

use std::sync::{Mutex, OnceLock};

use karush_core::backend::LinearError;

use super::panel::{PanelWork, Source};
use super::pivots::{PivotRule, Tally};
use super::structure::Structure;
use super::thin::Thin;
use crate::threads::Threads;

#[derive(Clone, Debug, Default)]
pub struct Factors {
    pub thin: Vec<f64>,
    /// Each has its part of D on its diagonal.
    pub panels: Vec<f64>,
    pub pivots: Vec<f64>,
    pub inverses: Vec<f64>,
    /// The size to expect of each pivot. Empty unless the matrix is indefinite.
    sizes: Vec<f64>,
    /// One for each branch, or one if there are none.
    workers: Vec<Worker>,
}

#[derive(Clone, Debug)]
struct Worker {
    /// The thin column being computed, by rows.
    column: Vec<f64>,
    panel: PanelWork,
    tally: Tally,
}

impl Factors {
    pub fn new(structure: &Structure) -> Result<Self, LinearError> {
        let (n, count) = (structure.order.len(), structure.panel_value_count());
        let mut panels = Vec::new();
        panels.try_reserve_exact(count).map_err(|_| LinearError::too_large(count))?;
        panels.resize(count, 0.0);
        let worker = || Worker {
            column: vec![0.0; n],
            panel: PanelWork::new(structure),
            tally: Tally::default(),
        };
        Ok(Self {
            thin: vec![0.0; structure.thin.items.len()],
            panels,
            pivots: vec![0.0; n],
            inverses: vec![0.0; n],
            sizes: Vec::new(),
            workers: std::iter::repeat_with(worker).take(structure.branches.len().max(1)).collect(),
        })
    }

    /// Factors the matrix with these values.
    pub fn compute(
        &mut self,
        structure: &Structure,
        matrix: &[f64],
        threads: &Threads,
    ) -> Result<Tally, LinearError> {
        self.workers.iter_mut().for_each(|worker| worker.tally = Tally::default());
        self.thin_columns(structure, matrix, threads);
        self.panels(structure, matrix, threads);

        for panel in &structure.panels {
            let diagonal = self.panels[panel.values()].iter().step_by(panel.height() + 1);
            self.pivots[panel.columns.clone()].iter_mut().zip(diagonal).for_each(|(d, &e)| *d = e);
        }
        self.inverses.iter_mut().zip(&self.pivots).for_each(|(inverse, d)| *inverse = d.recip());
        // Any overflow or NaN in L has reached some pivot by now.
        if !self.pivots.iter().fold(true, |is_sound, pivot| is_sound & pivot.is_normal()) {
            return Err(LinearError::Breakdown);
        }
        Ok(self.workers.iter().fold(Tally::default(), |sum, worker| sum.plus(worker.tally)))
    }

    /// Sets the size to expect of each pivot: the greatest Kᵢⱼ² over the largest entry of row j.
    pub fn measure_rows(&mut self, structure: &Structure, values: &[f64]) {
        let (largest, sizes) = (&mut self.inverses, &mut self.sizes);
        let entries = || {
            let pairs = structure.matrix.pairs();
            pairs.map(|(j, entry)| (entry.index as usize, j, values[entry.source as usize].abs()))
        };
        let raise = |slot: &mut f64, value: f64| *slot = if value > *slot { value } else { *slot };
        largest.fill(f64::MIN_POSITIVE);
        entries().for_each(|(i, j, entry)| {
            raise(&mut largest[i], entry);
            raise(&mut largest[j], entry);
        });
        largest.iter_mut().for_each(|entry| *entry = entry.recip());
        sizes.clear();
        sizes.resize(largest.len(), f64::MIN_POSITIVE);
        entries().for_each(|(i, j, entry)| {
            raise(&mut sizes[i], entry * largest[j] * entry);
            raise(&mut sizes[j], entry * largest[i] * entry);
        });
    }

    fn thin_columns(&mut self, structure: &Structure, matrix: &[f64], threads: &Threads) {
        let rule = PivotRule { signs: &structure.signs, sizes: &self.sizes };
        let factor = |thin: Thin<&mut [f64]>, columns, worker: &mut Worker| {
            thin.factor(columns, (structure, matrix), rule, &mut worker.column, &mut worker.tally);
        };

        let (mut values, mut pivots) = (&mut self.thin[..], &mut self.pivots[..]);
        let shares = structure.branches.iter().zip(&mut self.workers).map(|(branch, worker)| {
            let (columns, starts) = (branch.thin.clone(), &structure.thin.starts);
            let values = cut(&mut values, (starts[columns.end] - starts[columns.start]) as usize);
            let pivots = cut(&mut pivots, columns.len());
            (Thin { first: columns.start, values, pivots }, columns, worker)
        });
        threads.each(shares, |(thin, columns, worker)| factor(thin, columns, worker));

        let whole = Thin { first: 0, values: &mut self.thin[..], pivots: &mut self.pivots[..] };
        factor(whole, structure.trunk.thin.clone(), &mut self.workers[0]);
    }

    fn panels(&mut self, structure: &Structure, matrix: &[f64], threads: &Threads) {
        let rule = PivotRule { signs: &structure.signs, sizes: &self.sizes };
        let thin = Thin { first: 0, values: &self.thin[..], pivots: &self.pivots[..] };
        let source = Source { structure, matrix, thin, rule };
        let panels = &structure.panels;
        if let [worker] = &mut self.workers[..] {
            for panel in panels {
                let (earlier, rest) = self.panels.split_at_mut(panel.offset);
                let block = &mut rest[..panel.values().len()];
                let finished = |index: usize| &earlier[panels[index].values()];
                worker.panel.factor(block, panel, source, finished, &mut worker.tally);
            }
            return;
        }

        // Threads take the branches and then the trunk's panels in order, and wait only for an
        // update that is not ready. So one factors a panel while another updates the next.
        let mut values = &mut self.panels[..];
        let branches = structure.branches.iter().map(|branch| branch.panels.clone());
        let tasks = branches.chain(structure.trunk.panels.clone().map(|index| index..index + 1));
        let queue = Mutex::new(tasks.map(|task| {
            let length = panels[task.clone()].iter().map(|panel| panel.values().len()).sum();
            (task, cut(&mut values, length))
        }));
        let done: Vec<OnceLock<&[f64]>> = vec![OnceLock::new(); panels.len()];
        let next = || queue.lock().ok()?.next();
        threads.each(self.workers.iter_mut(), |worker| {
            while let Some((task, mut values)) = next() {
                for index in task {
                    let block = cut(&mut values, panels[index].values().len());
                    let finished = |earlier: usize| *done[earlier].wait();
                    worker.panel.factor(block, &panels[index], source, finished, &mut worker.tally);
                    done[index].get_or_init(|| block);
                }
            }
        });
    }
}

/// Takes the first values off a slice.
fn cut<'a>(values: &mut &'a mut [f64], length: usize) -> &'a mut [f64] {
    let (first, rest) = std::mem::take(values).split_at_mut(length);
    *values = rest;
    first
}
