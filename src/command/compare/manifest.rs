//! `experiment.json`: what a folder's runs were made with, so that unlike runs are never mixed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::{env, thread};

use karush::Settings;
use karush::formats::{self, read_text, replace_file};
use karush::plugins::Plugin;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::problems::Problem;
use super::unusable;
use super::worker::Procedure;
use crate::command::{Failure, destination};

const FILE: &str = "experiment.json";
const VERSION: u64 = 1;
/// The settings that vary from run to run, and the plugins, which are known by their content.
const NOT_SHARED: [&str; 4] = ["algorithm", "formulation", "backend", "plugins"];

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u64,
    karush_version: String,
    settings: Map<String, Value>,
    machine: Value,
    /// Where a sweep was resumed, or its other shards ran.
    other_machines: Vec<Value>,
    /// The library that each formulation or backend from a plugin came from.
    plugins: BTreeMap<String, Source>,
    problems: BTreeMap<String, Source>,
}

#[derive(Serialize, Deserialize)]
struct Source {
    path: String,
    crc32: String,
}

impl Manifest {
    pub fn new(
        settings: &Settings,
        procedure: &Procedure,
        problems: &[Problem],
        plugins: &[Plugin],
    ) -> Result<Self, Failure> {
        let mut settings = shared(settings);
        settings.extend(fields(procedure));
        let parts = plugins.iter().flat_map(|plugin| {
            plugin.formulations.iter().chain(&plugin.backends).map(|name| (name, &*plugin.path))
        });
        Ok(Self {
            version: VERSION,
            karush_version: env!("CARGO_PKG_VERSION").into(),
            settings,
            machine: machine(),
            other_machines: Vec::new(),
            plugins: sources(parts)?,
            problems: sources(problems.iter().map(|problem| (&problem.name, &*problem.path)))?,
        })
    }

    /// The manifest in a folder, if there is one.
    pub fn read(folder: &Path) -> Result<Option<Self>, Failure> {
        let path = folder.join(FILE);
        let parse = |text: &str| -> Result<Self, Failure> {
            let value: Value = serde_json::from_str(text)?;
            match &value["version"] {
                version if *version == VERSION => {
                    let mut manifest: Self = serde_json::from_value(value)?;
                    complete(&mut manifest.settings, shared(&Settings::default()));
                    Ok(manifest)
                }
                other => Err(format!("its version is {other}; this Karush reads {VERSION}").into()),
            }
        };
        match read_text(&path) {
            Ok(text) => parse(&text).map(Some).map_err(|cause| unusable(&path, cause)),
            Err(error) if error.kind() == formats::ErrorKind::Io(ErrorKind::NotFound) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub fn write(&self, folder: &Path) -> Result<(), Failure> {
        let (path, text) = (folder.join(FILE), serde_json::to_string_pretty(self)?);
        replace_file(&path, |writer| writeln!(writer, "{text}"))
            .map_err(|error| destination::unwritable(&path, error))
    }

    /// A file keeps the name that it had, even if a newcomer has the same stem.
    pub fn restore_names(&self, problems: &mut [Problem]) {
        let names: BTreeMap<_, _> =
            self.problems.iter().map(|(name, source)| (source.path.as_str(), name)).collect();
        for problem in problems {
            if let Some(name) = problem.path.to_str().and_then(|path| names.get(path)) {
                problem.name.clone_from(name);
            }
        }
    }

    /// The manifest for the runs of both, or the first difference that forbids one.
    pub fn joined(mut self, later: Self) -> Result<Self, String> {
        if self.karush_version != later.karush_version {
            let (before, now) = (self.karush_version, later.karush_version);
            return Err(format!("Karush was version {before}, and is now {now}"));
        }
        for key in self.settings.keys().chain(later.settings.keys()) {
            let [before, now] =
                [&self, &later].map(|one| one.settings.get(key).unwrap_or(&Value::Null));
            if before != now {
                return Err(format!("the setting {key} was {before}, and is now {now}"));
            }
        }
        join("plugin for", &mut self.plugins, later.plugins)?;
        join("problem", &mut self.problems, later.problems)?;
        for machine in [later.machine].into_iter().chain(later.other_machines) {
            if machine != self.machine && !self.other_machines.contains(&machine) {
                self.other_machines.push(machine);
            }
        }
        Ok(self)
    }
}

/// The fields of a struct, by name.
pub fn fields(value: &impl Serialize) -> Map<String, Value> {
    match serde_json::to_value(value) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

fn shared(settings: &Settings) -> Map<String, Value> {
    let mut settings = fields(settings);
    settings.retain(|key, _| !NOT_SHARED.contains(&key.as_str()));
    settings
}

/// Gives their defaults to the settings that came after a manifest was written.
fn complete(stored: &mut Map<String, Value>, defaults: Map<String, Value>) {
    for (key, default) in defaults {
        match (stored.get_mut(&key), default) {
            (None, default) => drop(stored.insert(key, default)),
            (Some(Value::Object(table)), Value::Object(defaults)) => complete(table, defaults),
            _ => {}
        }
    }
}

fn join(
    kind: &str,
    known: &mut BTreeMap<String, Source>,
    later: BTreeMap<String, Source>,
) -> Result<(), String> {
    for (name, source) in later {
        if let Some(before) = known.get(&name).filter(|before| before.crc32 != source.crc32) {
            let (before, now) = (&before.path, source.path);
            return Err(format!("the {kind} {name} was {before}, and {now} now holds another"));
        }
        known.insert(name, source);
    }
    Ok(())
}

fn sources<'a>(
    files: impl Iterator<Item = (&'a String, &'a Path)>,
) -> Result<BTreeMap<String, Source>, Failure> {
    let source = |(name, path): (&String, &Path)| {
        let crc32 = checksum(path).map_err(|error| unusable(path, error))?;
        Ok((name.clone(), Source { path: path.display().to_string(), crc32 }))
    };
    files.map(source).collect()
}

fn checksum(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher) = (File::open(path)?, crc32fast::Hasher::new());
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(format!("{:08x}", hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}

/// The processor and the memory are known only where there is Linux's `/proc`.
fn machine() -> Value {
    let entry = |file: &str, key: &str| {
        let text = fs::read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(key))?.split_once(':')?.1.trim().to_owned())
    };
    let kilobytes = entry("/proc/meminfo", "MemTotal")
        .and_then(|amount| amount.trim_end_matches(" kB").parse::<u64>().ok());
    json!({
        "system": env::consts::OS,
        "architecture": env::consts::ARCH,
        "processor": entry("/proc/cpuinfo", "model name"),
        "cores": thread::available_parallelism().ok(),
        "memory_gib": kilobytes.map(|kilobytes| kilobytes.div_ceil(1 << 20)),
        "build": if cfg!(debug_assertions) { "debug" } else { "release" },
    })
}
