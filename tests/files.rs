//! Settings files and solution files, through the library.

use std::fs;

use karush::files::{parse_settings, read_settings, write_solution};
use karush::{Algorithm, QuadraticProgram, Settings, Solution, solve};
use serde_json::{Value, json};
use tempfile::TempDir;

#[test]
fn settings_left_out_keep_their_defaults() {
    assert_eq!(parse_settings("").unwrap(), Settings::default());
    let mut expected = Settings::default();
    (expected.algorithm, expected.time_limit) = (Some(Algorithm::Mehrotra), Some(60.0));
    let text = "version = 1\nalgorithm = 'Mehrotra' # any case\ntime_limit = 60";
    assert_eq!(parse_settings(text).unwrap(), expected);
}

#[test]
fn random_settings_read_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut settings = Settings::default();
        settings.tol_abs = random.f64() * 10_f64.powi(random.i32(-300..10));
        settings.time_limit = random.bool().then(|| random.f64());
        settings.max_correctors = random.bool().then(|| random.usize(..9));
        settings.backend = random.bool().then(|| random.char(..).into());
        settings.scaling = random.bool();
        assert_eq!(parse_settings(&toml::to_string(&settings).unwrap()).unwrap(), settings);
    }
}

#[test]
fn a_bad_setting_is_refused_with_its_line_and_cause() {
    let cases = [
        ("tol-abs = 1e-3\naaa = 1", "Did you mean tol_abs?"),
        ("[solver]", "no setting named \"solver\""),
        ("version = 2\nnovelty = 1", "version 2, and need a newer Karush"),
        ("version = 0", "must be the number 1"),
        ("algorithm = 'gonzio'", "Did you mean gondzio?"),
        ("pdco.step_shar = 0.5", "Did you mean step_share?"),
        ("bilevel.population.sede = 1", "Did you mean seed?"),
        ("interior.barrier = 'monotonic'", "Did you mean monotone?"),
        ("presolve = off", "true, false"),
        ("presolve = 'off'", "expected true or false"),
        ("max_iterations = -1", "expected a whole number"),
        ("tol_abs = '1e-6'", "expected a number"),
        ("tol_rel = nan", "tol_rel is NaN"),
        ("threads = 3", "duplicate key"),
    ];
    for (text, cause) in cases {
        let error = parse_settings(&format!("# Mine\nthreads = 2\n{text}")).unwrap_err();
        assert!(error.line == Some(3) && error.cause.contains(cause), "{text}: {error}");
    }
}

