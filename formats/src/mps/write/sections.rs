//! Writes the sections of a file, one value to a line.

use std::io::{self, BufWriter, Write};

use karush_core::problem::{Sense, VariableKind};

use super::Plan;
use super::number::Number;
use crate::mps::{FIELD_STARTS, Form};

impl Plan<'_> {
    pub fn write(&self, sink: &mut dyn Write) -> io::Result<()> {
        let lines = &mut Lines { sink: BufWriter::new(sink), form: self.form, header: None };
        let name_line = format!("{:1$}{2}", "NAME", FIELD_STARTS[2], self.problem.name());
        writeln!(lines.sink, "{}", name_line.trim_ascii_end())?;
        if self.problem.sense() == Sense::Maximize {
            writeln!(lines.sink, "OBJSENSE\n    MAX")?;
        }
        self.write_rows(lines)?;
        self.write_columns(lines)?;
        self.write_sides(lines)?;
        self.write_bounds(lines)?;
        self.write_quadratic(lines)?;
        writeln!(lines.sink, "ENDATA")?;
        lines.sink.flush()
    }

    fn write_rows(&self, lines: &mut Lines) -> io::Result<()> {
        writeln!(lines.sink, "ROWS")?;
        lines.fields(&["N", &self.objective], None)?;
        let mut rows = self.rows.iter().zip(&self.row_names);
        rows.try_for_each(|(row, name)| lines.fields(&[row.kind, name], None))
    }

    fn write_columns(&self, lines: &mut Lines) -> io::Result<()> {
        writeln!(lines.sink, "COLUMNS")?;
        let is_integer = |column| self.problem.kind(column) == VariableKind::Integer;
        for (column, entries) in self.problem.constraints().outer_iterator().enumerate() {
            let (name, cost) = (&self.variable_names[column], self.problem.linear()[column]);
            if is_integer(column) && (column == 0 || !is_integer(column - 1)) {
                lines.marker("'INTORG'")?;
            }
            // A column with no line at all would lose its place in the order.
            if cost != 0.0 || entries.nnz() == 0 {
                lines.fields(&["", name, &self.objective], Some(cost))?;
            }
            for (row, &value) in entries.iter() {
                lines.fields(&["", name, &self.row_names[row]], Some(value))?;
            }
            let is_last = column + 1 == self.variable_names.len();
            if is_integer(column) && (is_last || !is_integer(column + 1)) {
                lines.marker("'INTEND'")?;
            }
        }
        Ok(())
    }

    fn write_sides(&self, lines: &mut Lines) -> io::Result<()> {
        let rows = || self.rows.iter().zip(&self.row_names);
        writeln!(lines.sink, "RHS")?;
        let sides = rows().map(|(row, name)| (row.side, name));
        for (side, name) in sides.chain([(-self.problem.constant(), &self.objective)]) {
            if side != 0.0 {
                lines.fields(&["", &self.set, name], Some(side))?;
            }
        }
        lines.header = Some("RANGES");
        for (row, name) in rows().filter(|(row, _)| row.range.is_some()) {
            lines.fields(&["", &self.set, name], row.range)?;
        }
        Ok(())
    }

    /// Leaves out only the defaults that all programs agree on.
    fn write_bounds(&self, lines: &mut Lines) -> io::Result<()> {
        lines.header = Some("BOUNDS");
        for (column, (lower, upper)) in self.problem.bounds().iter().enumerate() {
            let name = &self.variable_names[column];
            let mut bound = |kind, value| lines.fields(&[kind, &self.set, name], value);
            let kind = self.problem.kind(column);
            let is_semi = kind == VariableKind::SemiContinuous;
            if lower == upper && !is_semi {
                bound("FX", Some(lower))?;
                continue;
            }
            if lower.is_infinite() && upper.is_infinite() && !is_semi {
                bound("FR", None)?;
                continue;
            }
            // In some programs MI also sets the upper bound, and a negative UP also the lower.
            // This order overwrites both effects.
            if lower.is_infinite() {
                bound("MI", None)?;
            }
            if is_semi || upper.is_finite() {
                bound(if is_semi { "SC" } else { "UP" }, Some(upper))?;
            } else if kind == VariableKind::Integer {
                bound("PL", None)?;
            }
            if lower.is_finite() && (lower != 0.0 || upper < 0.0) {
                bound("LO", Some(lower))?;
            }
        }
        Ok(())
    }

    fn write_quadratic(&self, lines: &mut Lines) -> io::Result<()> {
        lines.header = Some("QUADOBJ");
        let names = &self.variable_names;
        // By custom the section holds the lower triangle, column by column.
        for (&value, (row, column)) in &self.problem.quadratic().to_csr() {
            lines.fields(&["", &names[row], &names[column]], Some(value))?;
        }
        Ok(())
    }
}

/// Lays out lines of data. Free form keeps the fixed places too, as far as the names allow.
struct Lines<'w> {
    sink: BufWriter<&'w mut dyn Write>,
    form: Form,
    /// The header of an optional section, which waits for the first line.
    header: Option<&'static str>,
}

impl Lines<'_> {
    /// Writes a line's first fields, and a value in the field after them.
    fn fields(&mut self, fields: &[&str], value: Option<f64>) -> io::Result<()> {
        const BLANKS: [u8; FIELD_STARTS[5]] = [b' '; _];
        if let Some(header) = self.header.take() {
            writeln!(self.sink, "{header}")?;
        }
        let mut position = 0;
        for (field, start) in fields.iter().chain(value.map(|_| &"")).zip(FIELD_STARTS) {
            let gap = start.saturating_sub(position).max(1);
            self.sink.write_all(&BLANKS[..gap])?;
            self.sink.write_all(field.as_bytes())?;
            position += gap + field.len();
        }
        if let Some(value) = value {
            write!(self.sink, "{}", Number(value, self.form))?;
        }
        self.sink.write_all(b"\n")
    }

    fn marker(&mut self, kind: &str) -> io::Result<()> {
        self.fields(&["", "MARKER", "'MARKER'", "", kind], None)
    }
}
