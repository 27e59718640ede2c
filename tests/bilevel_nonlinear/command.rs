//! `.nl` files with levels or integers, through the `karush` binary. Pyomo wrote the models.

use std::fs;
use std::process::Command;

use karush::formats::nl;
use karush::{Settings, Solver};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::assert_near;

/// Bard88Ex1, with the follower's objective first.
const SMOOTH: &str = include_str!("../../examples/models/bard.nl");
/// The integer example of Moore and Bard, with a constant in the follower's objective.
const LINEAR: &str = include_str!("models/moore.nl");
const INTEGER: &str = include_str!("models/chairs.nl");
const MPS: &str = include_str!("../../examples/models/subsidy.mps");
const AUX: &str = include_str!("../../examples/models/subsidy.aux");

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let models = [("smooth.nl", SMOOTH), ("linear.nl", LINEAR), ("integer.nl", INTEGER)];
        for (name, text) in models.into_iter().chain([("p.mps", MPS), ("p.aux", AUX)]) {
            fs::write(folder.0.path().join(name), text).unwrap();
        }
        folder
    }

    /// The exit status, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        let output = command.current_dir(&self.0).args(arguments.split(' ')).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        (output.status.code().unwrap(), stdout, stderr)
    }

    fn json(&self, arguments: &str) -> Value {
        let (_, stdout, stderr) = self.run(&format!("solve {arguments} --json"));
        serde_json::from_str(&stdout).expect(&stderr)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn a_nonlinear_file_goes_to_bipa() {
    let folder = Folder::new();
    let answer = folder.json("smooth.nl --output saved.json");
    let claims = ["status", "global", "guarantee", "algorithm"].map(|key| answer[key].clone());
    assert_eq!(claims, [json!("optimal"), json!(false), json!("local"), json!("bipa")]);
    assert_near(answer["objective"].as_f64().unwrap(), 17.0, 1e-7);
    assert_near(answer["followers"][0]["objective"].as_f64().unwrap(), 1.0, 1e-7);
    assert_eq!(answer["followers"][0]["y"].as_array().unwrap().len(), 3);
    let saved: Value = serde_json::from_str(&folder.read("saved.json")).unwrap();
    assert_eq!(saved["variables"][0]["value"], answer["x"][0]);

    let (code, log, _) = folder.run("solve smooth.nl");
    assert!(
        code == 0
            && log.contains("minimizes; 1 variable, 3 rows")
            && log.contains("optimal, locally")
    );
    assert_eq!(folder.json("smooth.nl --max-iterations 1")["status"], "iteration_limit");
}

#[test]
fn a_linear_file_is_solved_globally_with_its_integers() {
    let answer = Folder::new().json("linear.nl");
    assert_eq!((&answer["algorithm"], &answer["global"]), (&json!("bilevel-global"), &json!(true)));
    assert_eq!((&answer["objective"], &answer["x"]), (&json!(22.0), &json!([2.0, 2.0])));
    assert_eq!(answer["followers"][0]["objective"], 7.0);
}

#[test]
fn an_integer_file_goes_to_the_engine() {
    let answer = Folder::new().json("integer.nl");
    assert_eq!(
        (&answer["algorithm"], &answer["objective"]),
        (&json!("branch-and-bound"), &json!(20.0))
    );
}

#[test]
fn the_ampl_protocol_takes_the_same_routes() {
    let folder = Folder::new();
    for (stub, method) in [("smooth", "17 after"), ("linear", "22 after"), ("integer", "20 after")]
    {
        assert_eq!(
            folder.run(&format!("{stub} -AMPL outlev=0")),
            (0, String::new(), String::new())
        );
        let answer = folder.read(&format!("{stub}.sol"));
        assert!(answer.contains(method) && answer.contains("objno 0 0"), "{answer}");
    }
}

#[test]
fn bipa_takes_an_mps_file_on_request() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("p.mps"), MPS.replace(" UI ", " UP ")).unwrap();
    let answer = folder.json("p.mps --algorithm bipa");
    assert_eq!((&answer["algorithm"], &answer["global"]), (&json!("bipa"), &json!(false)));
    assert_near(answer["objective"].as_f64().unwrap(), 24.0, 1e-7);
}

#[test]
fn nothing_takes_the_levels_as_one() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("solve smooth.nl --algorithm interior", "which interior does not cover"),
        ("solve linear.nl --algorithm branch-and-bound", "which branch-and-bound does not cover"),
        ("solve linear.nl --delta1 0.1", "which pdco does not cover"),
        ("smooth -AMPL algorithm=interior", "which interior does not cover"),
        ("convert linear.nl out.mps", "suffix level"),
        ("solve linear.nl --no-aux", "suffix level"),
        ("solve linear.nl --algorithm bipa", "integer variables"),
        ("solve integer.nl --algorithm bipa", "needs a follower"),
        ("compare smooth.nl --algorithms bipa --out refused", "use karush solve"),
    ] {
        let (code, _, error) = folder.run(arguments);
        assert!(code == 2 && error.contains(cause), "{arguments}: {error}");
    }
    for text in [SMOOTH, LINEAR] {
        let (mut model, mut solver) =
            (nl::parse(text.as_bytes()).unwrap().model, Solver::new(Settings::default()));
        for solved in [solver.solve_model(&mut model), solver.solve_nonlinear(&mut model)] {
            assert!(solved.unwrap_err().to_string().contains("bilevel"));
        }
        assert!(model.to_quadratic().is_none());
    }
}

#[test]
fn compare_refuses_each_file_by_its_class() {
    let folder = Folder::new();
    folder.run("compare . --out runs --quiet");
    let table = folder.read("runs/results.csv");
    for (name, cause) in [
        ("p,", "p.aux makes"),
        ("smooth,", "level"),
        ("linear,", "level"),
        ("integer,", "integer or"),
    ] {
        let row = table.lines().find(|row| row.starts_with(name)).unwrap();
        assert!(row.contains("compare does not cover") && row.contains(cause), "{row}");
    }
}

#[test]
fn a_faulty_split_is_refused_with_its_cause() {
    for (old, new, cause) in [
        ("S0 1 level\n0 2", "S0 1 level\n0 3", "x0 has the level 3"),
        ("S0 1 level\n0 2", "S0 1 level\n0 1.5", "x0 has the level 1.5"),
        ("S0 1 level\n0 2", "S0 1 level\n0 1", "there is no follower"),
        ("S2 1 level\n0 2\n", "", "the leader has 2, the follower 0"),
        ("S2 1 level\n0 2", "S2 2 level\n0 2\n1 2", "the leader has 0, the follower 2"),
    ] {
        let error = nl::parse(SMOOTH.replace(old, new).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
