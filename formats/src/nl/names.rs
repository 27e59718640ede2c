//! The names in the `.row` and `.col` files beside a model.

use std::path::{Path, PathBuf};

use super::{File, Target};
use crate::read_text;
use crate::warning::Warnings;

/// The line of the header that gives the numbers of variables and rows.
const SIZES_LINE: usize = 2;

/// Names do not change the problem, so a file of them that does not fit earns only a warning.
pub(super) fn attach(path: &Path, file: &mut File, warnings: &mut Warnings) {
    let stub = without_extension(&without_extension(path, "gz"), "nl");
    let [variables, rows, objectives] =
        [Target::Variables, Target::Rows, Target::Objectives].map(|target| file.count(target));
    let outline = file.model.outline_mut();
    outline.name = stub.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if let Some(names) = read(&stub, "col", [variables; 2], warnings) {
        outline.variable_names = names;
    }
    if let Some(mut names) = read(&stub, "row", [rows, rows + objectives], warnings) {
        file.objective_names = names.split_off(rows);
        outline.row_names = names;
    }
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
    warnings: &mut Warnings,
) -> Option<Vec<String>> {
    let plain = stub.with_added_extension(extension);
    let packed = plain.with_added_extension("gz");
    let path = [plain, packed].into_iter().find(|path| path.is_file())?;
    let subject = path.file_name()?.to_string_lossy();
    let Ok(text) = read_text(&path) else {
        warnings.note(SIZES_LINE, &subject, "cannot be read as text, so its names are not used");
        return None;
    };
    let names: Vec<String> = text.trim_end().lines().map(|name| name.trim().to_owned()).collect();
    if !counts.contains(&names.len()) {
        warnings.note(
            SIZES_LINE,
            &subject,
            "does not match these sizes, so its names are not used",
        );
        return None;
    }
    Some(names)
}
