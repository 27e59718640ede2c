//! The three layouts of a solution file.

use std::io::{self, Write};

use karush_core::status::Status;

use super::solution::{Contents, Entry};

/// The longest that a double can be when it is printed in the fewest digits that give it back.
const NUMBER_WIDTH: usize = 24;

/// Aligned columns with the name last, so that a name may hold spaces and needs no quotes.
pub fn text(contents: &Contents, writer: &mut dyn Write) -> io::Result<()> {
    let Contents { version, problem, status, objective, variables, rows, conflicts, .. } = contents;
    writeln!(writer, "# Karush solution")?;
    writeln!(writer, "version    {version}")?;
    writeln!(writer, "problem    {}", without_controls(problem))?;
    writeln!(writer, "status     {status}")?;
    writeln!(writer, "objective  {}", number(*objective, "-"))?;
    for (key, value) in contents.regularization() {
        writeln!(writer, "{key:10} {}", number(Some(value), "-"))?;
    }
    if contents.regularized.is_some() {
        writeln!(writer, "# The status and objective are those of the regularized problem.")?;
    }
    match status {
        Status::Optimal => {}
        Status::Infeasible => writeln!(writer, "# No point meets the conflicting limits at once.")?,
        Status::Unbounded => writeln!(writer, "# The values are a ray, and not a point.")?,
        Status::Feasible => writeln!(writer, "# The point is feasible, and not proved optimal.")?,
        _ => writeln!(writer, "# This is the best point found. It may break rows.")?,
    }
    let tables = [
        ("# conflicts", "limit", conflicts),
        ("# variables", "value", variables),
        ("# rows", "activity", rows),
    ];
    for (title, heading, entries) in tables.into_iter().filter(|table| !table.2.is_empty()) {
        writeln!(writer)?;
        text_line(writer, [title, heading, "multiplier", "name"])?;
        for Entry { kind, name, value, multiplier } in entries {
            let (value, multiplier) = (number(*value, "-"), number(*multiplier, "-"));
            text_line(writer, [kind, &value, &multiplier, &without_controls(name)])?;
        }
    }
    Ok(())
}

fn text_line(writer: &mut dyn Write, [kind, value, multiplier, name]: [&str; 4]) -> io::Result<()> {
    writeln!(writer, "{kind:14} {value:>NUMBER_WIDTH$} {multiplier:>NUMBER_WIDTH$}  {name}")
}

/// One table, in which the last two columns hold only numbers.
pub fn csv(contents: &Contents, writer: &mut dyn Write) -> io::Result<()> {
    let Contents { version, problem, status, objective, variables, rows, conflicts, .. } = contents;
    writeln!(writer, "kind,name,value,multiplier")?;
    writeln!(writer, "version,,{version},")?;
    writeln!(writer, "problem,{},,", quoted(problem))?;
    writeln!(writer, "status,{status},,")?;
    writeln!(writer, "objective,,{},", number(*objective, ""))?;
    for (key, value) in contents.regularization() {
        writeln!(writer, "{key},,{},", number(Some(value), ""))?;
    }
    for Entry { kind, name, value, multiplier } in conflicts.iter().chain(variables).chain(rows) {
        let (value, multiplier) = (number(*value, ""), number(*multiplier, ""));
        writeln!(writer, "{kind},{},{value},{multiplier}", quoted(name))?;
    }
    Ok(())
}

pub fn json(contents: &Contents, writer: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *writer, contents)?;
    writeln!(writer)
}

fn number(value: Option<f64>, absent: &str) -> String {
    // Adding zero turns −0 into 0.
    value.map_or_else(|| absent.into(), |value| format!("{:?}", value + 0.0))
}

fn quoted(name: &str) -> String {
    if name.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name.into()
    }
}

/// Keeps an entry on one line, and the file safe to show on a terminal.
fn without_controls(name: &str) -> String {
    let mut plain = String::new();
    for character in name.chars() {
        match character.is_control() {
            true => plain.extend(character.escape_unicode()),
            false => plain.push(character),
        }
    }
    plain
}
