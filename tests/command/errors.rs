//! Bad input and usage: exit status 2, and the cause on standard error.

use crate::{Folder, SMALL, assert_says};

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, cause: &str) {
    let printed = folder.run(arguments, 2);
    assert_eq!(printed.out, "");
    assert_says(&printed.err, cause);
}

#[test]
fn bad_usage_is_refused_before_the_file_is_read() {
    let folder = Folder::new();
    folder.write("typo.toml", "threads = 1\nmax_iteration = 5");
    assert_refused(&folder, "", "Usage");
    assert_refused(&folder, "solve", "<FILE>");
    let cases = [
        ("--tol", "--tol-"),
        ("--algorithm gonzio", "Did you mean gondzio?"),
        ("--formulation k25", "Did you mean k2.5?"),
        ("--backend faer", "there is no backend named \"faer\""),
        ("--tol-abs -1e-3", "tol_abs is -0.001"),
        ("--tol-rel nan", "tol_rel is NaN"),
        ("--time-limit -1", "time_limit is -1"),
        ("--threads 0", "threads is 0"),
        ("--max-iterations -1", "a whole number"),
        ("--presolve no", "on, off"),
        ("--settings absent.toml", "absent.toml:"),
        ("--settings typo.toml", "typo.toml, line 2: there is no setting named"),
        ("--output .", "it names a folder"),
        ("--output new/", "it names a folder"),
        ("--output absent/answer.txt", "its folder does not exist"),
    ];
    for (flags, cause) in cases {
        assert_refused(&folder, &format!("solve absent.mps {flags}"), cause);
    }
}

#[test]
fn a_bad_problem_is_refused_even_in_quiet_mode() {
    let folder = Folder::new();
    let cases = [
        ("empty.mps", String::new(), "empty.mps: the file is empty"),
        ("typo.mps", SMALL.replace("cost 3", "cots 3"), "typo.mps, line 7"),
        ("short.mps", SMALL.replace("ENDATA", ""), "cut short"),
        ("saddle.qps", SMALL.replace("ENDATA", "QUADOBJ\n a a -1\nENDATA"), "not convex"),
        ("model.NL.gz", SMALL.into(), "model.NL.gz"),
        ("model.lp", "Minimize\n x\nEnd\n".into(), "it was tried as MPS"),
    ];
    for (file, text, cause) in cases {
        folder.write(file, &text);
        assert_refused(&folder, &format!("solve {file} --json --quiet"), cause);
    }
    assert_refused(&folder, "solve absent.mps", "error: absent.mps:");
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    folder.write("mine.toml", "threads = 1");
    assert_refused(&folder, "solve small.mps --output ./small.mps", "it is an input file");
    assert_refused(&folder, "solve small.mps --settings mine.toml -o mine.toml", "an input file");
    assert_refused(&folder, "convert small.mps small.mps", "it is an input file");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("small.mps", folder.0.path().join("link.txt")).unwrap();
        assert_refused(&folder, "solve small.mps --output link.txt", "it is an input file");
    }
    assert_eq!(folder.read("small.mps"), SMALL);
    assert_eq!(folder.read("mine.toml"), "threads = 1");
}

#[test]
fn a_refused_solve_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    folder.write("old.txt", "yesterday's answer");
    let count = || folder.0.path().read_dir().unwrap().count();
    let before = count();
    assert_refused(&folder, "solve absent.mps --output old.txt", "absent.mps");
    assert_refused(&folder, "solve absent.mps --output new.txt", "absent.mps");
    assert_refused(&folder, "convert small.mps new.lp", "writes only .mps and .qps");
    assert_refused(&folder, "convert overbooked.mps new.mps --fixed", "8 ASCII characters");
    assert_eq!((count(), folder.read("old.txt").as_str()), (before, "yesterday's answer"));
}
