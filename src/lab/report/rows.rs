//! Reads a CSV file by column name, a row at a time, since spectra can fill gigabytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use csv::ByteRecord;

use super::ReportError;

/// One line of a file. Its errors are causes, to which [`read_rows`] adds the place.
pub struct Row<'a> {
    header: &'a csv::StringRecord,
    cells: &'a ByteRecord,
}

impl Row<'_> {
    /// The text of a cell without the apostrophe that guards it from spreadsheets.
    pub fn text(&self, column: &str) -> String {
        let position = self.header.iter().position(|name| name == column);
        let cell = position.map_or(&[][..], |position| &self.cells[position]);
        String::from_utf8_lossy(cell.strip_prefix(b"'").unwrap_or(cell)).into_owned()
    }

    /// The number in a cell. An empty cell, an absent column and NaN all mean "not measured".
    pub fn number(&self, column: &str) -> Result<Option<f64>, String> {
        match self.text(column).trim() {
            "" => Ok(None),
            word => Ok(Some(parse(word, column)?).filter(|number| !number.is_nan())),
        }
    }

    /// The numbers in a cell that lists them with spaces between.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, String> {
        self.text(column).split_ascii_whitespace().map(|word| parse(word, column)).collect()
    }
}

fn parse(word: &str, column: &str) -> Result<f64, String> {
    word.parse().map_err(|_| format!("`{word:.40}` in the column `{column}` is not a number"))
}

/// Visits each row, and tells whether the last line was left out for lack of its end, as happens
/// while a sweep writes it.
pub fn read_rows(
    path: &Path,
    required: &[&str],
    mut visit: impl FnMut(Row) -> Result<(), String>,
) -> Result<bool, ReportError> {
    let unreadable = |cause| ReportError::Read { path: path.to_owned(), cause };
    let malformed = |line, cause| ReportError::Malformed { path: path.to_owned(), line, cause };
    let (file, length, ends_a_line) = open(path).map_err(unreadable)?;
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(file.take(length));
    let header = reader.headers().map_err(|error| malformed(1, error.to_string()))?.clone();

    let mut cells = ByteRecord::new();
    while reader.read_byte_record(&mut cells).map_err(|error| unreadable(error.into()))? {
        if let Some(column) = required.iter().find(|&&name| !header.iter().any(|h| h == name)) {
            return Err(malformed(1, format!("the column `{column}` is missing")));
        }
        if !ends_a_line && reader.position().byte() == length {
            return Ok(true);
        }
        let line = cells.position().map_or(0, csv::Position::line);
        if cells.len() != header.len() {
            let cause = format!("{} cells where the header has {}", cells.len(), header.len());
            return Err(malformed(line, cause));
        }
        visit(Row { header: &header, cells: &cells }).map_err(|cause| malformed(line, cause))?;
    }
    Ok(false)
}

/// The file, its present length, and whether a line ends there.
fn open(path: &Path) -> io::Result<(File, u64, bool)> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut last = [b'\n'];
    if length > 0 {
        file.seek(SeekFrom::Start(length - 1))?;
        file.read_exact(&mut last)?;
        file.rewind()?;
    }
    Ok((file, length, matches!(last, [b'\n' | b'\r'])))
}
