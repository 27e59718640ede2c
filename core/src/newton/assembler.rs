//! Lets a formulation write its matrix entry by entry, at the cost of one indexed add each.

use sprs::CsMat;

use crate::backend::{Allowance, LinearError};
use crate::operator::columns;

/// Past this many, places are only counted until it is known that all of them fit.
const UNCHECKED_PLACES: usize = 1 << 22;
/// The most that one place takes: itself, two sorted indices, its row and its value.
const PLACE_BYTES: usize = 40;

/// Collects the entries of a square matrix.
///
/// The first pass only records where the entries go. Each later pass must visit the same places
/// in the same order, and drops its values straight into the compressed columns. Entries in one
/// place are summed. Of a symmetric matrix, give each pair of mirror entries once, in either
/// triangle.
#[derive(Clone, Debug)]
pub struct Assembler {
    is_symmetric: bool,
    matrix: CsMat<f64>,
    /// The places of the first pass, until it ends.
    recorded: Option<Vec<(usize, usize)>>,
    /// How many places that pass may record. It counts the rest in `next`.
    room: usize,
    /// For each entry of a pass, its index among the matrix's values.
    slots: Vec<u32>,
    next: usize,
}

impl Assembler {
    /// Records the places that `write` visits in a matrix of this order.
    pub fn record(
        order: usize,
        is_symmetric: bool,
        write: impl FnMut(&mut Self) -> Result<(), LinearError>,
    ) -> Result<Self, LinearError> {
        Self::record_within(&Allowance::UNLIMITED, order, is_symmetric, write)
    }

    /// The same, unless the matrix would not fit. A large one is written twice, first to count it.
    pub(super) fn record_within(
        allowance: &Allowance,
        order: usize,
        is_symmetric: bool,
        mut write: impl FnMut(&mut Self) -> Result<(), LinearError>,
    ) -> Result<Self, LinearError> {
        // Backends count on a full diagonal.
        let recorded = Some((0..order).map(|row| (row, row)).collect());
        let (matrix, room) = (CsMat::zero((0, 0)), UNCHECKED_PLACES);
        let mut assembler = Self { is_symmetric, matrix, recorded, room, slots: vec![], next: 0 };
        write(&mut assembler)?;
        let mut places = assembler.recorded.take().unwrap_or_default();
        let count = places.len() + assembler.next;
        allowance.require_memory(count, PLACE_BYTES)?;
        if u32::try_from(count).is_err() {
            return Err(LinearError::too_large(count));
        }
        if count > places.len() {
            allowance.require_time()?;
            places.truncate(order);
            places.reserve_exact(count - order);
            (assembler.recorded, assembler.room) = (Some(places), count);
            write(&mut assembler)?;
            places = assembler.recorded.take().unwrap_or_default();
            allowance.require_time()?;
        }
        if let Some((row, column)) = places.iter().find(|&&(i, j)| i.max(j) >= order) {
            let reason = format!("entry ({row}, {column}) lies outside a matrix of order {order}");
            return Err(LinearError::Other(reason));
        }
        (assembler.matrix, assembler.slots) = compress((order, order), &places);
        Ok(assembler)
    }

    /// Replaces the values by those that `write` adds.
    pub fn refill(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), LinearError>,
    ) -> Result<(), LinearError> {
        self.matrix.data_mut().fill(0.0);
        self.next = self.matrix.cols();
        write(self)?;
        if self.next == self.slots.len() {
            return Ok(());
        }
        let (now, before) = (self.next - self.matrix.cols(), self.slots.len() - self.matrix.cols());
        Err(LinearError::Other(format!(
            "the formulation wrote {now} entries, but {before} at first: its pattern must not change"
        )))
    }

    /// The matrix by columns. Of a symmetric one, the upper triangle.
    pub fn matrix(&self) -> &CsMat<f64> {
        &self.matrix
    }

    /// Adds one entry.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.extend([(row, column, value)]);
    }

    /// Adds `(row, column, value)` entries.
    #[inline]
    pub fn extend(&mut self, entries: impl IntoIterator<Item = (usize, usize, f64)>) {
        if let Some(places) = &mut self.recorded {
            if places.len() >= self.room {
                self.next += entries.into_iter().count();
                return;
            }
            let mirror = self.is_symmetric;
            let place = |(i, j, _)| if mirror && i > j { (j, i) } else { (i, j) };
            return places.extend(entries.into_iter().map(place));
        }
        let (values, slots, mut next) = (self.matrix.data_mut(), &self.slots[..], self.next);
        entries.into_iter().for_each(|(.., value)| {
            if let Some(&slot) = slots.get(next) {
                values[slot as usize] += value;
            }
            next += 1;
        });
        self.next = next;
    }

    /// Adds values along the diagonal, from the row `first` down.
    pub fn add_diagonal(&mut self, first: usize, values: impl IntoIterator<Item = f64>) {
        self.extend(values.into_iter().enumerate().map(|(i, value)| (first + i, first + i, value)));
    }

    /// Adds one entry for each of `block`'s: the one that `place` makes of `(row, column, value)`.
    pub fn add_block(
        &mut self,
        block: &CsMat<f64>,
        place: impl Fn(usize, usize, f64) -> (usize, usize, f64),
    ) {
        let place = &place;
        self.extend(columns(block).enumerate().flat_map(|(column, (rows, values))| {
            rows.iter().zip(values).map(move |(&row, &value)| place(row, column, value))
        }));
    }
}

/// The pattern that holds these places, and the slot of each. Two counting sorts take linear time.
pub(crate) fn compress(
    (height, width): (usize, usize),
    places: &[(usize, usize)],
) -> (CsMat<f64>, Vec<u32>) {
    let by_row = sort_by_key(height, 0..places.len() as u32, |entry| places[entry].0);
    let by_column = sort_by_key(width, by_row.iter().copied(), |entry| places[entry].1);

    let mut slots = by_row;
    let (mut starts, mut rows) = (vec![0; width + 1], Vec::with_capacity(places.len()));
    let mut previous = None;
    for entry in by_column {
        let (row, column) = places[entry as usize];
        if previous.replace((row, column)) != Some((row, column)) {
            rows.push(row);
            starts[column + 1] = rows.len();
        }
        slots[entry as usize] = rows.len() as u32 - 1;
    }
    (0..width).for_each(|column| starts[column + 1] = starts[column + 1].max(starts[column]));
    let values = vec![0.0; rows.len()];
    (CsMat::new_csc((height, width), starts, rows, values), slots)
}

fn sort_by_key(
    key_count: usize,
    entries: impl ExactSizeIterator<Item = u32> + Clone,
    key: impl Fn(usize) -> usize,
) -> Vec<u32> {
    let mut next = vec![0_u32; key_count + 1];
    entries.clone().for_each(|entry| next[key(entry as usize) + 1] += 1);
    (0..key_count).for_each(|key| next[key + 1] += next[key]);
    let mut sorted = vec![0; entries.len()];
    for entry in entries {
        let next = &mut next[key(entry as usize)];
        sorted[*next as usize] = entry;
        *next += 1;
    }
    sorted
}
