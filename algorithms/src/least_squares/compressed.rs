//! A sparse pattern whose values may be of any precision.

use super::Real;

/// A pattern by columns, and where each of a list of places stands in it.
pub(super) struct Compressed {
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
    slots: Vec<usize>,
}

impl Compressed {
    pub fn new(columns: usize, places: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut sorted: Vec<_> = places.enumerate().map(|(k, (i, j))| ((j, i), k)).collect();
        sorted.sort_unstable();
        let (mut starts, mut rows, mut slots) =
            (vec![0; columns + 1], Vec::new(), vec![0; sorted.len()]);
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (column, row) = same[0].0;
            same.iter().for_each(|&(_, k)| slots[k] = rows.len());
            rows.push(row);
            starts[column + 1] += 1;
        }
        (0..columns).for_each(|column| starts[column + 1] += starts[column]);
        Self { starts, rows, slots }
    }

    /// Overwrites `values` with the sums of the entries, which are in the order of the places.
    pub fn gather<T: Real>(&self, entries: impl Iterator<Item = T>, values: &mut [T]) {
        values.fill(T::of(0.0));
        self.slots.iter().zip(entries).for_each(|(&slot, entry)| values[slot] += entry);
    }
}
