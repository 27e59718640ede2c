//! Files that are cut short, damaged, saved in unusual ways or too large, for every reader.
//!
//! The fuzz targets in `fuzz/` run the same `checks`, from the same seeds.

mod checks {
    pub mod auxiliary;
    pub mod mps;
    pub mod nl;
    pub mod table;
    pub mod text;
}
mod cuts;
mod limits;
mod mutations;
mod savings;

use std::fs;
use std::path::Path;

use karush_core::nonlinear::NonlinearProblem;
use karush_formats::table::{Dialect, Target};
use karush_formats::{ReadError, Warning, auxiliary, mps, nl};

const READERS: [&str; 4] = ["mps", "nl", "auxiliary", "table"];

/// The name and the content of each small, sound file for a reader.
fn seeds(reader: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hard_input/seeds").join(reader);
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut seeds: Vec<_> = files
        .map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
        .collect();
    seeds.sort();
    seeds
}

/// What a reader makes of some bytes, as text that can be compared, and its warnings.
fn reading(reader: &str, bytes: &[u8]) -> Result<(String, Vec<Warning>), ReadError> {
    match reader {
        "mps" => mps::parse(bytes).map(|file| (format!("{:?}", file.problem), file.warnings)),
        "auxiliary" => auxiliary::parse(bytes, &checks::auxiliary::MODEL)
            .map(|file| (format!("{:?}", file.problem), file.warnings)),
        "nl" => nl::parse(bytes).map(|nl::File { mut model, warnings, .. }| {
            let (x, mut rows) = ([0.5, 1.5], vec![0.0; model.outline().row_count()]);
            model.constraints(&x, &mut rows).unwrap();
            (format!("{:?} {rows:?} {model:?}", model.objective(&x).unwrap()), warnings)
        }),
        _ => checks::table::read(bytes, &Dialect::default(), Target::Class).map(|table| {
            (format!("{:?}", (table.features, table.targets, table.classes)), table.warnings)
        }),
    }
}
