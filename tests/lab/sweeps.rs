//! What `compare` and `merge` write.

use serde_json::Value;

use crate::{DIET, Folder, PORTFOLIO, Row, assert_says};

const KEY: &str = "problem algorithm formulation backend";

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

/// The cells of a folder that do not depend on the clock, in order.
fn content(folder: &Folder, out: &str) -> Vec<String> {
    let results = folder.cells(&format!("{out}/results.csv"), &format!("{KEY} status objective"));
    let steps = folder.cells(&format!("{out}/iterations.csv"), &format!("{KEY} iteration mu"));
    let spectra = folder.cells(&format!("{out}/spectra.csv"), &format!("{KEY} eigenvalues"));
    let mut cells = [results, steps, spectra].concat();
    cells.sort();
    cells
}

#[test]
fn a_sweep_has_a_row_for_each_run_and_skips_impossible_pairs() {
    let folder = Folder::new();
    for other in ["models/README.md", "models/reference.csv", "models/._diet.mps"] {
        folder.write(other, "not a problem");
    }
    folder.write("models/torn.MPS", "ROWS\n Q odd\n");
    let printed = folder.run("compare models --formulations k2,K3 --backend faer-ldl --out out", 0);
    assert_says(&printed, "6 runs, 2 optimal, 1 refused, 3 skipped");
    let expected = [
        "diet k2 optimal",
        "diet k3 skipped",
        "portfolio k2 optimal",
        "portfolio k3 skipped",
        "torn k2 refused",
        "torn k3 skipped",
    ];
    assert_eq!(folder.cells("out/results.csv", "problem formulation status"), expected);
    let results = folder.rows("out/results.csv");
    assert_says(&results[1]["reason"], "the matrix is unsymmetric");
    assert_says(&results[4]["reason"], "line 2");

    let solved =
        folder.run("solve models/diet.mps --formulation k2 --backend faer-ldl --json -q", 0);
    let solved: Value = serde_json::from_str(&solved).unwrap();
    assert_eq!(solved["objective"], number(&results[0], "objective"));
    let mut steps = folder.rows("out/iterations.csv");
    steps.retain(|row| row["problem"] == "diet");
    assert_eq!(solved["iterations"], steps.len());
    for column in ["solves", "factorizations", "factor_seconds"] {
        let sum: f64 = steps.iter().map(|row| number(row, column)).sum();
        assert!((sum / number(&results[0], column) - 1.0).abs() < 1e-9, "{column}");
    }
    let manifest: Value = serde_json::from_str(&folder.read("out/experiment.json")).unwrap();
    assert_eq!(manifest["settings"]["time_limit"], 600.0);
    assert_eq!(manifest["machine"]["system"], std::env::consts::OS);
}

#[test]
fn the_report_comes_last_and_can_be_written_again() {
    let folder = Folder::new();
    assert_says(&folder.run("compare models --condition --out out", 0), "report.html");
    let report = folder.read("out/report.html");
    assert_says(&report, "portfolio");
    folder.write("out/report.html", "");
    folder.run("report out", 0);
    assert!(folder.read("out/report.html") == report);
    assert_says(&folder.run("report models", 2), "results.csv");
}

#[test]
fn an_algorithm_that_the_settings_do_not_suit_is_skipped() {
    let folder = Folder::new();
    folder.run("compare models/diet.mps --algorithms pdco,gondzio --delta1 1e-2 --out out", 0);
    let cells = folder.cells("out/results.csv", "algorithm status");
    assert_eq!(cells, ["pdco optimal", "gondzio skipped"]);
    assert_says(&folder.run("compare models --tol-abs -1 --out other", 2), "tol_abs is -1");
    assert!(!folder.path("other").exists());
}

#[test]
fn measurements_fill_their_columns_and_systems_are_exported() {
    let folder = Folder::new();
    folder.run(
        "compare models/diet.mps --formulations k2.5,k3 --spectrum --export 2,last --out out",
        0,
    );
    let (steps, spectra) = (folder.rows("out/iterations.csv"), folder.rows("out/spectra.csv"));
    assert_eq!(steps.len(), spectra.len());
    for result in folder.rows("out/results.csv") {
        let name = &result["formulation"];
        let last = steps.iter().rposition(|row| row["formulation"] == *name).unwrap();
        let (step, order) = (&steps[last], number(&result, "order"));
        assert_eq!(step["condition"], result["condition"]);
        assert_eq!(number(step, "positive") + number(step, "negative"), order);
        assert_eq!(step["limit_negative_min"].is_empty(), name == "k3");

        // The trace of the exported matrix is the sum of the eigenvalues.
        let stem = format!("out/systems/diet+gondzio+{name}+{}", result["backend"]);
        let text = folder.read(&format!("{stem}+{}.mtx", step["iteration"]));
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
        let lines: Vec<Vec<f64>> = text.lines().skip(1).map(numbers).collect();
        assert_eq!(lines[0], [order, order, lines.len() as f64 - 1.0]);
        assert_eq!(lines.iter().all(|line| line[0] >= line[1]), text.contains("symmetric"));
        let trace: f64 = lines[1..].iter().filter(|e| e[0] == e[1]).map(|entry| entry[2]).sum();
        let sum: f64 = numbers(&spectra[last]["eigenvalues"]).iter().sum();
        assert!((trace - sum).abs() < 1e-10, "{trace} and {sum}");
        assert_eq!(folder.read(&format!("{stem}+2+rhs.mtx")).lines().count() as f64, order + 2.0);
    }
    folder.run("compare models/diet.mps --spectrum --dense-limit 3 --out large", 0);
    let result = &folder.cells("large/results.csv", "condition_kind reason")[0];
    assert_says(result, "estimate no spectrum: the order");
}

