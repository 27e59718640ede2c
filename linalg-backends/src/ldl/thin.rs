//! The entry-by-entry work on thin columns.

use std::ops::Range;

use super::pivots::{PivotRule, Tally};
use super::structure::Structure;

/// The entries of L and D in the thin columns from some column on.
#[derive(Clone, Copy)]
pub struct Thin<T> {
    pub first: usize,
    pub values: T,
    pub pivots: T,
}

impl Thin<&[f64]> {
    /// Passes `subtract` each term that thin columns add below a pivot, with its row. Returns the
    /// pivot less its own terms, and the sum of all their magnitudes.
    #[inline(always)]
    pub fn update(
        self,
        structure: &Structure,
        column: usize,
        mut pivot: f64,
        mut subtract: impl FnMut(u32, f64),
    ) -> (f64, f64) {
        let (mut terms, offset) = (pivot.abs(), structure.thin.starts[self.first] as usize);
        for link in structure.links.get(column) {
            let (place, end) = (link.place as usize, link.end as usize);
            let values = &self.values[place - offset..end - offset];
            let weight = values[0] * self.pivots[link.column as usize - self.first];
            pivot -= weight * values[0];
            terms += (weight * values[0]).abs();
            for (&row, value) in structure.thin.items[place + 1..end].iter().zip(&values[1..]) {
                subtract(row, weight * value);
            }
        }
        (pivot, terms)
    }
}

impl Thin<&mut [f64]> {
    /// Computes these columns. `work` has an entry for each row, and is left all zero as it came.
    pub fn factor(
        self,
        columns: Range<usize>,
        (structure, matrix): (&Structure, &[f64]),
        rule: PivotRule,
        work: &mut [f64],
        tally: &mut Tally,
    ) {
        let Self { first, values, pivots } = self;
        let offset = structure.thin.starts[first] as usize;
        for column in columns {
            let entries = structure.matrix.get(column);
            let diagonal = matrix[entries[0].source as usize];
            let below =
                entries[1..].iter().map(|entry| (entry.index, matrix[entry.source as usize]));
            let span = structure.thin.span(column);
            let places = span.start - offset..span.end - offset;

            if structure.links.span(column).is_empty() {
                // A leaf of the tree, as most columns are, has the matrix's own pattern.
                let pivot = rule.accept(column, (diagonal, diagonal.abs()), below.clone(), tally);
                let inverse = pivot.recip();
                values[places].iter_mut().zip(below).for_each(|(l, (_, k))| *l = inverse * k);
                pivots[column - first] = pivot;
                continue;
            }
            below.for_each(|(row, value)| work[row as usize] = value);
            let done = Thin { first, values: &*values, pivots: &*pivots };
            let sum =
                done.update(structure, column, diagonal, |row, term| work[row as usize] -= term);
            let rows = &structure.thin.items[span];
            let below = rows.iter().map(|&row| (row, work[row as usize]));
            let pivot = rule.accept(column, sum, below, tally);
            let inverse = pivot.recip();
            for (&row, value) in rows.iter().zip(&mut values[places]) {
                *value = inverse * std::mem::take(&mut work[row as usize]);
            }
            pivots[column - first] = pivot;
        }
    }
}
