//! Finds the form of a delimited table: its titles, its header and its decimal mark.

use super::number::{Notation, is_number, is_word, readings};
use super::records::{Records, Row, body, find_delimiter, find_width, line_at};
use super::{Decimal, Dialect, Fault};
use crate::ReadError;
use crate::error::excerpt;
use crate::warning::Warnings;

/// A first row of 0, 1, 2 and so on is remarked on if it is at least this long.
const SUSPICIOUS_COUNT: usize = 3;

pub struct Layout {
    pub delimiter: u8,
    /// Where the first row of data starts in the text.
    pub start: usize,
    pub width: usize,
    pub names: Option<Vec<String>>,
    pub notation: Notation,
}

/// The first rows of a table.
struct Sample<'a> {
    text: &'a str,
    rows: &'a [Row],
    /// For each column, whether it holds numbers.
    is_numeric: Vec<bool>,
}

impl Layout {
    pub fn find(
        text: &str,
        start: usize,
        dialect: &Dialect,
        warnings: &mut Warnings,
    ) -> Result<Self, ReadError> {
        let (start, declared) = declared_delimiter(text, start);
        let detect = || find_delimiter(text, start, dialect.decimal);
        let delimiter = dialect.delimiter.or(declared).unwrap_or_else(detect);
        let rows = Records::new(text, start, delimiter).sample();
        let width = find_width(&rows);
        let whole_rows = || body(&rows).iter().filter(|row| row.cells.len() <= width);
        let has_number = |j| {
            whole_rows().any(|row| row.cells.get(j).is_some_and(|cell: &String| is_number(cell)))
        };
        let sample = Sample { text, rows: &rows, is_numeric: (0..width).map(has_number).collect() };
        if !sample.is_numeric.contains(&true) && dialect.header.is_none() {
            let mut records = Records::new(text, start, delimiter);
            while records.advance()? {}
            return Err(sample.without_numbers());
        }

        let (names, first) = sample.heading(dialect.header, warnings)?;
        let start = rows.get(first).ok_or(Fault::NoRows)?.offset;
        let mut layout = Self { delimiter, start, width, names, notation: Notation::PLAIN };
        layout.notation = match dialect.decimal {
            Some(decimal) => Notation { decimal, is_given: true },
            None => Notation { decimal: layout.find_decimal(text)?, is_given: false },
        };
        Ok(layout)
    }

    /// The mark of the first number that can be read in only one way, or else the one that goes
    /// with the delimiter.
    fn find_decimal(&self, text: &str) -> Result<Decimal, ReadError> {
        let usual = if self.delimiter == b';' { Decimal::Comma } else { Decimal::Point };
        let giveaway = if self.delimiter == b',' { '"' } else { ',' };
        if usual == Decimal::Point && !text[self.start..].contains(giveaway) {
            return Ok(usual);
        }
        let mut records = Records::new(text, self.start, self.delimiter);
        while records.advance()? {
            for cell in records.cells().filter(|cell| cell.contains(['.', ','])) {
                match readings(cell) {
                    [Some(_), None] => return Ok(Decimal::Point),
                    [None, Some(_)] => return Ok(Decimal::Comma),
                    _ => {}
                }
            }
        }
        Ok(usual)
    }
}

/// Excel reads a first line such as `sep=;`. Returns where the table starts, and that delimiter.
fn declared_delimiter(text: &str, start: usize) -> (usize, Option<u8>) {
    match text.as_bytes()[start..] {
        [b's', b'e', b'p', b'=', delimiter, b'\n', ..] => {
            (start + "sep=;\n".len(), Some(delimiter))
        }
        _ => (start, None),
    }
}