#[test]
fn a_sweep_cut_off_anywhere_resumes_to_the_same_tables() {
    let folder = Folder::new();
    let command = "compare models --formulations k2,k3 --spectrum --out out";
    folder.run(command, 0);
    let (whole, results) = (content(&folder, "out"), folder.read("out/results.csv"));
    let ends: Vec<_> = results.match_indices('\n').map(|(index, _)| index).collect();
    for (length, kept) in [(9, 0), (ends[2] - 9, 1), (ends[3], 2), (ends[3] + 1, 3)] {
        folder.write("out/results.csv", &results[..length]);
        folder.write("out/iterations.csv", &(folder.read("out/iterations.csv") + "diet,\"gon"));
        assert_eq!(folder.run(command, 0).matches("/4]").count(), 4 - kept);
        assert_eq!(content(&folder, "out"), whole);
        assert!(folder.read("out/results.csv").starts_with(&results[..ends[kept]]));
    }
}

#[test]
fn unlike_runs_are_never_mixed() {
    let folder = Folder::new();
    folder.run("compare models/diet.mps --out out", 0);
    folder.run("compare models --formulations k2,k1 --jobs 2 --out out", 0);
    let results = folder.read("out/results.csv");
    assert_eq!(results.lines().count(), 5);

    for (flags, cause) in [
        ("--tol-abs 1e-6", "the setting tol_abs was 1e-8"),
        ("--condition", "the setting condition was false"),
        ("--option pivoting-ldl.threshold=0.1", "the setting options"),
    ] {
        assert_says(&folder.run(&format!("compare models {flags} --out out"), 2), cause);
    }
    folder.write("models/diet.mps", PORTFOLIO);
    assert_says(&folder.run("compare models --out out", 2), "the problem diet was");
    folder.run("compare models --out other", 0);
    assert_says(&folder.run("merge out other --out both", 2), "cannot merge other");
    assert_eq!(folder.read("out/results.csv"), results);

    folder.write("mine/results.csv", "precious");
    assert_says(&folder.run("compare models --out mine", 2), "not from compare");
    assert_eq!(folder.read("mine/results.csv"), "precious");
}

#[test]
fn shards_merge_into_the_whole_sweep() {
    let folder = Folder::new();
    let command = "compare models --formulations all --spectrum --export last";
    folder.run(&format!("{command} --jobs 2 --out whole"), 0);
    for shard in 1..=3 {
        folder.run(&format!("{command} --shard {shard}/3 --out {shard}"), 0);
        assert_eq!(folder.rows(&format!("{shard}/results.csv")).len(), 4);
    }
    folder.run("merge 1 2 2 --out merged", 0);
    assert_says(&folder.run("merge 1 3 merged --out merged", 0), "12 runs");
    assert_eq!(content(&folder, "merged"), content(&folder, "whole"));
    assert_eq!(folder.path("merged/systems").read_dir().unwrap().count(), 24);
    assert_says(&folder.run("compare models --shard 0/3 --out out", 2), "I from 1 to N");
}

#[test]
#[cfg(unix)]
fn names_stay_apart_and_stay_text() {
    let folder = Folder::new();
    for name in ["odd/diet.mps", "odd/diet.qps", "odd/=1+1.mps", "odd/a,\"b\"\nc.mps"] {
        folder.write(name, DIET);
    }
    let command = "compare odd models models/diet.mps --export 1 --out out";
    folder.run(command, 0);
    assert_says(&folder.run(command, 0), "6 of them done before");
    let names =
        ["'=1+1", "a,\"b\"\\u{a}c", "odd/diet.mps", "diet.qps", "models/diet.mps", "portfolio"];
    assert_eq!(folder.cells("out/results.csv", "problem"), names);
    assert_eq!(folder.path("out/systems").read_dir().unwrap().count(), 12);
}

#[test]
fn a_plan_file_holds_the_sweep_and_its_settings() {
    let folder = Folder::new();
    let plan = "version = 1\nproblems = [\n  \"../models\", # all of them\n]\nout = \"out\"\n\
        formulations = [\"k2\", \"k1\"]\nexport = [1, \"last\"]\nmax_iterations = 2\n";
    folder.write("plans/a.toml", plan);
    folder.run("compare --plan plans/a.toml --formulation k3.5", 0);
    let cells = folder.cells("plans/out/results.csv", "formulation status iterations");
    assert_eq!(cells, ["k3.5 iteration_limit 2"; 2]);

    for (from, to, cause) in [
        ("formulations", "formulatons", "line 6: there is no key named \"formulatons\""),
        ("max_iterations = 2", "max_iterations = -2", "line 8: "),
        ("max_iterations = 2", "jobs = 0", "a whole number of at least 1"),
        ("[1, ", "[0, ", "line 7: expected a number from 1"),
        ("[\"k2\", \"k1\"]", "\"k2\"", "a list in [brackets]"),
        ("\"k1\"", "\"k7\"", "no formulation named \"k7\""),
        ("version = 1", "a = 1\nversion = 2", "line 2: these settings are version 2"),
    ] {
        folder.write("plans/a.toml", &plan.replace(from, to));
        assert_says(&folder.run("compare --plan plans/a.toml", 2), cause);
    }
}
