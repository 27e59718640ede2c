//! Integer and bilevel problems, through the `karush` binary.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const MODEL: &str = include_str!("../../examples/models/subsidy.mps");
const AUX: &str = include_str!("../../examples/models/subsidy.aux");

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    /// The exit status, standard output and standard error.
    fn solve(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        let output =
            command.current_dir(&self.0).arg("solve").args(arguments.split(' ')).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        (output.status.code().unwrap(), stdout, stderr)
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.solve(&format!("{arguments} --json")).1).unwrap()
    }
}

#[test]
fn the_aux_file_is_found_beside_the_model_or_named() {
    for (name, flag) in [("p.aux", ""), ("p.txt", ""), ("other", " --aux other")] {
        let answer = Folder::with(&[("p.mps", MODEL), (name, AUX)]).json(&format!("p.mps{flag}"));
        assert_eq!((&answer["status"], &answer["global"]), (&json!("optimal"), &json!(true)));
        assert_eq!(
            (&answer["algorithm"], &answer["objective"]),
            (&json!("bilevel-global"), &json!(24.0))
        );
        assert_eq!((&answer["x"], &answer["y"]), (&json!([2.0, 6.0, 4.0, 0.0]), &Value::Null));
        assert_eq!(answer["followers"][0]["y"], json!([5.0, -2.0]));
    }
}

#[test]
fn without_an_aux_file_the_model_is_solved_as_an_integer_problem() {
    let folder = Folder::with(&[
        ("p.mps", MODEL),
        ("p.txt", "# Karush solution\nversion 1"),
        ("q.mps", MODEL),
        ("q.aux", AUX),
    ]);
    for arguments in ["p.mps", "q.mps --no-aux"] {
        let answer = folder.json(arguments);
        assert_eq!(
            (&answer["algorithm"], &answer["objective"]),
            (&json!("branch-and-bound"), &json!(0.0))
        );
    }
}

#[test]
fn the_log_shows_both_levels_and_the_file_holds_the_followers_multipliers() {
    let folder = Folder::with(&[("p.mps", MODEL), ("p.aux", AUX)]);
    let (code, text, _) = folder.solve("p.mps --output answer.csv");
    assert_eq!(code, 0);
    for expected in
        ["1 variable (1 integer), 1 row (1 coupling)", "3 variables (0 integer), 2 rows", "bound"]
    {
        assert!(text.contains(expected), "{text}");
    }
    assert!(
        fs::read_to_string(folder.0.path().join("answer.csv"))
            .unwrap()
            .contains("row,demand,10.0,5.0")
    );
}

#[test]
fn a_limit_is_no_solution() {
    let folder = Folder::with(&[("p.mps", MODEL), ("p.aux", AUX)]);
    for (flag, status) in [
        ("max-nodes", "iteration_limit"),
        ("max-iterations", "iteration_limit"),
        ("time-limit", "time_limit"),
    ] {
        let arguments = format!("p.mps --{flag} 0 --output answer.txt");
        let answer = folder.json(&arguments);
        assert_eq!((&answer["status"], &answer["x"]), (&json!(status), &Value::Null));
        assert_eq!(folder.solve(&arguments).0, 1);
    }
}

#[test]
fn misuse_is_refused_with_its_cause() {
    let slip = AUX.replace("demand", "damand");
    let folder = Folder::with(&[("p.mps", MODEL), ("p.aux", AUX), ("slip.aux", &slip)]);
    let cases = [
        ("--aux slip.aux", "slip.aux, line 11: there is no constraint row named \"damand\""),
        ("--aux missing.aux", "missing.aux"),
        ("--algorithm gondzio", "--no-aux solves the MPS file alone"),
        ("--no-aux --algorithm bilevel-global", "needs a follower"),
        ("--backend dense", "solves no Newton system"),
        ("--gap 2", "setting gap"),
        ("--output p.aux", "it is an input file"),
    ];
    for (flags, expected) in cases {
        let (code, _, error) = folder.solve(&format!("p.mps {flags}"));
        assert!(code == 2 && error.contains(expected), "{flags}: {error}");
    }
}

#[test]
fn the_population_methods_take_a_file_and_bounding_names_its_linking_variable() {
    let folder = Folder::with(&[("p.mps", MODEL), ("p.aux", AUX)]);
    for name in ["genetic", "swarm"] {
        let answer = folder.json(&format!("p.mps --algorithm {name}"));
        assert_eq!((&answer["algorithm"], &answer["objective"]), (&json!(name), &json!(24.0)));
        assert_eq!(
            (&answer["status"], &answer["guarantee"]),
            (&json!("feasible"), &json!("heuristic"))
        );
    }
    let (code, _, errors) = folder.solve("p.mps --algorithm bounding");
    assert!(code != 0 && errors.contains("linking variables: steps is in a row"), "{errors}");
}
