//! What users of earlier releases wrote and stored. The folders beside this file are never edited.
//!
//! `tests/run` runs the Python program too, and `make -C c check` the C one.
#![cfg(target_os = "linux")]

#[path = "v1/paths.rs"]
mod paths;
#[path = "v1/program.rs"]
mod program;

use std::fs;
use std::path::Path;
use std::process::Command;

use karush::{Settings, files};
use serde_json::Value;
use tempfile::TempDir;

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/v1");

/// Keys whose values may differ from one release, or one run, to the next.
const FREE: [&str; 12] = [
    "seconds",
    "iterations",
    "algorithm",
    "formulation",
    "backend",
    "method",
    "summary",
    "reason",
    "excess",
    "evaluations",
    "warnings",
    "pairs",
];

/// A scratch copy of the stored files.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let mut copy = Command::new("cp");
        copy.args(["-r", "files/.", "plugin/."]).arg(folder.0.path()).current_dir(RELEASED);
        assert!(copy.status().unwrap().success());
        folder
    }

    #[track_caller]
    fn run_program(&self, program: &str, arguments: &str) -> String {
        let mut command = Command::new(program);
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        self.run_program(env!("CARGO_BIN_EXE_karush"), arguments)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn is_near(old: f64, new: f64) -> bool {
    (old - new).abs() < 1e-6
}

/// Everything in the old value is still in the new one, which may have gained keys and entries.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let found = new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                if !FREE.contains(&key.as_str()) {
                    assert_keeps(value, found, &format!("{place}.{key}"));
                }
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            for (index, value) in old.iter().enumerate() {
                let namesake = |other: &&Value| other.get("name") == value.get("name");
                let found = value.get("name").map_or(new.get(index), |_| new.iter().find(namesake));
                assert_keeps(value, found.unwrap_or(&Value::Null), &format!("{place}[{index}]"));
            }
        }
        (Value::Number(old), Value::Number(new)) => {
            assert!(is_near(old.as_f64().unwrap(), new.as_f64().unwrap()), "{place}: {old}, {new}");
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

#[test]
fn every_stored_setting_is_read() {
    for name in ["settings.toml", "settings-sparse.toml"] {
        let path = Path::new(RELEASED).join("files").join(name);
        let mut stored: toml::Table = fs::read_to_string(&path).unwrap().parse().unwrap();
        assert_eq!(stored.remove("version"), Some(1.into()));
        let settings = files::read_settings(&path).unwrap();
        assert_ne!(settings, Settings::default());
        let read = serde_json::to_value(settings).unwrap();
        assert_keeps(&serde_json::to_value(stored).unwrap(), &read, "settings");
    }
}

#[test]
fn stored_problems_and_models_give_the_stored_results() {
    let folder = Folder::new();
    for (arguments, result) in [
        ("solve problem.qps --json", "result.json"),
        ("solve problem-fixed.qps --json", "result.json"),
        ("solve bilevel.mps --json", "bilevel-result.json"),
        ("svm table.csv --penalty 10 --json", "svm-result.json"),
        ("huber table.csv --json", "huber-result.json"),
        ("predict svm.json table.csv --json", "svm-predictions.json"),
        ("predict huber.json table.csv --json", "huber-predictions.json"),
        ("list --json", "list.json"),
    ] {
        assert_keeps(&json(&folder.read(result)), &json(&folder.run(arguments)), arguments);
    }
}

#[test]
fn solutions_are_written_as_they_were() {
    let folder = Folder::new();
    let written = |name: &str| {
        folder.run(&format!("solve problem.qps --output new-{name}"));
        [folder.read(name), folder.read(&format!("new-{name}"))]
    };
    let [old, new] = written("solution.json");
    assert_keeps(&json(&old), &json(&new), "solution");
    for name in ["solution.txt", "solution.csv"] {
        let [old, new] = written(name).map(|text| {
            let lines = text.lines().filter(|line| !line.starts_with('#'));
            let words = lines.flat_map(str::split_whitespace).flat_map(|word| word.split(','));
            words
                .map(|word| word.parse::<f64>().map_or(word.into(), Value::from))
                .collect::<Vec<_>>()
        });
        assert_eq!(old.len(), new.len());
        assert_keeps(&old.into(), &new.into(), name);
    }
}

#[test]
fn a_stored_experiment_is_reported_merged_and_resumed() {
    let folder = Folder::new();
    folder.run("report experiment");
    assert!(folder.read("experiment/report.html").contains("k2.5"));
    folder.run("merge experiment --out merged");

    // As if this version had made it, before one of today's settings existed.
    let mut manifest = json(&folder.read("experiment/experiment.json"));
    manifest["karush_version"] = env!("CARGO_PKG_VERSION").into();
    manifest["settings"]["interior"].as_object_mut().unwrap().remove("corrections").unwrap();
    fs::write(folder.0.path().join("experiment/experiment.json"), manifest.to_string()).unwrap();
    folder.run("compare --plan plan.toml --formulations k3");
    assert_eq!(folder.read("experiment/results.csv").matches("optimal").count(), 3);

    for table in ["results.csv", "iterations.csv", "spectra.csv"] {
        let stored = fs::read_to_string(format!("{RELEASED}/files/experiment/{table}")).unwrap();
        for now in ["merged", "experiment"].map(|place| folder.read(&format!("{place}/{table}"))) {
            assert!(stored.lines().all(|row| now.contains(row)), "{table}");
        }
    }
}

#[test]
fn every_flag_is_still_there() {
    let folder = Folder::new();
    for line in folder.read("flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = folder.run(&format!("{command} --help"));
        let known: Vec<_> = help.split([' ', ',', '\n']).collect();
        flags
            .split_whitespace()
            .for_each(|flag| assert!(known.contains(&flag), "{command} {flag}"));
    }
}

#[test]
fn an_old_plugin_loads_and_solves() {
    let folder = Folder::new();
    folder.run_program("cc", "-std=c99 -shared -fPIC plugin.c -o libold.so");
    for pair in
        ["old-k2 --backend old-inverse", "old-k2 --backend faer-ldl", "k3 --backend old-inverse"]
    {
        let printed = folder.run(&format!(
            "solve problem.qps --json --presolve off --plugin ./libold.so \
             --option old-inverse.pivoting=partial --formulation {pair}"
        ));
        let result = json(&printed);
        assert_keeps(&json(&folder.read("result.json")), &result, pair);
        assert!(pair.ends_with(result["backend"].as_str().unwrap()));
    }
}
