//! The CSV files of an experiment. Every row is one line, so a torn row is easy to tell.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

const KEY: [&str; 4] = ["problem", "algorithm", "formulation", "backend"];

pub const RESULTS: Table = Table {
    file: "results.csv",
    columns: "status reason objective iterations seconds variables rows order factor_entries \
        factorizations solves refinements krylov_iterations analysis_seconds assemble_seconds \
        factor_seconds solve_seconds condition condition_kind",
};

pub const ITERATIONS: Table = Table {
    file: "iterations.csv",
    columns: "iteration phase objective primal dual gap mu step_primal step_dual condition \
        condition_kind positive negative zero negative_min negative_max positive_min positive_max \
        bound_negative_min bound_negative_max bound_positive_min bound_positive_max \
        limit_negative_min limit_negative_max limit_positive_min limit_positive_max \
        backward_error replaced_pivots factor_entries factorizations solves krylov_iterations \
        refinements assemble_seconds factor_seconds solve_seconds",
};

pub const SPECTRA: Table = Table { file: "spectra.csv", columns: "iteration eigenvalues" };

/// The cells that name a run, as they stand in the files.
pub type Key = [String; 4];

/// Cells by the name of their column. A table takes those that it has a column for.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    pub fn get(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    pub fn count(&mut self, column: &str, value: usize) {
        self.0.insert(column.into(), value.to_string());
    }

    /// A number that reads back exactly.
    pub fn number(&mut self, column: &str, value: f64) {
        self.0.insert(column.into(), format!("{value:?}"));
    }

    pub fn text(&mut self, column: &str, value: impl ToString) {
        self.0.insert(column.into(), cell(&value.to_string()));
    }
}

/// Text on one line, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn cell(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\'']);
    let mut cell = String::from(if is_formula { "'" } else { "" });
    for character in text.chars() {
        match character.is_control() {
            true => cell.extend(character.escape_unicode()),
            false => cell.push(character),
        }
    }
    cell
}

pub struct Table {
    pub file: &'static str,
    /// Those after the key.
    columns: &'static str,
}

impl Table {
    fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.columns.split_whitespace()
    }

    pub fn header(&self) -> String {
        KEY.into_iter().chain(self.columns()).collect::<Vec<_>>().join(",") + "\n"
    }

    pub fn write<'a>(
        &self,
        sink: impl Write,
        key: &Key,
        rows: impl IntoIterator<Item = &'a Row>,
    ) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(sink);
        for row in rows {
            let cells = self.columns().map(|column| row.get(column));
            writer.write_record(key.iter().map(String::as_str).chain(cells))?;
        }
        writer.flush()
    }

    /// Visits each row that this table has in a folder, with its key and its line. A last line with
    /// no end was cut off while it was written, and is passed over.
    pub fn read(
        &self,
        folder: &Path,
        mut visit: impl FnMut(Key, &csv::StringRecord, &[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = folder.join(self.file);
        if !path.try_exists()? {
            return Ok(());
        }
        let (mut file, mut line) = (BufReader::new(File::open(&path)?), Vec::new());
        let (header, mut record) = (self.header(), csv::StringRecord::new());
        for number in 1.. {
            line.clear();
            file.read_until(b'\n', &mut line)?;
            if !line.ends_with(b"\n") {
                break;
            }
            let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(&*line);
            let is_sound = reader.read_record(&mut record).is_ok_and(|is_row| is_row)
                && record.len() == KEY.len() + self.columns().count()
                && (number > 1 || record.iter().eq(header.trim_end().split(',')));
            if !is_sound {
                let cause =
                    format!("{}, line {number}, is not as compare wrote it", path.display());
                return Err(io::Error::other(cause));
            }
            if number > 1 {
                visit(std::array::from_fn(|index| record[index].into()), &record, &line)?;
            }
        }
        Ok(())
    }
}
