//! Runs the `karush` binary as its users do.

mod errors;
mod files;
#[cfg(unix)]
mod full_disk;
mod hard_input;
mod json;
mod nonlinear;
#[cfg(unix)]
mod process;
mod text;

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// Minimize 2a + 3b + 10 subject to a + b ≥ 4 and a ≤ 3. The optimum is 19, at (3, 1).
const SMALL: &str = "NAME small
ROWS
 N cost
 G demand
COLUMNS
 a cost 2 demand 1
 b cost 3 demand 1
RHS
 rhs demand 4 cost -10
BOUNDS
 UP bound a 3
ENDATA
";

/// Minimize −a subject to a = 2b.
const UNBOUNDED: &str = "NAME runaway
ROWS
 N cost
 E link
COLUMNS
 a cost -1 link 1
 b link -2
 idle cost 1
BOUNDS
 UP bound idle 1
ENDATA
";

/// A scratch folder, with the example models in it, where the command runs.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("diet.mps", include_str!("../../examples/models/diet.mps"));
        folder.write("portfolio.qps", include_str!("../../examples/models/portfolio.qps"));
        folder.write("overbooked.mps", include_str!("../../examples/models/overbooked.mps"));
        folder.write("small.mps", SMALL);
        folder.write("unbounded.mps", UNBOUNDED);
        folder.write("crossed.mps", &SMALL.replace("ENDATA", " LO bound a 5\nENDATA"));
        folder
            .write("odd.mps", &folder.read("diet.mps").replace(" N  cost", " N  cost\n N  spare"));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs the command, which must end with this exit status.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Printed {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(output.status.code(), Some(status), "karush {arguments}\n{out}{err}");
        Printed { out, err }
    }

    /// The result of `karush solve --json`, which must be all that is on standard output.
    #[track_caller]
    fn solve(&self, arguments: &str, status: i32) -> Value {
        serde_json::from_str(&self.run(&format!("solve --json {arguments}"), status).out).unwrap()
    }
}

struct Printed {
    out: String,
    err: String,
}

fn numbers(array: &Value) -> Vec<f64> {
    array.as_array().unwrap().iter().map(|entry| entry.as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(array: &Value, expected: &[f64]) {
    let found = numbers(array);
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

/// Compares words, so that the width of a column does not matter.
#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(phrase), "{phrase:?} is not in:\n{text}");
}
