//! The section COLUMNS.

use karush_core::problem::QuadraticProgramBuilder;

use super::REPEATED;
use super::bounds::Bounds;
use super::matrix::{Entry, Matrix};
use super::names::Names;
use super::record::{Record, finite_number, keyword};
use super::rows::{Role, Rows};
use super::section::ORDERED_SETS;
use crate::Cause;
use crate::warning::Warnings;

#[derive(Clone, Copy)]
enum Marker {
    Integers { follow: bool },
    OrderedSet,
}

const MARKERS: &[(&str, Marker)] = &[
    ("INTORG", Marker::Integers { follow: true }),
    ("INTEND", Marker::Integers { follow: false }),
    ("SOSORG", Marker::OrderedSet),
    ("SOSEND", Marker::OrderedSet),
];

#[derive(Default)]
pub struct Columns<'a> {
    names: Names<'a>,
    costs: Vec<Option<f64>>,
    bounds: Bounds<'a>,
    matrix: Matrix,
    /// The entries of columns that resume after another has begun.
    late: Vec<Entry>,
    /// The column of the line before, which most lines continue.
    current: Option<(&'a str, usize)>,
    between_markers: bool,
}

impl<'a> Columns<'a> {
    pub fn names(&self) -> &[&'a str] {
        self.names.in_order()
    }

    pub fn is_known(&self, name: &str) -> bool {
        self.names.find(name).is_some()
    }

    fn find_or_add(&mut self, name: &'a str) -> (usize, bool) {
        let (column, is_new) = self.names.find_or_add(name);
        if is_new {
            self.costs.push(None);
            self.bounds.add_column();
        }
        (column, is_new)
    }

    /// The column that a later section names.
    pub fn mentioned(&mut self, name: &'a str, line: usize, warnings: &mut Warnings) -> usize {
        let (column, is_new) = self.find_or_add(name);
        if is_new {
            warnings.note(line, name, "is not in COLUMNS, and is added as a new variable");
        }
        column
    }

    pub fn read_entries(
        &mut self,
        record: &Record<'a>,
        rows: &Rows<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        if self.read_marker(record)? {
            return Ok(());
        }
        let fields = rows.fields(record);
        if !matches!(fields.len(), 3 | 5) {
            return Err(record.expected("a column, then one or two pairs of a row and a value"));
        }
        let column = match (fields[0], self.current) {
            ("", Some((_, column))) => column,
            ("", None) => return Err(record.expected("the name of a column")),
            (name, Some((current, column))) if name == current => column,
            (name, _) => self.switch_to(name, record.line, warnings),
        };
        for &[row, field] in fields[1..].as_chunks().0 {
            let value = finite_number(field)?;
            let is_new = match rows.role(row)? {
                Role::Constraint(row) if self.matrix.accepts(column) => {
                    self.matrix.push(row, column, value)
                }
                Role::Constraint(row) => {
                    self.late.push(Entry { row, column, value, line: record.line });
                    true
                }
                Role::Objective if self.costs[column].is_none() => {
                    self.costs[column] = Some(value);
                    true
                }
                Role::Objective => false,
                Role::Ignored => true,
            };
            if !is_new {
                warnings.note(record.line, record.text, REPEATED);
            }
        }
        Ok(())
    }

    /// Whether the line is a marker. Its quotes are optional.
    fn read_marker(&mut self, record: &Record) -> Result<bool, Cause> {
        let &[_, second, third, ref rest @ ..] = record.fields() else { return Ok(false) };
        let is_tag = |field: &str| unquoted(field).eq_ignore_ascii_case("MARKER");
        let kind = match rest {
            _ if is_tag(second) => third,
            // The marker of an ordered set starts with the set's type.
            [fourth, ..] if is_tag(third) => fourth,
            _ => return Ok(false),
        };
        match keyword(unquoted(kind), MARKERS) {
            Some(Marker::Integers { follow }) => self.between_markers = follow,
            Some(Marker::OrderedSet) => return Err(Cause::unsupported(ORDERED_SETS, kind)),
            None if kind.starts_with('\'') => {
                return Err(Cause::syntax("'INTORG' or 'INTEND'", kind));
            }
            None => return Ok(false),
        }
        self.current = None;
        Ok(true)
    }

    fn switch_to(&mut self, name: &'a str, line: usize, warnings: &mut Warnings) -> usize {
        let (column, is_new) = self.find_or_add(name);
        if !is_new {
            warnings.note(line, name, "resumes after other columns, and is read as one variable");
        }
        if self.between_markers {
            self.bounds.mark_integer(column, line);
        }
        self.current = Some((name, column));
        column
    }

    pub fn read_bound(
        &mut self,
        record: &Record<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        if let Some(bound) = self.bounds.parse(record, &self.names, warnings)? {
            let column = self.mentioned(bound.column, record.line, warnings);
            self.bounds.apply(column, &bound, record, warnings);
        }
        Ok(())
    }

    /// Adds the variables to a problem, and returns the matrix A beside it.
    pub fn finish(
        self,
        builder: QuadraticProgramBuilder,
        warnings: &mut Warnings,
    ) -> (QuadraticProgramBuilder, Matrix) {
        let names = self.names.into_order();
        let matrix = self.matrix.merged(self.late, |entry| {
            warnings.note(entry.line, names[entry.column], REPEATED);
        });
        let costs: Vec<f64> = self.costs.iter().map(|cost| cost.unwrap_or(0.0)).collect();
        let builder = self.bounds.finish(builder, &names, warnings);
        (builder.linear(costs).variable_names(names), matrix)
    }
}

fn unquoted(field: &str) -> &str {
    field.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(field)
}
