//! Forward and backward substitution.

use std::ops::Range;

use super::factor::Factors;
use super::kernels::{GROUP, dot_columns, subtract_columns, vectorized};
use super::structure::{Panel, Part, Structure};
use crate::threads::Threads;

/// The space for solves. Each part of the tree has a vector of its own, so branches never meet.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    branches: Vec<Sweep>,
    trunk: Sweep,
}

#[derive(Clone, Debug, Default)]
struct Sweep {
    /// The reordered right-hand side, and the part of it that one panel touches.
    x: Vec<f64>,
    gathered: Vec<f64>,
}

impl Substitution {
    pub fn new(structure: &Structure) -> Self {
        let tallest = structure.panels.iter().map(Panel::height).max().unwrap_or(0);
        let sweep = || Sweep { x: vec![0.0; structure.order.len()], gathered: vec![0.0; tallest] };
        Self { branches: structure.branches.iter().map(|_| sweep()).collect(), trunk: sweep() }
    }

    /// Overwrites b with the solution of LDLᵀx = b, both in the matrix's own order.
    pub fn solve(
        &mut self,
        structure: &Structure,
        factors: &Factors,
        b: &mut [f64],
        threads: &Threads,
    ) {
        let (Self { branches, trunk }, shared) = (self, structure.trunk.columns());
        threads.each(branches.iter_mut().zip(&structure.branches), |(sweep, part)| {
            shared.iter().for_each(|rows| sweep.x[rows.clone()].fill(0.0));
            sweep.load(structure, part, b);
            sweep.forward(structure, factors, part);
        });

        trunk.load(structure, &structure.trunk, b);
        for sweep in &*branches {
            shared.iter().cloned().flatten().for_each(|row| trunk.x[row] += sweep.x[row]);
        }
        trunk.forward(structure, factors, &structure.trunk);
        trunk.backward(structure, factors, &structure.trunk);

        threads.each(branches.iter_mut().zip(&structure.branches), |(sweep, part)| {
            let copy =
                |rows: &Range<usize>| sweep.x[rows.clone()].copy_from_slice(&trunk.x[rows.clone()]);
            shared.iter().for_each(copy);
            sweep.backward(structure, factors, part);
        });
        trunk.store(structure, &structure.trunk, b);
        branches
            .iter()
            .zip(&structure.branches)
            .for_each(|(sweep, part)| sweep.store(structure, part, b));
    }
}

impl Sweep {
    fn load(&mut self, structure: &Structure, part: &Part, b: &[f64]) {
        for rows in part.columns() {
            let places = self.x[rows.clone()].iter_mut().zip(&structure.order[rows]);
            places.for_each(|(x, &index)| *x = b[index as usize]);
        }
    }

    fn store(&self, structure: &Structure, part: &Part, b: &mut [f64]) {
        for rows in part.columns() {
            let places = self.x[rows.clone()].iter().zip(&structure.order[rows]);
            places.for_each(|(&x, &index)| b[index as usize] = x);
        }
    }

    /// Solves with a part's columns of L, and then of D.
    fn forward(&mut self, structure: &Structure, factors: &Factors, part: &Part) {
        let x = &mut self.x[..];
        for (column, entries) in thin_columns(structure, factors, part) {
            let known = x[column];
            entries.for_each(|(&row, value)| x[row as usize] -= known * value);
        }
        vectorized(
            #[inline(always)]
            || {
                for panel in &structure.panels[part.panels.clone()] {
                    let piece = gather(panel, x, &mut self.gathered);
                    forward(&factors.panels[panel.values()], panel.width(), piece);
                    panel
                        .rows
                        .iter()
                        .zip(&*piece)
                        .for_each(|(&row, &value)| x[row as usize] = value);
                }
                for rows in part.columns() {
                    let entries = x[rows.clone()].iter_mut().zip(&factors.inverses[rows]);
                    entries.for_each(|(x, inverse)| *x *= inverse);
                }
            },
        );
    }

    /// Solves with a part's rows of Lᵀ.
    fn backward(&mut self, structure: &Structure, factors: &Factors, part: &Part) {
        let x = &mut self.x[..];
        vectorized(
            #[inline(always)]
            || {
                for panel in structure.panels[part.panels.clone()].iter().rev() {
                    let piece = gather(panel, x, &mut self.gathered);
                    backward(&factors.panels[panel.values()], panel.width(), piece);
                    x[panel.columns.clone()].copy_from_slice(&piece[..panel.width()]);
                }
            },
        );
        for (column, entries) in thin_columns(structure, factors, part).rev() {
            let terms = entries.map(|(&row, value)| value * x[row as usize]);
            // The nearest row was solved last, so taking it last lets the other terms go ahead.
            x[column] = terms.rev().fold(x[column], |rest, term| rest - term);
        }
    }
}

/// Each thin column of a part, with its rows and values.
#[inline(always)]
fn thin_columns<'a>(
    structure: &'a Structure,
    factors: &'a Factors,
    part: &Part,
) -> impl DoubleEndedIterator<Item = (usize, impl DoubleEndedIterator<Item = (&'a u32, &'a f64)>)> {
    let (rows, values) = (&structure.thin.items[..], &factors.thin[..structure.thin.items.len()]);
    let spans = structure.thin.starts[part.thin.start..=part.thin.end].windows(2);
    part.thin.clone().zip(spans).map(move |(column, span)| {
        let span = span[0] as usize..span[1] as usize;
        (column, rows[span.clone()].iter().zip(&values[span]))
    })
}

#[inline(always)]
fn gather<'a>(panel: &Panel, x: &[f64], space: &'a mut [f64]) -> &'a mut [f64] {
    let part = &mut space[..panel.height()];
    part.iter_mut().zip(&panel.rows).for_each(|(value, &row)| *value = x[row as usize]);
    part
}

#[inline(always)]
fn forward(block: &[f64], width: usize, x: &mut [f64]) {
    let height = x.len();
    for first in (0..width).step_by(GROUP) {
        let end = width.min(first + GROUP);
        for column in first..end {
            (column + 1..end).for_each(|row| x[row] -= block[column * height + row] * x[column]);
        }
        let (known, rest) = x.split_at_mut(end);
        subtract_columns(rest, &block[first * height + end..], height, &known[first..]);
    }
}

#[inline(always)]
fn backward(block: &[f64], width: usize, x: &mut [f64]) {
    let height = x.len();
    let grouped = width - width % GROUP;
    for column in (grouped..width).rev() {
        let [sum] = dot_columns(&x[column + 1..], &block[column * height + column + 1..], height);
        x[column] -= sum;
    }
    for first in (0..grouped).step_by(GROUP).rev() {
        let end = first + GROUP;
        let sums: [f64; GROUP] = dot_columns(&x[end..], &block[first * height + end..], height);
        for column in (first..end).rev() {
            let within: f64 =
                (column + 1..end).map(|row| block[column * height + row] * x[row]).sum();
            x[column] -= sums[column - first] + within;
        }
    }
}
