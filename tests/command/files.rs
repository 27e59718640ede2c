//! Problem files, settings files and solution files, through the command.

use crate::{Folder, SMALL, assert_near, assert_says, numbers};

#[test]
fn a_problem_is_read_under_any_name_and_after_conversion() {
    let folder = Folder::new();
    folder.write("SMALL.QPS", SMALL);
    folder.write("download", SMALL);
    folder.run("convert small.mps packed.MPS.GZ", 0);
    folder.run("convert packed.MPS.GZ fixed.mps --fixed", 0);
    assert!(std::fs::read(folder.0.path().join("packed.MPS.GZ")).unwrap().starts_with(b"\x1f\x8b"));
    for file in ["SMALL.QPS", "download", "packed.MPS.GZ", "fixed.mps"] {
        assert_near(&folder.solve(file, 0)["x"], &[3.0, 1.0]);
    }
}

#[test]
fn flags_override_the_settings_file_and_leave_the_rest_of_it() {
    let folder = Folder::new();
    folder.write("mine.toml", "algorithm = \"mehrotra\"\nmax_iterations = 1\npresolve = false");
    assert_eq!(folder.solve("diet.mps --settings mine.toml", 1)["iterations"], 1);
    let printed = folder.run("solve diet.mps --settings mine.toml --max-iterations 99", 0);
    assert_says(&printed.out, "Method mehrotra");
    assert_says(&printed.out, "Presolve off");
    let printed = folder.run("solve diet.mps --settings mine.toml --presolve on", 1);
    assert_says(&printed.out, "Presolve left");
}

#[test]
fn each_flag_does_what_its_key_does() {
    let folder = Folder::new();
    let log = |arguments: &str| {
        let printed = folder.run(&format!("solve diet.mps {arguments}"), 0).out;
        let opening = printed.lines().take(4);
        let iterates =
            printed.lines().filter(|line| line.starts_with("   ") && line.contains("e+"));
        let timeless = iterates.map(|line| line.rsplit_once(' ').unwrap().0);
        opening.chain(timeless).collect::<Vec<_>>().join("\n")
    };
    let cases = [
        ("--tol-abs 0.001", "tol_abs = 0.001"),
        ("--tol-rel 0.001", "tol_rel = 0.001"),
        ("--threads 2", "threads = 2"),
        ("--scaling off", "scaling = false"),
        ("--separate-steps off", "separate_steps = false"),
    ];
    for (flag, line) in cases {
        folder.write("one.toml", line);
        assert_eq!(log(flag), log("--settings one.toml"));
        assert_ne!(log(flag), log(""), "{flag}");
    }
    assert_ne!(log("--max-correctors 0"), log("--max-correctors 3"));
}

#[test]
fn the_solution_file_agrees_with_the_json_to_the_last_bit() {
    let folder = Folder::new();
    folder.write("answer.txt", "an old answer");
    let result = folder.solve("diet.mps --output answer.txt", 0);
    let text = folder.read("answer.txt");
    let column = |kind: &str, field: usize| -> Vec<f64> {
        let lines = text.lines().filter(|line| line.starts_with(kind));
        lines.map(|line| line.split_whitespace().nth(field).unwrap().parse().unwrap()).collect()
    };
    assert_eq!(column("objective", 1), [result["objective"].as_f64().unwrap()]);
    assert_eq!(column("variable", 1), numbers(&result["x"]));
    assert_eq!(column("variable", 2), numbers(&result["z"]));
    assert_eq!(column("row", 2), numbers(&result["y"]));
    assert_near(&column("row", 1)[..3].into(), &[2000.0, 95.0, 1000.0]);
}
