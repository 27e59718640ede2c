//! The sections QUADOBJ, QSECTION and QMATRIX.

use karush_core::problem::MatrixInput;

use super::columns::Columns;
use super::matrix::{Entry, Matrix};
use super::record::{Record, finite_number};
use crate::error::excerpt;
use crate::warning::Warnings;
use crate::{Cause, ReadError};

/// Mirror entries may differ by this fraction, as those of a computed matrix do when printed.
const SYMMETRY_TOLERANCE: f64 = 1e-10;

#[derive(Default)]
pub struct Quadratic {
    entries: Vec<Entry>,
    /// Whether the entries stand under a header that promises both triangles.
    declared_full: bool,
}

impl Quadratic {
    pub fn read_entries<'a>(
        &mut self,
        record: &Record<'a>,
        full: bool,
        columns: &mut Columns<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        if full != self.declared_full && !self.entries.is_empty() {
            return Err(record.expected("all of Q under QMATRIX or all of it under QUADOBJ"));
        }
        self.declared_full = full;
        let fields = record.uncommented_among_names(3..4, |name| columns.is_known(name));
        if !matches!(fields.len(), 3 | 5) || fields[0].is_empty() {
            return Err(record.expected("two columns and a value"));
        }
        let line = record.line;
        let column = columns.mentioned(fields[0], line, warnings);
        for &[name, field] in fields[1..].as_chunks().0 {
            let value = finite_number(field)?;
            let row = columns.mentioned(name, line, warnings);
            self.entries.push(Entry { row, column, value, line });
        }
        Ok(())
    }

    /// The upper triangle of Q.
    pub fn finish(
        mut self,
        names: &[&str],
        warnings: &mut Warnings,
    ) -> Result<MatrixInput, ReadError> {
        // This order puts repeats together, earliest first, and each entry beside its mirror.
        self.entries.sort_unstable_by_key(|entry| (upper_place(entry), entry.row, entry.line));
        self.entries.dedup_by(|later, first| {
            let is_repeat = (later.row, later.column) == (first.row, first.column);
            if is_repeat {
                first.value += later.value;
                let message = "repeats an entry of Q, and the values are added";
                warnings.note(later.line, names[later.column], message);
            }
            is_repeat
        });
        let places = || self.entries.chunk_by(|a, b| upper_place(a) == upper_place(b));
        let mirrored = places().find(|place| place.len() == 2).map(latest);
        if let (Some(entry), false) = (mirrored, self.declared_full) {
            let message = "has an entry in both triangles of Q where one is expected, so the \
                           section is read like QMATRIX; some programs add the two";
            warnings.note(entry.line, names[entry.column], message);
        }

        let is_full = self.declared_full || mirrored.is_some();
        let mut upper = Matrix::default();
        for place in places() {
            let (column, row) = upper_place(&place[0]);
            let value =
                if is_full && row != column { agreed(place, names)? } else { place[0].value };
            upper.push(row, column, value);
        }
        Ok(upper.into_input((names.len(), names.len())))
    }
}

/// The column and the row that an entry, or its mirror, has in the upper triangle.
fn upper_place(entry: &Entry) -> (usize, usize) {
    (entry.row.max(entry.column), entry.row.min(entry.column))
}

/// Of an entry and its mirror, if it has one, that which the file gives last.
fn latest(place: &[Entry]) -> Entry {
    std::cmp::max_by_key(place[0], place[place.len() - 1], |entry| entry.line)
}

/// The value that an entry of a full matrix shares with its mirror.
fn agreed(place: &[Entry], names: &[&str]) -> Result<f64, ReadError> {
    let Entry { row, column, value, line } = latest(place);
    let mirror = place.iter().find(|entry| entry.row != row).map_or(0.0, |entry| entry.value);
    if (value - mirror).abs() <= SYMMETRY_TOLERANCE * value.abs() {
        return Ok(value + 0.5 * (mirror - value));
    }
    let (first, second) = (excerpt(names[column]), excerpt(names[row]));
    Err(Cause::Asymmetric { first, second, value, mirror }.at(line))
}
