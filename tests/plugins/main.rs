//! Plugins, from the library and from the command. The C ones are compiled here with `cc`.

#![cfg(target_os = "linux")]

mod command;
mod failures;
#[path = "../../benches/families/mod.rs"]
mod families;
mod library;
mod mumps;
#[path = "../library/planted.rs"]
#[allow(dead_code, reason = "the library's tests use the rest")]
mod planted;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use karush::plugins::conformance::{check_backend, check_formulation};
use karush::{Registry, Settings, Status};
use planted::{Recipe, planted};
use serde_json::Value;
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// One of the workspace's plugins, which Cargo has built beside this test.
fn rust_plugin(name: &str) -> PathBuf {
    env::current_exe().unwrap().with_file_name(format!("libkarush_{name}.so"))
}

/// A scratch folder, with a model in it, where plugins are built and the command runs.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("model.qps", include_str!("../../examples/models/portfolio.qps"));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn copy(&self, library: impl AsRef<Path>, name: &str) {
        self.write(name, fs::read(library).unwrap());
    }

    /// Compiles a C file of the repository with these macros, and nothing but the header.
    fn compile(&self, source: &str, macros: &[&str], name: &str) -> PathBuf {
        let mut compiler = Command::new("cc");
        compiler.args(["-std=c99", "-Wall", "-Wextra", "-shared", "-fPIC", "-Iplugins/include"]);
        compiler.args(macros.iter().map(|definition| format!("-D{definition}")));
        run(compiler.arg(source).arg("-o").arg(self.path(name)).current_dir(ROOT), 0);
        self.path(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Printed {
        run(&mut self.command(arguments), status)
    }
}

struct Printed {
    out: String,
    err: String,
}

impl Printed {
    /// The one object that must be all of standard output.
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// Runs a command, which must end with this exit status.
#[track_caller]
fn run(command: &mut Command, status: i32) -> Printed {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{out}{err}");
    Printed { out, err }
}

/// Compares words, so that the width of a column does not matter.
#[track_caller]
fn assert_says(text: impl ToString, phrase: &str) {
    let words = text.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(phrase), "{phrase:?} is not in:\n{words}");
}

fn pair(plugins: &[&Path], formulation: &str, backend: &str) -> Settings {
    let mut settings = Settings::default();
    settings.plugins = plugins.iter().map(PathBuf::from).collect();
    (settings.formulation, settings.backend) = (Some(formulation.into()), Some(backend.into()));
    settings
}

fn with_option(mut settings: Settings, part: &str, option: &str, value: &str) -> Settings {
    settings.options.entry(part.into()).or_default().insert(option.into(), value.into());
    settings
}

#[track_caller]
fn assert_finds_planted_optima(mut settings: Settings) {
    for seed in 0..40 {
        let (problem, optimum) = planted(seed, Recipe::new(Status::Optimal));
        settings.presolve = seed % 2 == 0;
        let solution = karush::solve(&problem, &settings).unwrap();
        assert_eq!(solution.status, Status::Optimal, "seed {seed}: {:?}", solution.warnings);
        assert!((solution.objective - optimum).abs() < 1e-6 * (1.0 + optimum.abs()), "seed {seed}");
        assert_eq!(Some(solution.formulation), settings.formulation);
        assert_eq!(Some(solution.backend), settings.backend);
    }
}

#[track_caller]
fn assert_conforms(library: &Path) {
    let mut registry = Registry::default();
    karush::plugins::load(library, &mut registry).unwrap();
    registry.formulations().for_each(|part| check_formulation(part).assert_passed());
    registry.backends().for_each(|part| check_backend(part).assert_passed());
}
