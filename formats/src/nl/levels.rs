//! Splits a model into a leader and a follower, by the suffix `level`.

use karush_core::bilevel::nonlinear::{BilevelProblem, Follower, Objective};
use karush_core::nonlinear::NonlinearProblem;

use super::{File, Target};
use crate::Cause;

const SUFFIX: &str = "level";

/// Gives a file that has the suffix its bilevel problem, and keeps its model from being solved alone.
pub(super) fn attach(file: &mut File) -> Result<(), Cause> {
    if file.suffixes.iter().any(|suffix| suffix.name == SUFFIX) {
        file.bilevel = Some(split(file).map_err(|reason| Cause::Levels { reason })?);
        file.model.outline_mut().has_levels = true;
    }
    Ok(())
}

fn split(file: &File) -> Result<BilevelProblem, String> {
    let (model, outline) = (&file.model, file.model.outline());
    let chosen = followers(file, Target::Variables, |j| outline.variable_name(j))?;
    let rows = followers(file, Target::Rows, |row| outline.row_name(row))?;
    let objectives = followers(file, Target::Objectives, |index| {
        file.objective_names.get(index).cloned().unwrap_or_else(|| format!("objective {index}"))
    })?;
    if chosen.is_empty() {
        return Err("no variable has the level 2, so there is no follower".into());
    }
    let (&[own], 2) = (&objectives[..], model.objective_count()) else {
        let (lower, upper) = (objectives.len(), model.objective_count() - objectives.len());
        return Err(format!(
            "each level needs exactly one objective; the leader has {upper}, the follower {lower}"
        ));
    };
    let variables = model.variables();
    let (sense, formula) = model.formulas(|j| variables[j].into()).objectives.swap_remove(own);
    let chosen = chosen.into_iter().map(|j| variables[j]);
    let follower = Follower::new(chosen, rows, [Objective::new(sense, formula)]);
    let joint = model.with_objective(1 - own).expect("there are two objectives");
    BilevelProblem::new(joint, [follower]).map_err(|error| error.to_string())
}

/// The variables, rows or objectives that are the follower's.
fn followers(
    file: &File,
    target: Target,
    name: impl Fn(usize) -> String,
) -> Result<Vec<usize>, String> {
    let levels = file.suffix(SUFFIX, target).unwrap_or_default();
    match levels.iter().position(|level| ![0.0, 1.0, 2.0].contains(level)) {
        None => Ok((0..levels.len()).filter(|&index| levels[index] == 2.0).collect()),
        Some(index) => Err(format!(
            "{} has the level {}; give 2 for the follower, and 0 or 1 for the leader",
            name(index),
            levels[index]
        )),
    }
}
