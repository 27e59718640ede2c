//! The names in the `.row` and `.col` files beside a model.

use std::path::{Path, PathBuf};

use super::{File, Target};
use crate::warning::Warnings;
use crate::{Input, Limits, read_text};

/// The line of the header that gives the numbers of variables and rows.
const SIZES_LINE: usize = 2;

/// Names do not change the problem, so a file of them that does not fit earns only a warning.
pub(super) fn attach(path: &Path, limits: Limits, file: &mut File, warnings: &mut Warnings) {
    let stub = stub(path);
    let [variables, rows, objectives] =
        [Target::Variables, Target::Rows, Target::Objectives].map(|target| file.count(target));
    let outline = file.model.outline_mut();
    outline.name = stub.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if let Some(names) = read(&stub, "col", [variables; 2], limits, warnings) {
        outline.variable_names = names;
    }
    if let Some(mut names) = read(&stub, "row", [rows, rows + objectives], limits, warnings) {
        file.objective_names = names.split_off(rows);
        outline.row_names = names;
    }
}

/// The files of names that reading this model would open.
pub fn name_files(model: &Path) -> Vec<PathBuf> {
    ["col", "row"].into_iter().filter_map(|extension| find(&stub(model), extension)).collect()
}

fn stub(model: &Path) -> PathBuf {
    without_extension(&without_extension(model, "gz"), "nl")
}

fn find(stub: &Path, extension: &str) -> Option<PathBuf> {
    let endings = [extension.into(), format!("{extension}.gz")];
    let spellings = endings.iter().flat_map(|ending| [ending.clone(), ending.to_uppercase()]);
    spellings.map(|end| stub.with_added_extension(end)).find(|path| path.is_file())
}

fn without_extension(path: &Path, extension: &str) -> PathBuf {
    match path.extension() {
        Some(found) if found.eq_ignore_ascii_case(extension) => path.with_extension(""),
        _ => path.to_owned(),
    }
}

fn read(
    stub: &Path,
    extension: &str,
    counts: [usize; 2],
    limits: Limits,
    warnings: &mut Warnings,
) -> Option<Vec<String>> {
    let path = find(stub, extension)?;
    let subject = path.file_name()?.to_string_lossy();
    let Ok(text) = read_text(Input::file(&path).with_limits(limits)) else {
        warnings.note(SIZES_LINE, &subject, "cannot be read as text, so its names are not used");
        return None;
    };
    let names = || text.lines().map(str::trim).filter(|name| !name.is_empty());
    if !counts.contains(&names().count()) {
        warnings.note(
            SIZES_LINE,
            &subject,
            "does not match these sizes, so its names are not used",
        );
        return None;
    }
    Some(names().map(Into::into).collect())
}
