//! Splits text into rows of cells.

use std::collections::BTreeMap;

use csv::{Reader, ReaderBuilder, StringRecord};

use super::{Decimal, Fault};
use crate::ReadError;
use crate::text::line_number;

/// The form of a table is told from this many rows.
const SAMPLE_ROWS: usize = 100;
/// A decimal comma can pass for a delimiter, and a space can be anywhere, so those come last.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// The rows of a text that are not blank, one at a time.
pub struct Records<'a> {
    text: &'a str,
    start: usize,
    delimiter: u8,
    reader: Reader<&'a [u8]>,
    record: StringRecord,
    /// Where the present row starts in the text.
    pub offset: usize,
}

/// A copy of one row.
pub struct Row {
    pub offset: usize,
    /// Without the empty ones at the end.
    pub cells: Vec<String>,
    /// The number of cells, with those.
    pub length: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, start: usize, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        let reader = builder.from_reader(&text.as_bytes()[start..]);
        Self { text, start, delimiter, reader, record: StringRecord::new(), offset: start }
    }

    /// Moves to the next row, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, ReadError> {
        loop {
            let rest = &self.text[self.position()..];
            self.offset = self.text.len() - rest.trim_start_matches('\n').len();
            // Only a delimiter within a character can make the reader fail on text in memory.
            let unsplit = |_| Fault::syntax("a delimiter in ASCII", &self.delimiter.to_string());
            if !self.reader.read_record(&mut self.record).map_err(unsplit)? {
                return Ok(false);
            }
            // The reader lets an open quotation run on, and swallow the rows after it.
            let raw = &self.text[self.offset..self.position()];
            let may_run_on = self.record.as_slice().contains('\n') || self.is_cut_in_quotes(raw);
            if may_run_on && raw.matches('"').count() % 2 == 1 {
                return Err(Fault::Quote.at(self.line()));
            }
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
    }

    /// Whether a row that ends the text has a last cell that was opened with a quotation mark.
    fn is_cut_in_quotes(&self, raw: &str) -> bool {
        let opens_cell = |(before, _): (&str, &str)| {
            before.is_empty() || before.as_bytes().ends_with(&[self.delimiter])
        };
        !raw.ends_with('\n') && raw.rsplit_once('"').is_some_and(opens_cell)
    }

    /// The cells of the present row, trimmed.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        // The reader keeps the quotation marks of a cell that starts with a space.
        let cells = self.record.iter().map(|cell| cell.trim().trim_matches('"'));
        cells.filter(|cell| self.delimiter != b' ' || !cell.is_empty())
    }

    pub fn line(&self) -> usize {
        line_at(self.text, self.offset)
    }

    fn position(&self) -> usize {
        self.start + self.reader.position().byte() as usize
    }

    /// The first rows. A fault ends them early, and is met again when the table is read.
    pub fn sample(mut self) -> Vec<Row> {
        let mut rows = Vec::new();
        while rows.len() < SAMPLE_ROWS && self.advance().unwrap_or(false) {
            let mut cells: Vec<String> = self.cells().map(Into::into).collect();
            let length = cells.len();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            rows.push(Row { offset: self.offset, cells, length });
        }
        rows
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
    line_number(text.as_bytes(), offset)
}

/// The later half of some rows, which is clear of any title.
pub fn body(rows: &[Row]) -> &[Row] {
    &rows[rows.len() / 2..]
}

/// The first delimiter that splits most rows.
pub fn find_delimiter(text: &str, start: usize, decimal: Option<Decimal>) -> u8 {
    // Commas can be both the decimal mark and the delimiter only if the numbers are quoted.
    let has_quoted_comma = || text[start..].split('"').skip(1).step_by(2).any(|q| q.contains(','));
    let is_comma_taken = decimal == Some(Decimal::Comma) && !has_quoted_comma();
    let mut candidates = DELIMITERS.into_iter().filter(|&mark| !(is_comma_taken && mark == b','));
    let splits = |&delimiter: &u8| {
        let rows = Records::new(text, start, delimiter).sample();
        2 * body(&rows).iter().filter(|row| row.cells.len() > 1).count() > body(&rows).len()
    };
    candidates.find(splits).unwrap_or(if is_comma_taken { b';' } else { b',' })
}

/// The number of columns: that of most rows, less any that a delimiter at the end of each makes.
pub fn find_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    rows.iter().enumerate().for_each(|(place, row)| {
        let is_body = place >= rows.len() / 2;
        *counts.entry(row.length).or_insert(0) += usize::from(is_body || row.cells.len() > 1);
    });
    let usual = counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(length, _)| length);
    let widths = rows.iter().filter(|row| row.length == usual).map(|row| row.cells.len());
    widths.max().unwrap_or(0)
}
