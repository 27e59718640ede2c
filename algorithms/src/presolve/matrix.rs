//! The constraint matrix while it shrinks, readable by rows and by columns.

use std::ops::Range;

use karush_core::operator::columns;
use sprs::CsMat;

use super::sum::Sum;

/// An index along a row or a column, and the value there.
pub(super) type Term = (usize, f64);

/// The column of an entry that has been removed.
const GONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    column: u32,
    value: f64,
}

/// Where a row or column is stored, and how many of those entries remain.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    start: usize,
    end: usize,
    pub count: usize,
}

impl Line {
    /// The cost of reading the line, which passes over the removed entries too.
    pub fn work(self) -> usize {
        self.end - self.start
    }

    fn span(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Entries lie row after row and never move. A column is a list of their places.
pub(super) struct Matrix {
    entries: Vec<Entry>,
    places: Vec<u32>,
    pub rows: Vec<Line>,
    pub columns: Vec<Line>,
    /// While columns are merged, the place of the target's entry in each row. Otherwise `GONE`.
    place_in_row: Vec<u32>,
}

impl Matrix {
    /// Copies a matrix, unless it is too large for 32-bit indices.
    pub fn new(source: &CsMat<f64>, keep_zeros: bool) -> Option<Self> {
        if source.nnz().max(source.rows()).max(source.cols()) >= GONE as usize {
            return None;
        }
        let mut rows = vec![Line::default(); source.rows()];
        for &row in source.indices() {
            rows[row].end += 1;
        }
        let mut start = 0;
        for line in &mut rows {
            (line.start, line.end, start) = (start, start, start + line.end);
        }
        let mut entries = vec![Entry { row: 0, column: GONE, value: 0.0 }; source.nnz()];
        let mut places = Vec::with_capacity(source.nnz());
        let copy_column = |(column, (indices, values)): (usize, (&[usize], &[f64]))| {
            let start = places.len();
            for (&row, &value) in indices.iter().zip(values) {
                if keep_zeros || value != 0.0 {
                    let place = rows[row].end;
                    entries[place] = Entry { row: row as u32, column: column as u32, value };
                    places.push(place as u32);
                    rows[row].end += 1;
                }
            }
            Line { start, end: places.len(), count: places.len() - start }
        };
        let columns = columns(source).enumerate().map(copy_column).collect();
        for line in &mut rows {
            line.count = line.work();
        }
        Some(Self { entries, places, rows, columns, place_in_row: Vec::new() })
    }

    pub fn entry_count(&self) -> usize {
        self.rows.iter().map(|line| line.count).sum()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Term> {
        let entries = self.entries[self.rows[row].span()].iter();
        entries.filter(|entry| entry.column != GONE).map(|e| (e.column as usize, e.value))
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = Term> {
        let places = self.places[self.columns[column].span()].iter();
        let entries = places.map(|&place| self.entries[place as usize]);
        entries.filter(|entry| entry.column != GONE).map(|e| (e.row as usize, e.value))
    }

    /// Empties a row, and shows each term that it had.
    pub fn clear_row(&mut self, row: usize, mut visit: impl FnMut(Term)) {
        for entry in &mut self.entries[std::mem::take(&mut self.rows[row]).span()] {
            if entry.column != GONE {
                self.columns[entry.column as usize].count -= 1;
                visit((entry.column as usize, entry.value));
                entry.column = GONE;
            }
        }
    }

    /// Empties a column, and shows each term that it had.
    pub fn clear_column(&mut self, column: usize, mut visit: impl FnMut(Term)) {
        for &place in &self.places[std::mem::take(&mut self.columns[column]).span()] {
            let entry = &mut self.entries[place as usize];
            if entry.column != GONE {
                self.rows[entry.row as usize].count -= 1;
                visit((entry.row as usize, entry.value));
                entry.column = GONE;
            }
        }
    }

    /// Adds `factor` times the source column to the target, and empties the source. Its entries
    /// are reused for the fill, so no row grows.
    pub fn merge_columns(&mut self, source: usize, factor: f64, target: usize) {
        self.place_in_row.resize(self.rows.len(), GONE);
        let start = self.places.len();
        for slot in self.columns[target].span() {
            let place = self.places[slot];
            if self.entries[place as usize].column != GONE {
                self.place_in_row[self.entries[place as usize].row as usize] = place;
                self.places.push(place);
            }
        }
        for slot in std::mem::take(&mut self.columns[source]).span() {
            self.move_entry(self.places[slot], factor, target);
        }
        for &place in &self.places[start..] {
            self.place_in_row[self.entries[place as usize].row as usize] = GONE;
        }
        (self.columns[target].start, self.columns[target].end) = (start, self.places.len());
    }

    fn move_entry(&mut self, place: u32, factor: f64, target: usize) {
        let Entry { row, column, value } = self.entries[place as usize];
        if column == GONE {
            return;
        }
        let twin = self.place_in_row[row as usize];
        if twin == GONE {
            let moved = Entry { row, column: target as u32, value: factor * value };
            self.entries[place as usize] = moved;
            self.places.push(place);
            self.columns[target].count += 1;
            return;
        }
        self.entries[place as usize].column = GONE;
        self.rows[row as usize].count -= 1;
        let twin = &mut self.entries[twin as usize];
        twin.value = Sum::new(twin.value).plus(factor * value).get();
        if twin.value == 0.0 {
            twin.column = GONE;
            self.rows[row as usize].count -= 1;
            self.columns[target].count -= 1;
        }
    }
}
