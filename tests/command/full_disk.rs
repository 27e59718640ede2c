//! Every command that writes, when the disk fills or the reader of its output has gone.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::*;

/// Each of these writes over what it wrote before, and `predict` reads what `svm` saved.
const WRITERS: [&str; 8] = [
    "solve diet.mps --output answer.json",
    "solve can.nl --output answer.csv",
    "convert diet.mps copy.mps.gz",
    "svm samples.csv --save model.json",
    "huber samples.csv --save fit.json",
    "predict model.json samples.csv --output labels.csv",
    "can.nl -AMPL",
    "compare diet.mps --formulations k2 --condition --out results",
];

/// A folder in which each has run.
fn written() -> Folder {
    let folder = Folder::new();
    folder.write("can.nl", include_str!("../../examples/models/can.nl"));
    folder.write("samples.csv", "size,age,kind\n0,5,0\n1,7,0\n3,7,1\n7,6,1\n");
    WRITERS.iter().for_each(|arguments| _ = folder.run(arguments, 0));
    folder
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = |path: PathBuf| match path.is_dir() {
        true => contents(&path),
        false => [(path.clone(), fs::read(path).unwrap())].into(),
    };
    paths.flat_map(files).collect()
}

/// Runs a command whose writes fail once a file has this many blocks of 512 bytes.
fn run_with_room(folder: &Folder, blocks: usize, arguments: &str) -> (Option<i32>, String) {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_karush")]).current_dir(folder.0.path());
    let output = shell.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_full_disk_is_an_error_and_leaves_every_file_as_it_was() {
    let folder = written();
    let before = contents(folder.0.path());
    for arguments in WRITERS {
        let (status, errors) = run_with_room(&folder, 0, arguments);
        assert_eq!(status, Some(2), "{arguments}: {errors}");
        assert_says(&errors, "File too large");
        assert!(contents(folder.0.path()) == before, "{arguments}");
    }
}

#[test]
fn a_comparison_that_fills_the_disk_keeps_its_earlier_runs_and_resumes() {
    let (folder, tables) = (written(), ["results/results.csv", "results/iterations.csv"]);
    let before = tables.map(|table| folder.read(table));
    let more = "compare diet.mps --formulations k2,k2.5,k1,k3,k3s,k3.5 --condition --out results";

    // There is room for the manifest, and for the iterations of some of the runs.
    let blocks = folder.read("results/experiment.json").len() / 512 + 2;
    let (status, errors) = run_with_room(&folder, blocks, more);
    assert_eq!(status, Some(2), "{errors}");
    assert_says(&errors, "iterations.csv: File too large");
    folder.run(more, 0);
    for (table, before) in tables.into_iter().zip(before) {
        assert!(folder.read(table).starts_with(&before), "{table}");
    }
    assert_eq!(folder.read(tables[0]).matches(",optimal,").count(), 6);
}

#[test]
fn closed_pipes_keep_no_command_from_writing_its_files() {
    let folder = written();
    let names = || contents(folder.0.path()).into_keys().collect::<Vec<_>>();
    let before = names();
    let outputs = [
        "answer.json",
        "answer.csv",
        "copy.mps.gz",
        "model.json",
        "fit.json",
        "labels.csv",
        "can.sol",
    ];
    outputs.iter().for_each(|name| fs::remove_file(folder.0.path().join(name)).unwrap());
    fs::remove_dir_all(folder.0.path().join("results")).unwrap();
    for arguments in WRITERS {
        let closed = || io::pipe().unwrap().1;
        let ended = folder.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(ended.code(), Some(0), "{arguments}");
    }
    assert_eq!(names(), before);
}
