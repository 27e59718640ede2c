//! Turns the files of an experiment into a page and figures.

mod axis;
mod chart;
mod experiment;
mod figures;
mod findings;
mod gallery;
mod measure;
mod page;
mod rows;
mod spectrum;
mod tables;
mod text;

use std::io;
use std::path::{Path, PathBuf};

use experiment::Experiment;
use gallery::Gallery;

/// Why a report could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file of the experiment is missing or unreadable.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file of the experiment does not have the expected form.
    #[error("{}, line {line}: {cause}", path.display())]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: u64,
        /// What is wrong there.
        cause: String,
    },
    /// The page or a figure could not be saved. The old one is still there.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// Writes `report.html` and `figures/*.svg` into the folder of an experiment.
///
/// Only `results.csv` must be there; `iterations.csv`, `spectra.csv` and `experiment.json` add to
/// the report. The sweep may be unfinished. The page needs no other file and no network.
pub fn write_report(folder: &Path) -> Result<(), ReportError> {
    let experiment = Experiment::read(folder)?;
    let mut gallery = Gallery::default();
    let page = page::page(&experiment, &mut gallery);
    gallery.save(&folder.join(gallery::FOLDER))?;
    save(folder.join("report.html"), &page)
}

fn save(path: PathBuf, text: &str) -> Result<(), ReportError> {
    crate::formats::replace_file(&path, |writer| writer.write_all(text.as_bytes()))
        .map_err(|cause| ReportError::Write { path, cause })
}
