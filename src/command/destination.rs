//! Finds out, before the work, whether its result can be written.

use std::fmt::Display;
use std::io;
use std::path::{Path, is_separator};

use karush::formats::replace_file;

use super::{Failure, console};

/// Refuses a path that cannot be written or that is one of the inputs. It changes nothing.
pub fn check<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    if path.is_dir() || path.to_string_lossy().ends_with(is_separator) {
        return Err(unwritable(path, "it names a folder; give a file"));
    }
    // Opening a pipe for a trial would tell its reader that the output has ended.
    if path.exists() && !path.is_file() {
        return Ok(());
    }
    if let Ok(target) = path.canonicalize()
        && inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(unwritable(path, "it is an input file, which would be lost"));
    }
    // The real write, abandoned at the moment when it asks for the content.
    let mut is_ready = false;
    let trial = replace_file(path, |_| {
        is_ready = true;
        Err(io::Error::other("only a trial"))
    });
    let is_folder_missing = !path.with_file_name(".").exists();
    match trial {
        Err(_) if is_folder_missing => Err(unwritable(path, "its folder does not exist")),
        Err(error) if !is_ready => Err(unwritable(path, error)),
        _ => Ok(()),
    }
}

/// What a write to this path means for the command. A reader that has left the pipe is no failure.
pub fn outcome(path: &Path, written: io::Result<()>) -> Result<(), Failure> {
    console::unless_closed(written).map_err(|error| unwritable(path, error))
}

pub fn unwritable(path: &Path, cause: impl Display) -> Failure {
    format!("cannot write {}: {cause}", path.display()).into()
}
