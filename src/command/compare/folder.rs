//! An experiment's folder, which grows by a run at a time and survives being killed.
//!
//! A run's row in `results.csv` is written last, once its other rows are on disk. So a run with
//! that row is complete, and whatever else is found on opening is dropped and done again.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use karush::formats::replace_file;

use super::manifest::Manifest;
use super::tables::{ITERATIONS, Key, RESULTS, Row, SPECTRA, Table};
use super::unusable;
use crate::command::Failure;

/// The folder, within an experiment's, of the exported systems.
pub const SYSTEMS: &str = "systems";
/// In the order of writing.
const TABLES: [&Table; 3] = [&SPECTRA, &ITERATIONS, &RESULTS];
const BUSY: &str = "another sweep is writing there. Give each shard its own folder, and merge them";

/// The rows of one run.
#[derive(Default)]
pub struct Outcome {
    pub result: Row,
    pub iterations: Vec<Row>,
}

pub struct Folder {
    path: PathBuf,
    /// The status of each finished run.
    finished: BTreeMap<Key, String>,
    _lock: File,
}

impl Folder {
    /// Makes the folder, or takes up the runs in it if they were made as `manifest` says.
    pub fn open(path: &Path, manifest: Manifest) -> Result<Self, Failure> {
        let fault = |error: io::Error| unusable(path, error);
        fs::create_dir_all(path).map_err(fault)?;
        let lock = File::create(path.join(".lock")).map_err(fault)?;
        // Some cluster file systems have no locks, which is no reason to refuse the work.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(unusable(path, BUSY));
        }
        let has_tables = TABLES.iter().any(|table| path.join(table.file).exists());
        let earlier = Manifest::read(path)?;
        if has_tables && earlier.is_none() {
            return Err(unusable(path, "its tables are not from compare. Choose another folder"));
        }
        let finished = finished_in(path)?;
        let manifest = match earlier.filter(|_| !finished.is_empty()) {
            None => manifest,
            Some(earlier) => earlier.joined(manifest).map_err(|difference| {
                unusable(
                    path,
                    format!("its runs are unlike these: {difference}. Choose another folder"),
                )
            })?,
        };
        manifest.write(path)?;
        for table in TABLES {
            let file = path.join(table.file);
            if table.file != SPECTRA.file || file.exists() {
                replace_file(file, |writer| {
                    writer.write_all(table.header().as_bytes())?;
                    copy_rows(table, path, &finished, writer)
                })
                .map_err(fault)?;
            }
        }
        Ok(Self { path: path.into(), finished, _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has(&self, key: &Key) -> bool {
        self.finished.contains_key(key)
    }

    pub fn statuses(&self) -> impl Iterator<Item = &str> {
        self.finished.values().map(String::as_str)
    }

    pub fn add(&mut self, key: Key, Outcome { result, iterations }: &Outcome) -> io::Result<()> {
        let spectra = || iterations.iter().filter(|row| !row.get("eigenvalues").is_empty());
        if spectra().next().is_some() {
            self.append(&SPECTRA, |file| SPECTRA.write(file, &key, spectra()))?;
        }
        self.append(&ITERATIONS, |file| ITERATIONS.write(file, &key, iterations))?;
        self.append(&RESULTS, |file| RESULTS.write(file, &key, [result]))?;
        self.finished.insert(key, result.get("status").into());
        Ok(())
    }

    /// Copies the finished runs of another folder that this one lacks.
    pub fn absorb(&mut self, source: &Path) -> Result<(), Failure> {
        let mut runs = finished_in(source)?;
        runs.retain(|key, _| !self.has(key));
        if runs.is_empty() {
            return Ok(());
        }
        if source.join(SYSTEMS).is_dir() {
            copy_files(&source.join(SYSTEMS), &self.path.join(SYSTEMS))
                .map_err(|error| unusable(&source.join(SYSTEMS), error))?;
        }
        for table in TABLES.into_iter().filter(|table| source.join(table.file).exists()) {
            self.append(table, |file| copy_rows(table, source, &runs, file))?;
        }
        self.finished.append(&mut runs);
        Ok(())
    }

    fn append(
        &self,
        table: &Table,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = self.path.join(table.file);
        let written = File::options().append(true).create(true).open(&path).and_then(|mut file| {
            if file.metadata()?.len() == 0 {
                file.write_all(table.header().as_bytes())?;
            }
            write(&mut file)?;
            file.sync_data()
        });
        written
            .map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
    }
}

fn finished_in(folder: &Path) -> io::Result<BTreeMap<Key, String>> {
    let mut finished = BTreeMap::new();
    RESULTS.read(folder, |key, cells, _| {
        // The status is the first column after the key.
        let status = cells[key.len()].into();
        finished.insert(key, status);
        Ok(())
    })?;
    Ok(finished)
}

fn copy_rows(
    table: &Table,
    source: &Path,
    runs: &BTreeMap<Key, String>,
    writer: &mut dyn Write,
) -> io::Result<()> {
    table.read(source, |key, _, line| match runs.contains_key(&key) {
        true => writer.write_all(line),
        false => Ok(()),
    })
}

fn copy_files(source: &Path, target: &Path) -> io::Result<()> {
    fs::create_dir_all(target)?;
    fs::read_dir(source)?.try_for_each(|entry| {
        let entry = entry?;
        let mut file = File::open(entry.path())?;
        replace_file(target.join(entry.file_name()), |writer| io::copy(&mut file, writer).map(drop))
    })
}
