//! Runs the manual's shell snippets. Its Rust ones are doctests, and Python's have their own test.
//!
//! | Fence | What happens |
//! |---|---|
//! | `sh` | It runs, after the page's earlier ones, in a folder that shows the checkout's files |
//! | `toml NAME` | It is saved there under that name |
//! | `toml` | It is read as settings |
//! | `sh public-data`, `sh benchmark` | Nothing: it needs a public test set, or takes long |
//! | `sh tested` | Nothing: `.ci/run` has the same command |
#![cfg(target_os = "linux")]

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Each of these builds a crate of its own, which `tutorials.rs` does.
const TUTORIALS: [&str; 3] = ["write-a-formulation", "write-a-backend", "exploit-structure"];

fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(Path::new(CHECKOUT).join("docs")).unwrap();
    let mut paths: Vec<PathBuf> = docs.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.push(Path::new(CHECKOUT).join("README.md"));
    paths.sort();
    let name = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let pages = paths.iter().map(|path| (name(path), fs::read_to_string(path).unwrap()));
    pages.filter(|(name, _)| !TUTORIALS.contains(&name.as_str())).collect()
}

/// Each fence's label and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

#[test]
fn no_snippet_escapes_its_test() {
    let doctests = include_str!("../src/manual.rs");
    for (name, page) in pages() {
        let prose = page.split("```").step_by(2).flat_map(str::lines);
        for line in prose.filter_map(|line| line.strip_prefix("    ")) {
            let is_command = ["karush ", "cargo ", "make ", "pip ", "python ", "$ "]
                .iter()
                .any(|start| line.starts_with(start));
            assert!(!is_command, "{name}: this belongs in an sh fence: {line}");
        }
        for (label, text) in blocks(&page) {
            match label {
                "rust" => assert!(doctests.contains(&format!("/{name}.md")), "{name}"),
                "toml" => drop(karush::files::parse_settings(text).unwrap()),
                "sh" | "sh public-data" | "sh benchmark" | "sh tested" | "python" | "text" => {}
                _ => assert!(label.starts_with("toml "), "{name} has the fence {label:?}"),
            }
        }
    }
}

#[test]
#[ignore = "builds examples and the C library, and needs MUMPS and Open MPI; .ci/run includes it"]
fn the_shell_snippets_work_as_written() {
    let command_folder = Path::new(env!("CARGO_BIN_EXE_karush")).parent().unwrap().display();
    let path = format!("{CHECKOUT}/tests/shims:{command_folder}:{}", env::var("PATH").unwrap());
    let mut count = 0;
    for (name, page) in pages() {
        let folder = tempfile::tempdir().unwrap();
        for shown in ["c", "examples", "plugins"] {
            symlink(Path::new(CHECKOUT).join(shown), folder.path().join(shown)).unwrap();
        }
        for (label, text) in blocks(&page) {
            if let Some(file) = label.strip_prefix("toml ") {
                fs::write(folder.path().join(file), text).unwrap();
            } else if label == "sh" {
                let mut shell = Command::new("sh");
                shell.args(["-exc", text]).current_dir(&folder).env("PATH", &path);
                shell.env("PROFILE", "dev").env("SLURM_ARRAY_TASK_ID", "1");
                let output = shell.output().unwrap();
                let errors = String::from_utf8_lossy(&output.stderr);
                assert!(output.status.success(), "{name}:\n{errors}");
                let printed = String::from_utf8_lossy(&output.stdout) + errors;
                assert!(!text.contains("karush compare") || printed.contains("optimal"), "{name}");
                count += 1;
            }
        }
    }
    assert!(count >= 10, "only {count} snippets were found");
}
