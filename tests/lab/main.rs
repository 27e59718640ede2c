//! The experiment lab: its measurements from the library, and its sweeps from the command.

mod measurements;
#[path = "../library/planted.rs"]
#[allow(dead_code, reason = "the library's tests use the rest")]
mod planted;
mod precision;
#[cfg(target_os = "linux")]
mod processes;
mod sweeps;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const DIET: &str = include_str!("../../examples/models/diet.mps");
const PORTFOLIO: &str = include_str!("../../examples/models/portfolio.qps");

type Row = BTreeMap<String, String>;

/// A scratch folder where the command runs, with two problems in `models`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("models/diet.mps", DIET);
        folder.write("models/portfolio.qps", PORTFOLIO);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// These columns of each row, joined by spaces.
    fn cells(&self, name: &str, columns: &str) -> Vec<String> {
        let cells = |row: &Row| columns.split(' ').map(|column| row[column].clone()).collect();
        self.rows(name).iter().map(cells).map(|cells: Vec<_>| cells.join(" ")).collect()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs the command, which must end with this exit status, and returns all that it printed.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "karush {arguments}\n{printed}");
        printed
    }
}

#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
}
