//! Choosing independent columns of a rectangular matrix, by sparse Gaussian elimination.

use std::collections::BTreeSet;

use karush_core::backend::LinearError;
use karush_core::operator::columns;
use karush_core::vector::largest_of;
use sprs::CsMat;

use super::{Interrupt, heed};

/// A pivot is at least this share of the largest entry in its row. The usual 0.1 suits a solve, but
/// lets the entries of B⁻¹N grow.
const THRESHOLD: f64 = 0.5;
/// A row that elimination has cut to this share of its size depends on the others.
const DEPENDENT: f64 = 1e-11;

type Row = Vec<(usize, f64)>;

/// The places `(row, column)` of the pivots of an LU factorization, one for each independent row.
/// Their rows and columns make a square matrix that is not singular.
///
/// Each pivot is in the shortest row left, and of its large entries it is the one in the shortest
/// column, which keeps the fill low in the manner of Markowitz.
pub fn independent_columns(
    matrix: &CsMat<f64>,
    interrupt: Interrupt,
) -> Result<Vec<(usize, usize)>, LinearError> {
    let mut active = Active::new(matrix);
    let sizes: Vec<_> = active.rows.iter().map(size).collect();
    let mut pivots = Vec::new();
    while let Some((_, i)) = active.queue.pop_first() {
        heed(interrupt)?;
        let row = std::mem::take(&mut active.rows[i]);
        row.iter().for_each(|&(j, _)| active.counts[j] -= 1);
        let greatest = size(&row);
        let large = row.iter().filter(|entry| entry.1.abs() >= THRESHOLD * greatest);
        let best = large.min_by(|a, b| {
            active.counts[a.0].cmp(&active.counts[b.0]).then(b.1.abs().total_cmp(&a.1.abs()))
        });
        if let Some(&pivot) = best.filter(|_| greatest > DEPENDENT * sizes[i]) {
            active.eliminate(&row, pivot);
            pivots.push((i, pivot.0));
        }
    }
    Ok(pivots)
}

fn size(row: &Row) -> f64 {
    largest_of(row.iter().map(|entry| entry.1))
}

/// What is left to eliminate.
struct Active {
    /// The entries of each row, by increasing column. A finished row has none.
    rows: Vec<Row>,
    /// For each column the rows that have had an entry in it, and the number that still do.
    members: Vec<Vec<usize>>,
    counts: Vec<usize>,
    /// The unfinished rows, by length.
    queue: BTreeSet<(usize, usize)>,
}

impl Active {
    fn new(matrix: &CsMat<f64>) -> Self {
        let (mut rows, mut members) = (vec![Row::new(); matrix.rows()], Vec::new());
        for (j, (indices, values)) in columns(matrix).enumerate() {
            indices.iter().zip(values).for_each(|(&i, &value)| rows[i].push((j, value)));
            members.push(indices.to_vec());
        }
        let queue = rows.iter().map(Vec::len).zip(0..).collect();
        Self { rows, counts: members.iter().map(Vec::len).collect(), members, queue }
    }

    /// Clears the pivot's column from every other row.
    fn eliminate(&mut self, source: &Row, (column, pivot): (usize, f64)) {
        for i in std::mem::take(&mut self.members[column]) {
            let row = &mut self.rows[i];
            let Ok(place) = row.binary_search_by_key(&column, |entry| entry.0) else { continue };
            self.queue.remove(&(row.len(), i));
            let (factor, kept) = (row.remove(place).1 / pivot, row.len());
            for &(j, value) in source.iter().filter(|entry| entry.0 != column && factor != 0.0) {
                if let Ok(place) = row[..kept].binary_search_by_key(&j, |entry| entry.0) {
                    row[place].1 -= factor * value;
                } else {
                    row.push((j, -factor * value));
                    self.members[j].push(i);
                    self.counts[j] += 1;
                }
            }
            row.sort_by_key(|entry| entry.0);
            self.queue.insert((row.len(), i));
        }
    }
}