#[test]
fn damaged_settings_are_refused_with_a_line_or_can_be_written_again() {
    let text = "version = 1\nalgorithm = 'ripm' # é\nregularizer = 'l1=0.5'\n\
                pdco = { least_mu = 1e-9 }\n[options.k2.5]\nkey = 12\n";
    parse_settings(text).unwrap();
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    let splinters: Vec<_> = "019.-=,'\"[]{}#`\né".chars().collect();
    for _ in 0..1000 {
        let mut letters: Vec<_> = text.chars().collect();
        let (start, length) = (random.usize(..letters.len() - 1), random.usize(..3));
        letters.splice(start..start + length, random.choice(&splinters).copied());
        match parse_settings(&String::from_iter(letters)) {
            Err(error) => assert!(error.line.is_some()),
            Ok(read) => {
                assert_eq!(parse_settings(&toml::to_string(&read).unwrap()).unwrap(), read);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 20, "{accepted}");
    assert!(parse_settings(&format!("plugins = {}", "[".repeat(100_000))).is_err());
}

#[test]
fn settings_saved_on_windows_are_read() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("settings.toml");
    let text = "\u{feff}# café\r\nthreads = 2\r\n";
    for bytes in [text.into(), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(read_settings(&path).unwrap().threads, 2);
    }
}

/// Minimize −x₀ subject to x₀ − 2x₁ = `side`, with both variables from 0 to `upper`.
fn problem(side: f64, upper: f64) -> QuadraticProgram {
    let builder = QuadraticProgram::builder(2)
        .name("two words")
        .linear([-1.0, 0.0])
        .constraints([(0, 0, 1.0), (0, 1, -2.0)], [side], [side])
        .bounds([0.0; 2], [upper; 2]);
    builder.variable_names(["rye, \"dark\"", "two\nlines"]).row_names(["the mix"]).build().unwrap()
}

fn solved(problem: &QuadraticProgram) -> Solution {
    solve(problem, &Settings::default()).unwrap()
}

fn written(problem: &QuadraticProgram, solution: &Solution, name: &str) -> String {
    let folder = TempDir::new().unwrap();
    write_solution(problem, solution, folder.path().join(name)).unwrap();
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn each_layout_holds_awkward_names_and_numbers() {
    let problem = problem(1.0, 9.0);
    let mut solution = solved(&problem);
    (solution.objective, solution.x) = (0.1 + 0.2, vec![9.0, 4.0]);
    (solution.y, solution.z) = (vec![-0.0], vec![-f64::MIN_POSITIVE, 1e300]);

    let text = r#"# Karush solution
version    1
problem    two words
status     optimal
objective  0.30000000000000004

# variables                       value               multiplier  name
variable                            9.0 -2.2250738585072014e-308  rye, "dark"
variable                            4.0                    1e300  two\u{a}lines

# rows                         activity               multiplier  name
row                                 1.0                      0.0  the mix
"#;
    assert_eq!(written(&problem, &solution, "answer.sol"), text);

    let csv = r#"kind,name,value,multiplier
version,,1,
problem,two words,,
status,optimal,,
objective,,0.30000000000000004,
variable,"rye, ""dark""",9.0,-2.2250738585072014e-308
variable,"two
lines",4.0,1e300
row,the mix,1.0,0.0
"#;
    assert_eq!(written(&problem, &solution, "answer.CSV"), csv);

    let read: Value = serde_json::from_str(&written(&problem, &solution, "answer.json")).unwrap();
    assert_eq!((&read["version"], &read["objective"]), (&json!(1), &json!(0.1 + 0.2)));
    let entry =
        json!({ "kind": "variable", "name": "two\nlines", "value": 4.0, "multiplier": 1e300 });
    assert_eq!(read["variables"][1], entry);
}

#[test]
fn a_certificate_is_written_with_its_conflicts() {
    let problem = problem(5.0, 3.0);
    let csv = written(&problem, &solved(&problem), "answer.csv");
    for line in
        ["status,infeasible,,", "objective,,,", "row-lower,the mix,5.0,1.0", "row,the mix,,1.0"]
    {
        assert!(csv.lines().any(|found| found == line), "{line} is not in {csv}");
    }
    assert!(csv.contains("variable-upper,\"rye, \"\"dark\"\"\",3.0,-1.0"), "{csv}");
}

#[test]
fn a_ray_is_written_without_multipliers() {
    let problem = problem(0.0, f64::INFINITY);
    let read: Value =
        serde_json::from_str(&written(&problem, &solved(&problem), "answer.json")).unwrap();
    assert_eq!((&read["status"], &read["objective"]), (&json!("unbounded"), &Value::Null));
    assert!((read["variables"][1]["value"].as_f64().unwrap() - 0.5).abs() < 1e-8);
    assert!(read["rows"][0]["value"].as_f64().unwrap().abs() < 1e-8);
    assert!(read["rows"][0]["multiplier"].is_null());
}

#[test]
fn the_solution_of_another_problem_is_refused() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("answer.txt");
    let other = QuadraticProgram::builder(3).build().unwrap();
    let error = write_solution(&other, &solved(&problem(1.0, 9.0)), &path).unwrap_err();
    assert!(error.to_string().contains("another size") && !path.exists());
}
