//! Walks through the lines of a file and hands each to its section.

mod bounds;
mod columns;
mod matrix;
mod names;
mod quadratic;
mod record;
mod rows;
mod section;

use karush_core::problem::{QuadraticProgram, Sense, Stored};

use self::columns::Columns;
use self::quadratic::Quadratic;
use self::record::{Record, keyword};
use self::rows::{Role, Rows};
use self::section::{QUADRATIC_CONSTRAINT, Section};
use super::{File, Form};
use crate::text::Text;
use crate::warning::Warnings;
use crate::{Cause, Limits, ReadError};

const REPEATED: &str = "gives a value for the second time; the first one counts";
const FURTHER_SET: &str = "is not the first set of its section, and is ignored";
const INFINITE_INWARD: &str = "a bound can be infinite (1e20 or more) only on its own side";

const SENSES: &[(&str, Sense)] = &[
    ("MIN", Sense::Minimize),
    ("MINIMIZE", Sense::Minimize),
    ("MINIMISE", Sense::Minimize),
    ("MAX", Sense::Maximize),
    ("MAXIMIZE", Sense::Maximize),
    ("MAXIMISE", Sense::Maximize),
];

/// PuLP states the sense in this comment and nowhere else.
const MAXIMIZE_COMMENT: &str = "*SENSE:Maximize";

/// Free form comes first because it also reads fixed files, unless they have spaces in names or
/// leave a column's name blank. If both fail, the one that got further is likely the right one.
pub fn either_form(text: &Text, limits: Limits) -> Result<File, ReadError> {
    if text.content.trim_ascii().is_empty() {
        return Err(Cause::Empty.into());
    }
    let reader = Reader::scan(text, Form::Free).or_else(|free| {
        let further = |fixed: ReadError| {
            if fixed.line > free.line { fixed.in_fixed_form(free.line) } else { free }
        };
        Reader::scan(text, Form::Fixed).map_err(further)
    })?;
    limits.check_dimension(reader.rows.count(), "rows")?;
    limits.check_dimension(reader.columns.names().len(), "variables")?;
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    name: &'a str,
    sense: Option<Sense>,
    maximize_comment_line: Option<usize>,
    rows: Rows<'a>,
    columns: Columns<'a>,
    quadratic: Quadratic,
    has_rows: bool,
    has_columns: bool,
    warnings: Warnings,
}

impl<'a> Reader<'a> {
    fn scan(text: &'a Text, form: Form) -> Result<Self, ReadError> {
        let mut reader = Self { warnings: text.warnings.clone(), ..Self::default() };
        let (mut section, mut header) = (Section::Start, Record::free(0, ""));
        let mut lines = (1..).zip(lines(&text.content));
        while let Some((line, text)) = lines.next() {
            if text.starts_with('*') {
                reader.read_comment(line, text);
                continue;
            }
            let record = Record::free(line, text);
            if record.fields().is_empty() {
                continue;
            }
            let here = |cause: Cause| cause.at(line);
            match (section.opened_by(&record).map_err(here)?, section) {
                (Some(next), _) => {
                    section = reader.open(next, &record).map_err(here)?;
                    header = record;
                }
                (None, Section::Unsupported(feature)) => {
                    return Err(Cause::unsupported(feature, header.text).at(header.line));
                }
                (None, _) if form == Form::Fixed && section.has_places() => {
                    reader.read_data(section, &Record::fixed(line, text)).map_err(here)?;
                }
                (None, _) => reader.read_data(section, &record).map_err(here)?,
            }
            if section == Section::End {
                reader.pass_over_trailer(lines)?;
                return Ok(reader);
            }
        }
        Err(Cause::Truncated { missing: "ENDATA" }.at(text.content.lines().count()))
    }

    fn read_comment(&mut self, line: usize, text: &str) {
        if text.trim_ascii().eq_ignore_ascii_case(MAXIMIZE_COMMENT) {
            self.maximize_comment_line = Some(line);
        }
    }

