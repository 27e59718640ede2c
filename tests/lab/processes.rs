//! Plugins in a sweep: those that work, crash or hang, and signals while one hangs.

use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use crate::{Folder, assert_says};

const SWEEP: &str = "compare models/diet.mps --plugin ./unruly.so --out out";

fn with_unruly_plugin() -> Folder {
    let (folder, mut compiler) = (Folder::new(), Command::new("cc"));
    compiler.args(["-shared", "-fPIC", "-Iplugins/include", "tests/lab/unruly.c", "-o"]);
    let compiled = compiler.arg(folder.path("unruly.so")).current_dir(env!("CARGO_MANIFEST_DIR"));
    assert!(compiled.status().unwrap().success());
    folder
}

/// Polls for up to a minute, which only a failing test uses up.
#[track_caller]
fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let pause = || thread::sleep(Duration::from_millis(20));
    (0..3000).find_map(|_| look().or_else(|| (pause(), None).1)).expect("it never happened")
}

/// A sweep whose first run has ended and whose second hangs, and the process that hangs.
fn hung_sweep(folder: &Folder) -> (Child, String) {
    let mut command = folder.command(&format!("{SWEEP} --backends dense,hanging,faer-lu"));
    let sweep = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let read = |name| fs::read_to_string(folder.path(name)).ok();
    wait_for(|| read("out/results.csv").filter(|text| text.contains("optimal")));
    (sweep, wait_for(|| Some(read("hanging")?.strip_suffix('\n')?.to_owned())))
}

fn has_ended(process: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/stat")).map_or(true, |state| state.contains(") Z"))
}

#[test]
fn a_crash_or_a_hang_in_a_plugin_is_one_failed_row() {
    let folder = with_unruly_plugin();
    folder.run(&format!("{SWEEP} --backends crashing,hanging,dense --time-limit 1"), 0);
    assert_eq!(folder.cells("out/results.csv", "status"), ["crashed", "overran", "optimal"]);
    assert_says(&folder.read("out/results.csv"), "SIGKILL); these are my last words");
    assert!(has_ended(folder.read("hanging").trim()));
}

#[test]
fn ctrl_c_keeps_the_finished_runs_and_leaves_no_process() {
    let folder = with_unruly_plugin();
    let (mut sweep, worker) = hung_sweep(&folder);
    assert_says(&folder.run(SWEEP, 2), "another sweep is writing there");
    let interrupt = format!("kill -INT {}", sweep.id());
    assert!(Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(sweep.wait().unwrap().code(), Some(130));
    assert!(has_ended(&worker));
    assert_eq!(folder.cells("out/results.csv", "backend status"), ["dense optimal"]);
}

#[test]
fn a_killed_sweep_leaves_no_process_and_resumes() {
    let folder = with_unruly_plugin();
    let (mut sweep, worker) = hung_sweep(&folder);
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    wait_for(|| has_ended(&worker).then_some(()));
    assert_says(&folder.run(&format!("{SWEEP} --backends dense,faer-lu"), 0), "1 of them done");
    assert_eq!(folder.cells("out/results.csv", "backend"), ["dense", "faer-lu"]);
}

#[test]
fn a_plugin_is_measured_like_any_part_and_gets_its_options() {
    let folder = Folder::new();
    let library = env::current_exe().unwrap().with_file_name("libkarush_test_parts.so");
    fs::copy(library, folder.path("parts.so")).unwrap();
    let sweep = "compare models/diet.mps --plugin ./parts.so --backends probing --condition";
    folder.run(&format!("{sweep} --formulations all --out out"), 0);
    // The plugin's formulation is K3 under another name, and comes last.
    let cells = folder.cells("out/results.csv", "status condition condition_kind");
    assert!(cells[6] == cells[3] && cells[6].ends_with("exact"), "{cells:?}");
    folder.run(&format!("{sweep} --option probing.analyse=error --out failing"), 0);
    assert_says(&folder.read("failing/results.csv"), "analyse was told to fail");
}
