//! Chooses the reader for a problem file.

use std::path::Path;

use karush::formats::Cause;
use karush::formats::mps::{self, Model};

use crate::Failure;

/// Reads a problem. A file whose name gives no format is tried as MPS.
pub fn read(path: &Path) -> Result<Model, Failure> {
    let extension = extension(path);
    if extension == "nl" {
        let cause = "Karush does not read AMPL's .nl format; give it an MPS or QPS file";
        return Err(format!("{}: {cause}", path.display()).into());
    }
    mps::read(path).map_err(|error| {
        if is_mps(&extension) || matches!(error.cause, Cause::Io(_)) {
            error.into()
        } else {
            format!("{error} (it was tried as MPS, since Karush reads only MPS and QPS)").into()
        }
    })
}

/// What the reader had to say about a file, each with the file's name.
pub fn warnings(path: &Path, model: &Model) -> Vec<String> {
    model.warnings.iter().map(|warning| format!("{}, {warning}", path.display())).collect()
}

/// The extension before any `.gz`, in lower case.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
}

/// Whether a file's name says that it holds a problem.
pub fn is_problem(path: &Path) -> bool {
    let extension = extension(path);
    is_mps(&extension) || extension == "nl"
}

pub fn is_mps(extension: &str) -> bool {
    matches!(extension, "mps" | "qps")
}