    /// Reads a header, and returns the section that its data belongs to.
    fn open(&mut self, section: Section, header: &Record<'a>) -> Result<Section, Cause> {
        let names_row = matches!(section, Section::ObjectiveName | Section::Triangle);
        let arguments = &header.uncommented_among_names(1..2, |field| {
            names_row && (section == Section::ObjectiveName || self.rows.role(field).is_ok())
        })[1..];
        match (section, arguments) {
            (Section::Name, _) => {
                self.name = header.text.trim_ascii()["NAME".len()..].trim_ascii();
            }
            (Section::ObjectiveSense, &[word]) => self.set_sense(word, header)?,
            (Section::ObjectiveName, &[name]) => self.rows.choose_objective(name, header.line)?,
            (Section::Triangle | Section::FullMatrix, &[row]) => match self.rows.role(row)? {
                Role::Objective => {}
                Role::Ignored => return Ok(Section::Ignored),
                Role::Constraint(_) => {
                    return Err(Cause::unsupported(QUADRATIC_CONSTRAINT, header.text));
                }
            },
            (Section::Unsupported(feature), [_, ..]) => {
                return Err(Cause::unsupported(feature, header.text));
            }
            (_, [_, ..]) => {
                return Err(header.expected("the header of a section alone on its line"));
            }
            (Section::Rows, []) => self.has_rows = true,
            (Section::Columns | Section::End, []) if !self.has_rows => {
                return Err(header.expected("a ROWS section"));
            }
            (Section::Columns, []) => self.has_columns = true,
            (Section::End, []) if !self.has_columns => {
                return Err(header.expected("a COLUMNS section"));
            }
            _ => {}
        }
        Ok(section)
    }

    fn read_data(&mut self, section: Section, record: &Record<'a>) -> Result<(), Cause> {
        let Self { rows, columns, quadratic, warnings, .. } = self;
        match section {
            Section::Rows => rows.declare(record, warnings),
            Section::Columns => columns.read_entries(record, rows, warnings),
            Section::RightHandSides => rows.read_sides(record, warnings),
            Section::Ranges => rows.read_ranges(record, warnings),
            Section::Bounds => columns.read_bound(record, warnings),
            Section::Triangle => quadratic.read_entries(record, false, columns, warnings),
            Section::FullMatrix => quadratic.read_entries(record, true, columns, warnings),
            Section::Ignored => Ok(()),
            _ => match (section, record.uncommented(1)) {
                (Section::ObjectiveSense, &[word]) => self.set_sense(word, record),
                (Section::ObjectiveName, &[name]) => rows.choose_objective(name, record.line),
                _ => Err(record.expected("the header of an MPS section, such as ROWS")),
            },
        }
    }

    fn set_sense(&mut self, word: &str, record: &Record) -> Result<(), Cause> {
        let sense = keyword(word, SENSES).ok_or_else(|| Cause::syntax("MIN or MAX", word))?;
        if *self.sense.get_or_insert(sense) != sense {
            self.warnings.note(record.line, record.text, REPEATED);
        }
        Ok(())
    }

    /// Notes may follow ENDATA. A section there is refused, since it may be part of the problem.
    fn pass_over_trailer(
        &mut self,
        lines: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<(), ReadError> {
        for (line, text) in lines {
            let record = Record::free(line, text);
            if record.fields().is_empty() || text.starts_with('*') {
                continue;
            }
            if let Ok(Some(section)) = Section::End.opened_by(&record)
                && !matches!(section, Section::Name | Section::End)
            {
                return Err(record.expected("no further section after ENDATA").at(line));
            }
            self.warnings.note(line, text, "follows ENDATA, and is ignored");
        }
        Ok(())
    }

    fn finish(self) -> Result<File, ReadError> {
        let Self { name, mut sense, rows, columns, quadratic, mut warnings, .. } = self;
        if let (None, Some(line)) = (sense, self.maximize_comment_line) {
            let message = "is only a comment, but the objective is maximized as it says; \
                           most programs ignore it and need OBJSENSE MAX";
            warnings.note(line, MAXIMIZE_COMMENT, message);
            sense = Some(Sense::Maximize);
        }
        let variables = columns.names().len();
        let builder = QuadraticProgram::builder(variables)
            .name(name)
            .sense(sense.unwrap_or_default())
            .quadratic(Stored::Upper, quadratic.finish(columns.names(), &mut warnings)?);
        let (builder, matrix) = columns.finish(builder, &mut warnings);
        let problem = rows.finish(builder, matrix, variables)?.build().map_err(Cause::Problem)?;
        Ok(File { problem, warnings: warnings.in_file_order() })
    }
}

/// Like [`str::lines`], which is slower on lines as short as these.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}
