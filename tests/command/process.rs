//! Signals, pipes and failed writes.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, ChildStderr, Command, Stdio};

use serde_json::Value;

use crate::{Folder, assert_says};

/// A solve that is held just before it starts, because its standard output is full.
struct Held {
    child: Child,
    output: UnixStream,
    errors: BufReader<ChildStderr>,
}

impl Held {
    fn start(folder: &Folder, flags: &str) -> Self {
        let (output, mut full) = UnixStream::pair().unwrap();
        full.set_nonblocking(true).unwrap();
        while full.write(b" ").is_ok() {}
        full.set_nonblocking(false).unwrap();
        let mut command = folder.command(&format!("solve odd.mps {flags}"));
        let mut child = command.stdout(OwnedFd::from(full)).stderr(Stdio::piped()).spawn().unwrap();
        let errors = BufReader::new(child.stderr.take().unwrap());
        let mut held = Self { child, output, errors };
        // The warning about the file comes once the handler is in place.
        held.wait_for("warning");
        held
    }

    fn wait_for(&mut self, phrase: &str) {
        let mut line = String::new();
        self.errors.read_line(&mut line).unwrap();
        assert_says(&line, phrase);
    }

    fn press_ctrl_c(&self) {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn release(&mut self) -> (Option<i32>, String) {
        let mut printed = String::new();
        self.output.read_to_string(&mut printed).unwrap();
        (self.child.wait().unwrap().code(), printed)
    }
}

#[test]
fn ctrl_c_returns_the_best_point() {
    let folder = Folder::new();
    let mut held = Held::start(&folder, "--output answer.json");
    held.press_ctrl_c();
    held.wait_for("Ctrl-C again");
    let (status, printed) = held.release();
    assert_eq!(status, Some(1));
    assert_says(&printed, "not solved: interrupted");
    let answer: Value = serde_json::from_str(&folder.read("answer.json")).unwrap();
    assert_eq!(answer["status"], "interrupted");
    assert!(answer["variables"][5]["value"].as_f64().unwrap() >= 1.0);
}

#[test]
fn a_second_ctrl_c_quits_at_once() {
    let folder = Folder::new();
    let mut held = Held::start(&folder, "");
    held.press_ctrl_c();
    held.wait_for("Ctrl-C again");
    held.press_ctrl_c();
    assert_eq!(held.child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_late_write_failure_keeps_the_printed_result() {
    let folder = Folder::new();
    let doomed = folder.0.path().join("doomed");
    std::fs::create_dir(&doomed).unwrap();
    let mut held = Held::start(&folder, "--output doomed/answer.txt");
    std::fs::remove_dir(doomed).unwrap();
    let (status, printed) = held.release();
    assert_eq!(status, Some(2));
    assert_says(&printed, "Status optimal Objective 213.305");
    held.wait_for("error: cannot write doomed/answer.txt");
}

#[test]
fn closed_pipes_change_neither_the_exit_status_nor_the_solution_file() {
    let folder = Folder::new();
    let cases = [
        ("solve odd.mps --output text.txt", 0),
        ("solve odd.mps --output json.txt --json", 0),
        ("solve overbooked.mps --output /dev/stdout", 1),
        ("solve absent.mps", 2),
        ("convert diet.mps /dev/stdout", 0),
        ("list", 0),
        ("--help", 0),
    ];
    for (arguments, status) in cases {
        let closed = || io::pipe().unwrap().1;
        let ended = folder.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(ended.code(), Some(status), "{arguments}");
    }
    assert_says(&folder.read("text.txt"), "status optimal");
    assert_says(&folder.read("json.txt"), "status optimal");
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_printed_is_an_error_but_is_still_saved() {
    let folder = Folder::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let mut command = folder.command("solve diet.mps --json --quiet --output answer.txt");
    let output = command.stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&output.stderr), "cannot print the result");
    assert_says(&folder.read("answer.txt"), "status optimal");
}
