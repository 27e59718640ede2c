//! Checks that MPS can hold a problem, before any of it is written.

mod number;
mod row;
mod sections;

use foldhash::HashSet;
use karush_core::problem::QuadraticProgram;

use self::row::Row;
use super::Form;
use crate::error::excerpt;

/// The width of a name in fixed form.
const NAME_WIDTH: usize = 8;

/// What MPS cannot hold.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    #[error("the {kind} name {name:?} cannot be written as MPS: {reason}")]
    Name { kind: &'static str, name: String, reason: &'static str },

    #[error("{value:?} does not fit in the 12 characters of fixed form; write free form instead")]
    Number { value: f64 },

    #[error("row {name:?} has crossed limits, {lower:?} above {upper:?}, which MPS cannot state")]
    CrossedRow { name: String, lower: f64, upper: f64 },
}

/// A problem that is known to fit a form, with the names and rows that its file will have.
pub struct Plan<'a> {
    problem: &'a QuadraticProgram,
    form: Form,
    variable_names: Vec<String>,
    row_names: Vec<String>,
    rows: Vec<Row>,
    objective: String,
    /// The name of the set in RHS, RANGES and BOUNDS.
    set: String,
}

impl<'a> Plan<'a> {
    pub fn new(problem: &'a QuadraticProgram, form: Form) -> Result<Self, Unfit> {
        let name = problem.name();
        if name.contains(char::is_control) || name != name.trim_ascii() {
            let reason = "it has a control character, or a blank at one end";
            return Err(Unfit::Name { kind: "problem", name: excerpt(name), reason });
        }
        let variable_names: Vec<_> =
            (0..problem.variable_count()).map(|column| problem.variable_name(column)).collect();
        let row_names: Vec<_> = (0..problem.row_count()).map(|row| problem.row_name(row)).collect();
        let mut taken = checked_names("variable", &variable_names, form)?;
        taken.extend(checked_names("row", &row_names, form)?);

        // A space in the very first row tells readers at once that only fixed form will do.
        let has_spaces = taken.iter().any(|name| name.contains(' '));
        let objective = unused_name(if has_spaces { "O BJ" } else { "OBJ" }, &taken);
        let set = unused_name("SET", &taken);

        let rows = problem.row_bounds().iter().zip(&row_names).map(|((lower, upper), name)| {
            if lower > upper {
                return Err(Unfit::CrossedRow { name: name.clone(), lower, upper });
            }
            Ok(Row::between(lower, upper, form))
        });
        let rows = rows.collect::<Result<_, _>>()?;
        let plan = Self { problem, form, variable_names, row_names, rows, objective, set };
        let too_long = plan.numbers().find(|&value| !number::fits(value, form));
        too_long.map_or(Ok(plan), |value| Err(Unfit::Number { value }))
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let (problem, bounds) = (self.problem, self.problem.bounds());
        let matrices = [problem.constraints().data(), problem.quadratic().data()];
        let vectors = matrices.into_iter().chain([problem.linear(), bounds.lower, bounds.upper]);
        let rows = self.rows.iter().flat_map(|row| [row.side, row.range.unwrap_or(0.0)]);
        vectors.flatten().copied().chain(rows).chain([-problem.constant()])
    }
}

fn checked_names<'n>(
    kind: &'static str,
    names: &'n [String],
    form: Form,
) -> Result<HashSet<&'n str>, Unfit> {
    let mut seen = HashSet::default();
    for name in names {
        let is_repeat = !seen.insert(name.as_str());
        if let Some(reason) = flaw(name, form).or(is_repeat.then_some("it is used twice")) {
            return Err(Unfit::Name { kind, name: name.clone(), reason });
        }
    }
    Ok(seen)
}

fn flaw(name: &str, form: Form) -> Option<&'static str> {
    Some(match form {
        _ if name.is_empty() => "it is empty",
        _ if name.contains(char::is_control) => "it has a control character",
        _ if name != name.trim_ascii() => "it has a space at one end",
        _ if name.eq_ignore_ascii_case("'MARKER'") => "it would be taken for a marker",
        Form::Free if name.contains(' ') => "only fixed form allows spaces",
        Form::Fixed if name.len() > NAME_WIDTH || !name.is_ascii() => {
            "fixed form allows only 8 ASCII characters"
        }
        _ => return None,
    })
}

/// The stem itself, or else as much of it as leaves room for a number that makes it new.
fn unused_name(stem: &str, taken: &HashSet<&str>) -> String {
    let mut name = stem.to_owned();
    let mut number = 0;
    while taken.contains(name.as_str()) {
        number += 1;
        let digits = format!("{number}");
        name = format!("{stem:.0$}{digits}", NAME_WIDTH.saturating_sub(digits.len()));
    }
    name
}
