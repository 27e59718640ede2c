//! Finds the variables and rows that an aux file refers to.

use foldhash::{HashMap, HashMapExt};
use karush_core::bilevel::{BilevelProblem, Follower, Objective};
use karush_core::problem::QuadraticProgram;

use super::statement::{Reference, Statement};
use crate::warning::Warnings;
use crate::{Cause, ReadError};

const OUTSIDE: &str =
    "no such index is in the MPS file; indices start at 0, and skip the objective row";
const AMBIGUOUS: &str = "is read as an index, though the MPS file has it as the name of another";

pub fn split(
    statement: &Statement,
    joint: QuadraticProgram,
    warnings: &mut Warnings,
) -> Result<BilevelProblem, ReadError> {
    let mut listed = statement.variables.iter().chain(&statement.rows).filter(|one| !one.is_name);
    let are_indices = listed.all(|one| one.word.text.parse::<i128>().is_ok());
    let names = (0..joint.variable_count()).map(|variable| joint.variable_name(variable));
    let variables = find("column", &statement.variables, names, are_indices, warnings)?;
    let names = (0..joint.row_count()).map(|row| joint.row_name(row));
    let rows = find("constraint row", &statement.rows, names, are_indices, warnings)?;

    let costs = variables.iter().copied().zip(statement.costs.iter().copied());
    let objective = Objective::new(statement.sense, costs);
    BilevelProblem::new(joint, [Follower::new(variables, rows, [objective])])
        .map_err(|error| Cause::syntax("a sound split into levels", &error.to_string()).into())
}

fn find(
    kind: &'static str,
    references: &[Reference],
    names: impl ExactSizeIterator<Item = String>,
    are_indices: bool,
    warnings: &mut Warnings,
) -> Result<Vec<usize>, ReadError> {
    let mut is_taken = vec![false; names.len()];
    let mut places = HashMap::with_capacity(names.len());
    places.extend(names.zip(0..));
    let mut found = Vec::new();
    for &Reference { word, is_name } in references {
        let named = places.get(word.text).copied();
        let index = match are_indices && !is_name {
            true => {
                word.text.parse().ok().filter(|&i| i < is_taken.len()).ok_or(word.unusable(OUTSIDE))
            }
            false => named.ok_or_else(|| Cause::unknown(kind, word.text).at(word.line)),
        }?;
        if named.is_some_and(|named| named != index) {
            warnings.note(word.line, word.text, AMBIGUOUS);
        }
        if std::mem::replace(&mut is_taken[index], true) {
            return Err(word.unusable("it is given to the follower twice"));
        }
        found.push(index);
    }
    Ok(found)
}
