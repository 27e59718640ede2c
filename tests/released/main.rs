//! What users of earlier releases wrote and stored. The folders beside this file are never edited.
//!
//! `tests/run` runs the Python program too, `make -C c check` the C one, and `.ci/run` has
//! `cargo doc` resolve the names in `v1/names`.
#![cfg(target_os = "linux")]

#[path = "v1/program.rs"]
mod program;

use std::fs;
use std::mem::discriminant;
use std::path::Path;
use std::process::{Command, Output};

use Likeness::{Exact, Near, Shape};
use karush::{Settings, files};
use serde_json::Value;
use tempfile::TempDir;

const KARUSH: &str = env!("CARGO_BIN_EXE_karush");
const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/v1");

/// Keys whose values may differ from one release, or one run, to the next.
const FREE: &str = "seconds iterations algorithm formulation backend method summary excess size \
    evaluations warnings pairs accepts true_inertia needs_entries matrix_free nodes";

/// How closely a new value must follow an old one.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    Exact,
    /// To the tolerances of a solve.
    Near,
    /// Only in its type and its keys.
    Shape,
}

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

    fn output(&self, program: &str, arguments: &str) -> Output {
        Command::new(program).args(arguments.split(' ')).current_dir(&self.0).output().unwrap()
    }

    #[track_caller]
    fn run_with_status(&self, arguments: &str, status: i32) -> String {
        let output = self.output(KARUSH, arguments);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {errors}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        self.run_with_status(arguments, 0)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// Everything in the old value is still in the new one, which may have gained keys and entries, and
/// a value where there was none.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, likeness: Likeness, place: &str) {
    match (old, new) {
        (Value::Null, _) => {}
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let found = new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                let is_free = likeness == Near && FREE.split(' ').any(|free| free == key);
                let likeness = if is_free { Shape } else { likeness };
                assert_keeps(value, found, likeness, &format!("{place}.{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if likeness == Shape => {
            old.iter().zip(new).take(1).for_each(|(old, new)| assert_keeps(old, new, Shape, place));
        }
        (Value::Array(old), Value::Array(new)) => {
            for (index, value) in old.iter().enumerate() {
                let namesake = |other: &&Value| other.get("name") == value.get("name");
                let found = value.get("name").map_or(new.get(index), |_| new.iter().find(namesake));
                let place = format!("{place}[{index}]");
                assert_keeps(value, found.unwrap_or(&Value::Null), likeness, &place);
            }
        }
        _ if likeness == Shape => assert_eq!(discriminant(old), discriminant(new), "{place}"),
        (Value::Number(old), Value::Number(new)) if likeness == Near => {
            assert!(is_alike(&old.to_string(), &new.to_string()), "{place}: {old}, {new}");
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

fn is_alike(old: &str, new: &str) -> bool {
    match (old.parse::<f64>(), new.parse::<f64>()) {
        (Ok(old), Ok(new)) => (old - new).abs() < 1e-6 * (1.0 + old.abs()),
        _ => old == new,
    }
}

/// Every old line is among the new ones, in order.
#[track_caller]
fn assert_keeps_lines(old: &str, new: &str, delimiter: char) {
    let cells = |line: &str| -> Vec<String> {
        line.split(delimiter)
            .filter(|cell| delimiter != ' ' || !cell.is_empty())
            .map(Into::into)
            .collect()
    };
    let mut later = new.lines().map(cells);
    for line in old.lines().filter(|line| !line.starts_with('#')).map(cells) {
        let is_it = |other: Vec<String>| {
            other.len() == line.len() && line.iter().zip(other).all(|(a, b)| is_alike(a, &b))
        };
        assert!(later.any(is_it), "{line:?} is not in:\n{new}");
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
        assert_keeps(&serde_json::to_value(stored).unwrap(), &read, Exact, name);
    }
}

#[test]
fn stored_problems_and_models_give_the_stored_results() {
    let folder = Folder::new();
    for line in folder.read("runs.txt").lines() {
        let [status, result, arguments] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!()
        };
        let printed = folder.run_with_status(arguments, status.parse().unwrap());
        assert_keeps(&json(&folder.read(result)), &json(&printed), Near, arguments);
    }
    folder.run_with_status("solve missing.mps", 2);
    assert!(folder.run("-v").starts_with("karush "));
}

#[test]
fn files_are_written_as_they_were() {
    let folder = Folder::new();
    let written = |command: &str, name: &str| {
        folder.run(&format!("{command} new-{name}"));
        [folder.read(name), folder.read(&format!("new-{name}"))]
    };
    let solve = "solve problem.qps --output";
    let [old, new] = written(solve, "solution.json");
    assert_keeps(&json(&old), &json(&new), Near, "solution");
    for (command, name, delimiter) in [
        (solve, "solution.txt", ' '),
        (solve, "solution.csv", ','),
        ("convert problem.qps", "problem.qps", ' '),
    ] {
        let [old, new] = written(command, name);
        assert_keeps_lines(&old, &new, delimiter);
    }
}

#[test]
fn the_ampl_protocol_takes_its_options_and_answers_as_it_did() {
    let folder = Folder::new();
    let numbers = || folder.read("can.sol").split_once("Options").unwrap().1.to_owned();
    let old = numbers();
    let output = folder.output(KARUSH, &format!("can -AMPL {}", folder.read("options.txt").trim()));
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_keeps_lines(&old, &numbers(), ' ');
}

#[test]
fn a_stored_experiment_is_reported_merged_and_resumed() {
    let folder = Folder::new();
    folder.run("report experiment");
    assert!(folder.read("experiment/report.html").contains("k2.5"));
    folder.run("merge experiment --out merged");

    // As if this version had made it, before one of today's settings existed.
    folder.run("compare --plan plan.toml --out fresh");
    let mut manifest = json(&folder.read("fresh/experiment.json"));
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
        for flag in flags.split_whitespace() {
            let errors = folder.output(KARUSH, &format!("{command} {flag} --unknown")).stderr;
            let errors = String::from_utf8(errors).unwrap();
            let is_known = !errors.contains(&format!("'{flag}' found"));
            assert!(is_known && !errors.contains("subcommand"), "{errors}");
        }
    }
    let errors = folder.output(KARUSH, "solve --unknown").stderr;
    assert!(String::from_utf8(errors).unwrap().contains("'--unknown' found"));
}

#[test]
fn an_old_plugin_loads_and_solves() {
    let folder = Folder::new();
    assert!(folder.output("cc", "-std=c99 -shared -fPIC plugin.c -o libold.so").status.success());
    for pair in
        ["old-k2 --backend old-inverse", "old-k2 --backend faer-ldl", "k3 --backend old-inverse"]
    {
        let printed = folder.run(&format!(
            "solve problem.qps --json --presolve off --plugin ./libold.so \
             --option old-inverse.pivoting=partial --formulation {pair}"
        ));
        let result = json(&printed);
        assert_keeps(&json(&folder.read("result.json")), &result, Near, pair);
        assert!(pair.ends_with(result["backend"].as_str().unwrap()));
    }
}
