//! The two MUMPS plugins. These need system packages, so they run only on request, as in `.ci/run`:
//! `cargo test --test plugins -- --ignored`.

use std::sync::Mutex;
use std::thread;

use karush::formats::mps;

use super::*;

/// Builds a plugin as its users do.
fn make(folder: &str) -> PathBuf {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let (_turn, path) = (ONE_AT_A_TIME.lock(), Path::new(ROOT).join("plugins").join(folder));
    run(Command::new("make").arg("-C").arg(&path), 0);
    path.join(format!("libkarush_{}.so", folder.replace('-', "_")))
}

/// A folder with the sequential plugin, and two problems whose factors take some megabytes.
fn folder_with_grid() -> Folder {
    let folder = Folder::new();
    folder.copy(make("mumps"), "mumps.so");
    let (_, grid) = families::FAMILIES.into_iter().find(|(name, _)| *name == "grid").unwrap();
    mps::write(&grid(2000), folder.path("grid.qps")).unwrap();
    mps::write(&grid(8000), folder.path("large.qps")).unwrap();
    folder
}

#[test]
#[ignore = "needs libmumps-seq-dev"]
fn mumps_conforms_and_finds_planted_optima_in_concurrent_solves() {
    let library = &make("mumps");
    assert_conforms(library);
    thread::scope(|scope| {
        for formulation in ["k1", "k2", "k2.5", "k3"] {
            scope
                .spawn(move || assert_finds_planted_optima(pair(&[library], formulation, "mumps")));
        }
    });
}

#[test]
#[ignore = "needs libmumps-seq-dev"]
fn mumps_is_silent_and_grows_its_workspace_when_it_needs_to() {
    let folder = folder_with_grid();
    let solve = |flags: &str, status| {
        folder.run(&format!("solve grid.qps -q --plugin mumps.so --backend mumps {flags}"), status)
    };
    // A high threshold delays so many pivots that the first workspace is too small.
    let delaying = "--option mumps.pivot_threshold=0.5 --formulation k2";
    let printed = solve(delaying, 0);
    assert_eq!(printed.out + &printed.err, "");
    assert_says(solve(&format!("{delaying} --option mumps.log=true"), 0).out, "INFOG(1)= -9");
    let result = solve("--json --option mumps.max_megabytes=1", 1).json();
    assert_says(&result["warnings"], "it needs more than max_megabytes");
}

/// Runs the command on two ranks of this host, which talk through shared memory and loopback alone.
#[track_caller]
fn on_two_ranks(folder: &Folder, arguments: &str, status: i32) -> Printed {
    let mut mpirun = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shims/mpirun"));
    mpirun.args(["-n", "2", env!("CARGO_BIN_EXE_karush")]).args(arguments.split_whitespace());
    run(mpirun.current_dir(folder.path("")), status)
}

#[test]
#[ignore = "needs libmumps-dev and Open MPI"]
fn two_ranks_share_the_factors_and_give_one_result() {
    let folder = folder_with_grid();
    folder.copy(make("mumps-mpi"), "mpi.so");
    let expected = folder.run("solve grid.qps --json", 0).json()["objective"].as_f64().unwrap();
    // The plugin in use, unused, and beside the sequential one.
    for backend in ["mumps-mpi", "faer-ldl", "mumps"] {
        let flags = format!("--plugin mpi.so --plugin mumps.so --backend {backend}");
        let printed = on_two_ranks(&folder, &format!("solve grid.qps --json -o x.txt {flags}"), 0);
        let objective = printed.json()["objective"].as_f64().unwrap();
        assert!((objective - expected).abs() < 1e-6 * expected.abs());
        assert_eq!(printed.err.matches("Saved").count(), 1);
    }
    let flags = "--plugin mpi.so --backend mumps-mpi --option mumps-mpi.log=true --formulation k2";
    let log = on_two_ranks(&folder, &format!("solve large.qps -q --max-iterations 0 {flags}"), 1);
    let [on_the_fuller_rank, on_both] = ["(INFOG(21)):", "(INFOG(22)):"].map(|label| {
        let megabytes = log.out.split(label).last().unwrap().split_whitespace().next().unwrap();
        megabytes.parse::<f64>().unwrap()
    });
    assert!(on_the_fuller_rank < 0.75 * on_both, "{on_the_fuller_rank} of {on_both} MB");
    assert_eq!(on_two_ranks(&folder, "check-plugin mpi.so", 0).out.matches(": passed").count(), 1);
}

#[test]
#[ignore = "needs libmumps-dev and Open MPI"]
fn after_an_error_every_rank_ends_and_one_says_why() {
    let folder = folder_with_grid();
    folder.copy(make("mumps-mpi"), "mpi.so");
    let cases = [
        ("missing.qps --backend mumps-mpi", 2, "missing.qps"),
        ("grid.qps --backend mumps-mpj", 2, "Did you mean mumps-mpi?"),
        ("grid.qps --threads 0", 2, "the setting threads"),
        (
            "grid.qps --json -q --backend mumps-mpi --option mumps-mpi.max_megabytes=1",
            1,
            "numerical_failure",
        ),
    ];
    for (arguments, status, cause) in cases {
        let printed = on_two_ranks(&folder, &format!("solve --plugin mpi.so {arguments}"), status);
        let all = printed.out + &printed.err;
        assert_eq!(all.matches(cause).count(), 1, "{all}");
    }
}
