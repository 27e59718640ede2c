//! The left-looking numerical factorization: each block gathers its updates, then is factored.

use faer::Par;
use karush_core::backend::LinearError;

use super::panel::PanelWork;
use super::pivots::Pivots;
use super::structure::{Panel, Structure};

#[derive(Clone, Debug, Default)]
pub struct Factors {
    pub(super) thin: Vec<f64>,
    pub(super) panels: Vec<f64>,
    pub(super) pivots: Pivots,
    /// The column being computed, by rows. All zero between columns.
    column: Vec<f64>,
    /// The place of each row in the panel being computed.
    local: Vec<u32>,
    panel_work: PanelWork,
    /// The reordered right-hand side of a solve, and the part of it that one panel touches.
    pub(super) vector: Vec<f64>,
    pub(super) gathered: Vec<f64>,
}

impl Factors {
    pub fn new(structure: &Structure) -> Result<Self, LinearError> {
        let (n, count) = (structure.order.len(), structure.panel_value_count());
        let mut panels = Vec::new();
        panels.try_reserve_exact(count).map_err(|_| LinearError::too_large(count))?;
        panels.resize(count, 0.0);
        let tallest = structure.panels.iter().map(Panel::height).max().unwrap_or(0);
        Ok(Self {
            thin: vec![0.0; structure.thin.items.len()],
            panels,
            pivots: Pivots::new(n),
            column: vec![0.0; n],
            local: vec![0; if tallest > 0 { n } else { 0 }],
            panel_work: PanelWork::new(&structure.panels),
            vector: vec![0.0; n],
            gathered: vec![0.0; tallest],
        })
    }

    /// Factors the matrix with these values, and returns the number of pivots replaced.
    pub fn compute(
        &mut self,
        structure: &Structure,
        values: &[f64],
        par: Par,
    ) -> Result<usize, LinearError> {
        self.pivots.begin(structure.thin_count());
        self.thin_columns(structure, values);
        for panel in &structure.panels {
            self.load_panel(structure, values, panel);
            let (earlier, rest) = self.panels.split_at_mut(panel.offset);
            let block = &mut rest[..panel.values().len()];
            for update in &panel.updates {
                let source = &structure.panels[update.source];
                let source = (source, &earlier[source.values()], update.rows.clone());
                self.panel_work.update(block, panel, source, &self.local, &self.pivots, par);
            }
            self.panel_work.factor(block, panel, &structure.signs, &mut self.pivots, par);
        }
        self.pivots.finish()
    }

    /// Sets the size to expect of each pivot: the greatest Kᵢⱼ² over the largest entry of row j.
    pub fn measure_rows(&mut self, structure: &Structure, values: &[f64]) {
        let (largest, sizes) = (&mut self.vector, &mut self.pivots.sizes);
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

    fn thin_columns(&mut self, structure: &Structure, values: &[f64]) {
        let (work, thin, rows) =
            (&mut self.column[..], &mut self.thin[..], &structure.thin.items[..]);
        for column in 0..structure.thin_count() {
            let entries = structure.matrix.get(column);
            let mut pivot = values[entries[0].source as usize];
            let mut terms = pivot.abs();
            let span = structure.thin.span(column);
            if structure.links.span(column).is_empty() {
                // A leaf of the tree, as most columns are, has the matrix's own pattern.
                let below =
                    entries[1..].iter().map(|entry| (entry.index, values[entry.source as usize]));
                let inverse =
                    self.pivots.accept(column, (pivot, terms), structure.signs[column], below);
                for (value, entry) in thin[span].iter_mut().zip(&entries[1..]) {
                    *value = inverse * values[entry.source as usize];
                }
                continue;
            }
            for entry in &entries[1..] {
                work[entry.index as usize] = values[entry.source as usize];
            }
            for link in structure.links.get(column) {
                let (place, end) = (link.place as usize, link.end as usize);
                let weight = thin[place] * self.pivots.values[link.column as usize];
                pivot -= weight * thin[place];
                terms += (weight * thin[place]).abs();
                for (&row, value) in rows[place + 1..end].iter().zip(&thin[place + 1..end]) {
                    work[row as usize] -= weight * value;
                }
            }
            let below = rows[span.clone()].iter().map(|&row| (row, work[row as usize]));
            let inverse =
                self.pivots.accept(column, (pivot, terms), structure.signs[column], below);
            for (&row, value) in rows[span.clone()].iter().zip(&mut thin[span]) {
                *value = inverse * std::mem::take(&mut work[row as usize]);
            }
        }
    }

    /// Fills a panel with the matrix's entries, less the updates from the thin columns.
    fn load_panel(&mut self, structure: &Structure, values: &[f64], panel: &Panel) {
        let (local, thin, rows) = (&mut self.local[..], &self.thin[..], &structure.thin.items[..]);
        (0..).zip(&panel.rows).for_each(|(place, &row)| local[row as usize] = place);
        let block = &mut self.panels[panel.values()];
        block.fill(0.0);
        for (column, target) in panel.columns.clone().zip(block.chunks_exact_mut(panel.height())) {
            for entry in structure.matrix.get(column) {
                target[local[entry.index as usize] as usize] = values[entry.source as usize];
            }
            let diagonal = column - panel.columns.start;
            let mut pivot = target[diagonal];
            let mut terms = pivot.abs();
            for link in structure.links.get(column) {
                let (place, end) = (link.place as usize, link.end as usize);
                let weight = thin[place] * self.pivots.values[link.column as usize];
                pivot -= weight * thin[place];
                terms += (weight * thin[place]).abs();
                for (&row, value) in rows[place + 1..end].iter().zip(&thin[place + 1..end]) {
                    target[local[row as usize] as usize] -= weight * value;
                }
            }
            target[diagonal] = pivot;
            self.pivots.terms[column] += terms;
        }
    }
}
