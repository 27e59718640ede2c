//! The objects that scripts rely on.

use karush::{Algorithm, Family};

use karush::formats::mps;
use karush::{Settings, solve};
use serde_json::{Value, json};

use crate::{Folder, SMALL, assert_near, assert_says, numbers};

#[test]
fn an_optimum_has_every_key_with_the_constant_in_the_objective() {
    let result = Folder::new().solve("small.mps --algorithm mehrotra --formulation K2.5", 0);
    let expected = json!({
        "version": 1, "status": "optimal", "global": true, "conflicts": [], "warnings": [],
        "algorithm": "mehrotra", "formulation": "k2.5", "backend": "faer-ldl",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result[key], value, "{key}");
    }
    assert_near(&json!([result["objective"]]), &[19.0]);
    assert!(result["iterations"].is_u64() && result["seconds"].as_f64().unwrap() >= 0.0);
    for residual in ["primal", "dual", "gap"].map(|name| &result["residuals"][name]) {
        assert!(residual["size"].as_f64().unwrap() < 1e-6);
        assert!(residual["excess"].as_f64().unwrap() <= 1.0);
    }
    for key in result.as_object().unwrap().keys() {
        assert_says(include_str!("../../docs/command-line.md"), &format!("`{key}`"));
    }
}

#[test]
fn multipliers_change_sign_with_the_sense() {
    let folder = Folder::new();
    let negated = SMALL.replace("cost 2", "cost -2").replace("cost 3", "cost -3");
    folder.write("max.mps", &negated.replace("ROWS", "OBJSENSE\n MAX\nROWS"));
    for (file, sign) in [("small.mps", 1.0), ("max.mps", -1.0)] {
        let result = folder.solve(file, 0);
        assert_near(&json!([result["objective"]]), &[10.0 + sign * 9.0]);
        assert_near(&result["x"], &[3.0, 1.0]);
        assert_near(&result["y"], &[sign * 3.0]);
        assert_near(&result["z"], &[-sign, 0.0]);
    }
}

#[test]
fn numbers_are_the_librarys_to_the_last_bit_whatever_the_log() {
    let folder = Folder::new();
    let problem = mps::parse(folder.read("portfolio.qps").as_bytes()).unwrap().problem;
    let solution = solve(&problem, &Settings::default()).unwrap();
    for arguments in ["portfolio.qps", "portfolio.qps --quiet"] {
        let result = folder.solve(arguments, 0);
        assert_near(&result["x"], &[20.0 / 49.0, 9.0 / 49.0, 20.0 / 49.0, 0.0]);
        assert_eq!(result["objective"], solution.objective);
        assert_eq!(numbers(&result["x"]), solution.x);
        assert_eq!(numbers(&result["y"]), solution.y);
        assert_eq!(numbers(&result["z"]), solution.z);
    }
}

#[test]
fn an_infeasible_problem_has_a_certificate_and_named_conflicts() {
    let folder = Folder::new();
    folder.write("short.mps", &SMALL.replace("ENDATA", " UP bound b 0.5\nENDATA"));
    let result = folder.solve("short.mps", 1);
    assert_eq!((&result["status"], &result["global"]), (&json!("infeasible"), &json!(false)));
    assert!(["x", "objective", "residuals"].iter().all(|key| result.get(key).unwrap().is_null()));
    assert_near(&result["y"], &[1.0]);
    assert_near(&result["z"], &[-1.0, -1.0]);
    let conflicts = json!([
        { "kind": "row", "index": 0, "name": "demand", "side": "lower", "limit": 4.0 },
        { "kind": "variable", "index": 0, "name": "a", "side": "upper", "limit": 3.0 },
        { "kind": "variable", "index": 1, "name": "b", "side": "upper", "limit": 0.5 },
    ]);
    assert_eq!(result["conflicts"], conflicts);
}

#[test]
fn crossed_bounds_have_no_certificate() {
    let result = Folder::new().solve("crossed.mps", 1);
    assert_eq!(result["status"], "infeasible");
    assert!(["x", "y", "z"].iter().all(|key| result.get(key).unwrap().is_null()));
    assert_eq!(result["conflicts"][1]["name"], "a");
}

#[test]
fn an_unbounded_problem_has_its_ray_in_x() {
    let result = Folder::new().solve("unbounded.mps", 1);
    assert_eq!(result["status"], "unbounded");
    assert_near(&result["x"], &[1.0, 0.5, 0.0]);
    assert!(["y", "z", "objective"].iter().all(|key| result.get(key).unwrap().is_null()));
}

#[test]
fn a_problem_without_rows_has_an_empty_y() {
    let folder = Folder::new();
    folder.write("box.mps", "NAME\nROWS\n N cost\nCOLUMNS\n a cost 1\nENDATA\n");
    assert_eq!(folder.solve("box.mps", 0)["y"], json!([]));
}

#[test]
fn a_limit_returns_the_best_point() {
    let limits =
        [("--max-iterations 1", "iteration_limit", 1), ("--time-limit 0", "time_limit", 0)];
    for (flag, status, iterations) in limits {
        let result = Folder::new().solve(&format!("diet.mps {flag}"), 1);
        assert_eq!(result["status"], status);
        assert_eq!(result["iterations"], iterations);
        assert_eq!(["x", "y", "z"].map(|key| numbers(&result[key]).len()), [6, 4, 6]);
    }
}

#[test]
fn every_listed_part_can_be_chosen() {
    let folder = Folder::new();
    let list: Value = serde_json::from_str(&folder.run("list --json", 0).out).unwrap();
    let text = folder.run("list", 0).out;
    for kind in ["algorithm", "formulation", "backend"] {
        let parts = list[format!("{kind}s")].as_array().unwrap();
        assert!(!parts.is_empty());
        for name in parts.iter().map(|part| part["name"].as_str().unwrap()) {
            assert_says(&text, name);
            // The other families have tests of their own, on problems of their classes.
            if name.parse::<Algorithm>().is_ok_and(|known| known.family() != Family::Convex) {
                continue;
            }
            assert_eq!(folder.solve(&format!("diet.mps --{kind} {name}"), 0)[kind], name);
        }
    }
}
