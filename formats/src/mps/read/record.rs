//! Splits a line into its fields, and reads numbers.

use std::ops::Range;

use crate::Cause;
use crate::mps::{FIELD_STARTS, Form};

/// The longest record has five fields. One more shows whether a comment or junk follows.
const MAX_FIELDS: usize = 6;

/// Far more than the 17 digits, sign and exponent that a double needs.
const MAX_FORTRAN_NUMBER: usize = 64;

/// One line of a file, with its fields borrowed from the text.
pub struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    pub form: Form,
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Record<'a> {
    fn empty(line: usize, text: &'a str, form: Form) -> Self {
        Self { line, text, form, fields: [""; MAX_FIELDS], count: 0 }
    }

    /// Splits at blanks.
    pub fn free(line: usize, text: &'a str) -> Self {
        let mut record = Self::empty(line, text, Form::Free);
        record.push_words(text);
        record
    }

    /// Splits by position. Blank fields are left out, except the first name, whose absence has a
    /// meaning. From the first field that does not keep to its place, blanks separate the rest.
    pub fn fixed(line: usize, text: &'a str) -> Self {
        let mut record = Self::empty(line, text, Form::Fixed);
        let (mut rest, mut position) = (text, 0);
        for (index, &next_start) in FIELD_STARTS[1..].iter().enumerate() {
            let end = rest.char_indices().nth(next_start - position);
            let (place, after) = rest.split_at(end.map_or(rest.len(), |(end, _)| end));
            let field = place.trim_ascii();
            let is_name = matches!(index, 1 | 2 | 4);
            let overflows = !after.is_empty() && !place.ends_with(' ');
            if overflows || field.contains('\t') || (!is_name && field.contains(' ')) {
                break;
            }
            if !field.is_empty() || index == 1 {
                record.push(field);
            }
            (rest, position) = (after, next_start);
        }
        record.push_words(rest);
        record
    }

    fn push(&mut self, field: &'a str) {
        self.fields[self.count] = field;
        self.count += 1;
    }

    fn push_words(&mut self, text: &'a str) {
        for word in text.split_ascii_whitespace().take(MAX_FIELDS - self.count) {
            self.push(word);
        }
    }

    pub fn fields(&self) -> &[&'a str] {
        &self.fields[..self.count]
    }

    pub fn is_indented(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_whitespace())
    }

    /// The fields before a trailing comment, which follows at least `required` of them.
    pub fn uncommented(&self, required: usize) -> &[&'a str] {
        self.uncommented_among_names(required..required, |_| false)
    }

    /// The same where the fields in `names` may be names, which can also start with `$` or `*`.
    /// An unknown one with a number after it is kept, since it may well be a misspelt name.
    pub fn uncommented_among_names(
        &self,
        names: Range<usize>,
        is_known: impl Fn(&str) -> bool,
    ) -> &[&'a str] {
        let fields = self.fields();
        let is_name = |index: usize| {
            let has_value = fields.get(index + 1).is_some_and(|next| number(next).is_ok());
            index < names.end && (is_known(fields[index]) || (fields[index].len() > 1 && has_value))
        };
        let comment = (names.start..fields.len())
            .find(|&index| fields[index].starts_with(['$', '*']) && !is_name(index));
        &fields[..comment.unwrap_or(fields.len())]
    }

    /// The error for a line of the wrong shape.
    pub fn expected(&self, shape: &'static str) -> Cause {
        Cause::syntax(shape, self.text)
    }
}

/// The entry of a table of upper-case keywords for a word in any case.
pub fn keyword<T: Copy>(word: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(key, _)| key.eq_ignore_ascii_case(word)).map(|&(_, meaning)| meaning)
}

/// A number, which may be infinite but is never NaN.
pub fn number(field: &str) -> Result<f64, Cause> {
    let value = field.parse().ok().or_else(|| fortran_number(field));
    value.filter(|value| !value.is_nan()).ok_or_else(|| Cause::syntax("a number", field))
}

pub fn finite_number(field: &str) -> Result<f64, Cause> {
    match number(field)? {
        value if value.is_finite() => Ok(value),
        _ => Err(Cause::value(field, "only a bound can be infinite")),
    }
}

/// A number with a D for its exponent, such as `1.5D-3`.
fn fortran_number(field: &str) -> Option<f64> {
    let mut buffer = [0; MAX_FORTRAN_NUMBER];
    let copy = buffer.get_mut(..field.len())?;
    copy.copy_from_slice(field.as_bytes());
    copy[field.find(['D', 'd'])?] = b'e';
    str::from_utf8(copy).ok()?.parse().ok()
}
