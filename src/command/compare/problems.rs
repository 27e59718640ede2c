//! Finds the problems of a sweep, and gives each a name of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::unusable;
use crate::command::{Failure, input};

pub struct Problem {
    pub name: String,
    /// Absolute, with the links among its folders resolved.
    pub path: PathBuf,
}

/// The files named, and the problem files directly in the folders named, each once.
pub fn find(places: &[PathBuf]) -> Result<Vec<Problem>, Failure> {
    if places.is_empty() {
        return Err("name the problem files, or folders of them".into());
    }
    let (mut paths, mut seen) = (Vec::new(), BTreeSet::new());
    for place in places {
        let files = files_at(place).map_err(|cause| unusable(place, cause))?;
        paths.extend(files.into_iter().filter(|path| seen.insert(path.clone())));
    }
    Ok(names(&paths).into_iter().zip(paths).map(|(name, path)| Problem { name, path }).collect())
}

fn files_at(place: &Path) -> Result<Vec<PathBuf>, Failure> {
    if fs::metadata(place)?.is_file() {
        if input::extension(place) == "toml" {
            return Err("this is not a problem; give it with --plan or --settings".into());
        }
        let folder = place.with_file_name(".").canonicalize()?;
        return Ok(vec![folder.join(place.file_name().unwrap_or_default())]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(place.canonicalize()?)? {
        let path = entry?.path();
        if input::is_problem(&path) && path.is_file() && !tail(&path, 1).starts_with('.') {
            files.push(path);
        }
    }
    files.sort();
    if files.is_empty() { Err("there are no problem files in it".into()) } else { Ok(files) }
}

/// Each file's stem. Files that would share a name get ever more of their paths instead.
fn names(paths: &[PathBuf]) -> Vec<String> {
    let mut names: Vec<_> = paths.iter().map(|path| stem(path)).collect();
    let deepest = paths.iter().map(|path| path.iter().count()).max().unwrap_or(0);
    for depth in 1..=deepest {
        let mut counts = BTreeMap::new();
        names.iter().for_each(|name| *counts.entry(name.to_lowercase()).or_insert(0) += 1);
        for (name, path) in names.iter_mut().zip(paths) {
            if counts[&name.to_lowercase()] > 1 {
                *name = tail(path, depth);
            }
        }
    }
    names
}

fn stem(path: &Path) -> String {
    let is_zipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let path = if is_zipped { path.with_extension("") } else { path.into() };
    tail(&if input::is_problem(&path) { path.with_extension("") } else { path }, 1)
}

/// The last few parts of a path. Bytes that are not text are escaped, so that no two names merge.
fn tail(path: &Path, depth: usize) -> String {
    let parts = path.iter().skip(path.iter().count().saturating_sub(depth)).map(|part| {
        let chunks = part.as_encoded_bytes().utf8_chunks();
        chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
    });
    parts.collect::<Vec<String>>().join("/")
}