impl Sample<'_> {
    fn line(&self, row: &Row) -> usize {
        line_at(self.text, row.offset)
    }

    /// The names, if there are any, and the index of the first row of data.
    fn heading(
        &self,
        given: Option<bool>,
        warnings: &mut Warnings,
    ) -> Result<(Option<Vec<String>>, usize), ReadError> {
        let width = self.is_numeric.len();
        let is_title = |row: &&Row| {
            let first = row.cells.iter().find(|cell| !cell.is_empty());
            is_comment(row) || row.cells.len() != width && first.is_some_and(|cell| is_word(cell))
        };
        let mut titles = self.rows.iter().take_while(is_title).count();
        let first = self.rows.get(titles).ok_or(Fault::NoRows)?;
        let mut header = given.map_or_else(|| self.is_header(first), Ok)?.then_some(first);
        if header.is_none() {
            // With no header below it, what looks like a title may be a damaged row or header.
            let is_doubtful = |row: &Row| {
                let is_one_short = row.cells.len() > 1 && row.cells.len() + 1 == width;
                let has_number = row.cells.iter().any(|cell| is_number(cell));
                !is_comment(row) && (has_number || is_one_short && given.is_none())
            };
            titles = self.rows[..titles].iter().position(is_doubtful).unwrap_or(titles);
            // NumPy writes its header as a comment.
            let comment = self.rows[..titles].last().filter(|row| row.cells.len() == width);
            if let Some(comment) = comment.filter(|_| given.is_none()) {
                (header, titles) = (Some(comment), titles - 1);
            }
        }

        for title in self.rows[..titles].iter().filter(|row| !is_comment(row)) {
            warnings.note(
                self.line(title),
                &title.cells.join(" "),
                "is taken for a title, and passed over",
            );
        }
        let is_count = first.cells.len() >= SUSPICIOUS_COUNT && counts_up(first.cells.iter());
        if header.is_none() && given.is_none() && is_count {
            let message = "is taken for data; if it numbers the columns, say that it is a header \
                           (in the command, --header yes)";
            warnings.note(self.line(first), &first.cells.join(" "), message);
        }
        if header.is_none() && first.length > width {
            let message =
                "ends in an empty cell, as all rows do, so that is not counted as a column";
            warnings.note(self.line(first), &first.cells.join(" "), message);
        }
        let names = header.map(|row| {
            let name = |j| {
                row.cells.get(j).map_or("", |name: &String| name.trim_start_matches(['#', ' ']))
            };
            (0..width).map(|j| name(j).into()).collect()
        });
        Ok((names, titles + usize::from(header.is_some())))
    }

    /// A header has words above the numbers. A row with both could be data with a slip in it.
    fn is_header(&self, row: &Row) -> Result<bool, ReadError> {
        let above_numbers =
            || row.cells.iter().zip(&self.is_numeric).enumerate().filter(|(_, (_, is))| **is);
        let word = above_numbers().find(|(_, (cell, _))| is_word(cell));
        let numbers: Vec<_> =
            above_numbers().map(|(_, (cell, _))| cell).filter(|cell| is_number(cell)).collect();
        match (word, &numbers[..]) {
            (None, _) => Ok(false),
            (Some(_), []) => Ok(true),
            // Pandas numbers the columns that have no name.
            (Some(_), [_, _, ..]) if counts_up(numbers.iter().copied()) => Ok(true),
            (Some((column, (text, _))), [number, ..]) => {
                let fault = Fault::Header { text: excerpt(text), number: excerpt(number) };
                Err(fault.at(self.line(row)).in_column(column, None))
            }
        }
    }

    /// The error for a table in which no column holds numbers.
    fn without_numbers(&self) -> ReadError {
        match self.rows {
            [_, .., last] => {
                Fault::syntax("a row with numbers", &last.cells.join(" ")).at(self.line(last))
            }
            _ => Fault::NoRows.into(),
        }
    }
}

/// A line that starts with `#`, unless it is a row that starts with a spreadsheet's error value.
fn is_comment(row: &Row) -> bool {
    let first = &row.cells[0];
    let is_error_value = first == "#N/A" || first.ends_with(['!', '?']) && !first.contains(' ');
    first.starts_with('#') && !is_error_value
}

fn counts_up<'a>(cells: impl Iterator<Item = &'a String>) -> bool {
    cells.enumerate().all(|(count, cell)| *cell == count.to_string())
}
