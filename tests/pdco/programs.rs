//! Linear and quadratic programs, as they are and regularized.

use std::process::Command;

use karush::settings::pdco::PdcoSettings;
use karush::{Algorithm, Error, QuadraticProgram, Sense, Status, files};

use crate::planted::{Recipe, planted};
use crate::{INFINITY, assert_near, regularized, settings};

#[test]
fn without_deltas_the_answer_is_the_users_own() {
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        for seed in 0..100 {
            let (problem, optimum) = planted(seed, Recipe::new(status));
            let settings = settings(|s| s.presolve = seed % 2 == 0);
            let solution = karush::solve(&problem, &settings).unwrap();
            let found = (solution.status, solution.algorithm, solution.regularized);
            assert_eq!(found, (status, Algorithm::Pdco, None), "seed {seed}");
            if status == Status::Optimal {
                assert_near(&[solution.objective], &[optimum], 1e-6);
            }
        }
    }
}

#[test]
fn a_regularized_problem_always_has_a_solution() {
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        for seed in 0..100 {
            let (problem, _) = planted(seed, Recipe::new(status));
            let solution = karush::solve(&problem, &regularized(0.1, 0.1)).unwrap();
            assert_eq!(solution.status, Status::Optimal, "seed {seed}, {status}");
        }
    }
}

#[test]
fn small_deltas_come_near_the_users_optimum() {
    for seed in 0..100 {
        let (problem, optimum) = planted(seed, Recipe::new(Status::Optimal));
        let mut settings = regularized(1e-4, 1e-4);
        let mut solution = karush::solve(&problem, &settings).unwrap();
        // With dependent rows, δ1²δ2² = 1e-16 can be too little for a backend that does not pivot.
        if solution.warnings.iter().any(|warning| warning.contains("pivoting-ldl")) {
            settings.backend = Some("pivoting-ldl".into());
            solution = karush::solve(&problem, &settings).unwrap();
        }
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        assert_near(&[solution.regularized.unwrap().phi], &[optimum], 1e-4);
    }
}

#[test]
fn the_parameters_change_the_path_and_not_the_answer() {
    let changes: [fn(&mut PdcoSettings); 6] = [
        |pdco| pdco.step_share = 0.9,
        |pdco| pdco.separate_steps = true,
        |pdco| pdco.first_mu = Some(0.1),
        |pdco| pdco.primal_scale = Some(100.0),
        |pdco| pdco.dual_scale = Some(100.0),
        |pdco| (pdco.backtracking, pdco.first_mu) = (true, Some(0.1)),
    ];
    for seed in 0..6 {
        let (problem, _) = planted(seed, Recipe { size: 40, ..Recipe::new(Status::Optimal) });
        let usual = karush::solve(&problem, &regularized(0.1, 0.1)).unwrap();
        for (index, change) in changes.into_iter().enumerate() {
            let mut settings = regularized(0.1, 0.1);
            change(&mut settings.pdco);
            let other = karush::solve(&problem, &settings).unwrap();
            assert_eq!(other.status, Status::Optimal, "seed {seed}, change {index}");
            assert_ne!(other.x, usual.x, "seed {seed}, change {index}");
            assert_near(&[other.objective], &[usual.objective], 1e-7);
        }
    }
}

/// With a slack t ≥ 3 and a fixed w = 1, the objective is x + 5w + ½(x² + w² + t²) + ½r² where
/// x + w − t + 2r = 0. So t = 3, x = −0.4, r = 1.2 and y = 0.6.
#[test]
fn slacks_and_fixed_variables_are_regularized_in_either_sense() {
    for sense in [Sense::Minimize, Sense::Maximize] {
        let sign = sense.sign();
        let problem = QuadraticProgram::builder(2)
            .sense(sense)
            .linear([sign, 5.0 * sign])
            .constraints([(0, 0, 1.0), (0, 1, 1.0)], [3.0], [INFINITY])
            .bounds([-INFINITY, 1.0], [INFINITY, 1.0]);
        let solution = karush::solve(&problem.build().unwrap(), &regularized(1.0, 2.0)).unwrap();
        let about = solution.regularized.unwrap();
        assert_eq!((solution.status, about.delta1, about.delta2), (Status::Optimal, 1.0, 2.0));
        assert_near(&solution.x, &[-0.4, 1.0], 1e-7);
        let signed = [solution.objective, about.phi, solution.y[0], solution.z[1]];
        assert_near(&signed.map(|value| sign * value), &[10.4, 4.6, 0.6, 5.4], 1e-7);
        assert_near(&[about.row_error], &[2.4], 1e-7);
        assert!(solution.warnings[0].ends_with("x misses your rows by up to 2.4e0"));
    }
}

#[test]
fn settings_that_make_no_sense_are_refused_by_name() {
    let problem = QuadraticProgram::builder(1).build().unwrap();
    let faults = [
        ("delta1", settings(|s| (s.algorithm, s.delta1) = (Some(Algorithm::Gondzio), Some(0.1)))),
        ("delta1", regularized(0.0, 0.1)),
        ("delta2", regularized(0.1, f64::NAN)),
        ("pdco.step_share", settings(|s| s.pdco.step_share = 1.0)),
        ("pdco.dual_scale", settings(|s| s.pdco.dual_scale = Some(-1.0))),
    ];
    for (name, settings) in faults {
        let outcome = karush::solve(&problem, &settings);
        assert!(matches!(&outcome, Err(Error::Setting(e)) if e.setting == name), "{outcome:?}");
    }
}

#[test]
fn a_settings_file_has_a_table_for_the_parameters() {
    let settings = files::parse_settings("delta2 = 1\n[pdco]\nbacktracking = true").unwrap();
    assert_eq!(settings.chosen_algorithm(), Some(Algorithm::Pdco));
    assert_eq!((settings.deltas(), settings.pdco.backtracking), (Some((1e-4, 1.0)), true));
    assert_eq!(files::parse_settings("\n[pdco]\nstep_share = 2").unwrap_err().line, Some(2));
    assert!(files::parse_settings("[pdco]\nbacktrack = true").is_err());
}

#[test]
fn the_command_says_everywhere_that_the_problem_is_regularized() {
    let folder = tempfile::tempdir().unwrap();
    for (name, mark) in [("a.txt", "\nphi "), ("a.csv", "\nphi,,"), ("a.json", "\"phi\":")] {
        let path = folder.path().join(name);
        let output = Command::new(env!("CARGO_BIN_EXE_karush"))
            .args(["solve", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/diet.mps")])
            .args(["--algorithm", "pdco", "--delta1", "0.1", "--delta2", "0.2", "--json", "-o"])
            .arg(&path)
            .output()
            .unwrap();
        let summary = String::from_utf8_lossy(&output.stderr);
        assert!(summary.contains("optimal for the regularized problem"), "{summary}");
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(result["regularized"]["delta2"], 0.2);
        assert!(
            result["regularized"]["phi"].as_f64().unwrap() < result["objective"].as_f64().unwrap()
        );
        assert!(std::fs::read_to_string(path).unwrap().contains(mark));
    }
}
