//! Numbers as people and spreadsheets write them.

use super::Fault;
use crate::error::excerpt;

/// What programs write for a value that is not there, in lower case.
const MISSING: [&str; 10] = ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "?", "."];
/// What can only stand between thousands: spaces of several widths, and the Swiss apostrophe.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// The mark between the whole part of a number and its decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}

/// How the numbers of one file are written.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub decimal: Decimal,
    /// Whether the user gave the mark. Only then is the comma in 1,234 taken for thousands.
    pub is_given: bool,
}

impl Decimal {
    /// This mark, and the other.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// The value of a cell if this is the decimal mark.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        let (mark, other) = self.marks();
        let (sign, digits) = match cell.strip_prefix(['-', '−']) {
            Some(digits) => ("-", digits),
            None => ("", cell.strip_prefix('+').unwrap_or(cell)),
        };
        let (whole, rest) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
        let groups: Vec<_> = whole.split(|c| c == other || SPACERS.contains(&c)).collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !is_grouped || rest.contains(other) || whole.starts_with(['+', '-'])
        {
            return None;
        }
        let plain = [sign, &groups.concat(), &rest.replace(mark, ".").replace('−', "-")].concat();
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

impl Notation {
    pub const PLAIN: Self = Self { decimal: Decimal::Point, is_given: false };

    pub fn read(self, cell: &str) -> Result<f64, Fault> {
        let plain = match self.decimal {
            Decimal::Point => cell.parse().ok(),
            Decimal::Comma if cell.contains('.') => None,
            Decimal::Comma => cell.replacen(',', ".", 1).parse().ok(),
        };
        plain.filter(|value: &f64| value.is_finite()).map_or_else(|| self.read_unusual(cell), Ok)
    }

    #[cold]
    fn read_unusual(self, cell: &str) -> Result<f64, Fault> {
        require_present(cell)?;
        match self.decimal.parse(cell) {
            Some(_)
                if !self.is_given
                    && cell.contains(self.decimal.marks().1)
                    && is_ambiguous(cell) =>
            {
                Err(Fault::Decimal { found: excerpt(cell) })
            }
            Some(value) => Ok(value),
            None if !is_number(cell) => Err(Fault::syntax("a finite number", cell)),
            None if self.decimal == Decimal::Point => {
                Err(Fault::syntax("a number with a decimal point, like the others", cell))
            }
            None => Err(Fault::syntax("a number with a decimal comma, like the others", cell)),
        }
    }
}

/// The cell's value with a decimal point, and with a decimal comma.
pub fn readings(cell: &str) -> [Option<f64>; 2] {
    [Decimal::Point, Decimal::Comma].map(|decimal| decimal.parse(cell))
}

pub fn is_number(cell: &str) -> bool {
    readings(cell) != [None, None]
}

fn is_ambiguous(cell: &str) -> bool {
    matches!(readings(cell), [Some(first), Some(second)] if first != second)
}

/// Whether a cell could be a name: it is not a number, nor a failed attempt to give one.
pub fn is_word(cell: &str) -> bool {
    !is_number(cell) && require_present(cell).is_ok() && cell.parse::<f64>().is_err()
}

pub fn require_present(cell: &str) -> Result<(), Fault> {
    match MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell)) {
        true => Err(Fault::Missing { found: cell.into() }),
        false => Ok(()),
    }
}
