//! Forward and backward substitution.

use super::factor::Factors;
use super::kernels::{GROUP, dot_columns, subtract_columns, vectorized};
use super::structure::{Panel, Structure};

impl Factors {
    /// Overwrites b with the solution of LDLᵀx = b, both in the matrix's own order.
    pub fn solve(&mut self, structure: &Structure, b: &mut [f64]) {
        let (x, inverses) = (&mut self.vector[..], &self.pivots.inverses[..]);
        let thin_column = |column| {
            let span = structure.thin.span(column);
            structure.thin.items[span.clone()].iter().zip(&self.thin[span])
        };
        x.iter_mut().zip(&structure.order).for_each(|(x, &index)| *x = b[index as usize]);

        for column in 0..structure.thin_count() {
            let known = x[column];
            thin_column(column).for_each(|(&row, value)| x[row as usize] -= known * value);
        }
        vectorized(
            #[inline(always)]
            || {
                for panel in &structure.panels {
                    let part = gather(panel, x, &mut self.gathered);
                    forward(&self.panels[panel.values()], panel.width(), part);
                    panel
                        .rows
                        .iter()
                        .zip(&*part)
                        .for_each(|(&row, &value)| x[row as usize] = value);
                }
                x.iter_mut().zip(inverses).for_each(|(x, inverse)| *x *= inverse);
                for panel in structure.panels.iter().rev() {
                    let part = gather(panel, x, &mut self.gathered);
                    backward(&self.panels[panel.values()], panel.width(), part);
                    x[panel.columns.clone()].copy_from_slice(&part[..panel.width()]);
                }
            },
        );
        for column in (0..structure.thin_count()).rev() {
            let terms = thin_column(column).map(|(&row, value)| value * x[row as usize]);
            // The nearest row was solved last, so taking it last lets the other terms go ahead.
            x[column] = terms.rev().fold(x[column], |rest, term| rest - term);
        }

        x.iter().zip(&structure.order).for_each(|(&x, &index)| b[index as usize] = x);
    }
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
