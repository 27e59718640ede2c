//! Runs the `karush` command inside an interpreter that was started for it alone.

use std::ffi::OsString;
use std::io::{self, Write};
use std::panic;
use std::process::{Command, ExitCode};
use std::sync::{Mutex, OnceLock, PoisonError};

use karush::{Registry, builtin_registry};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::backend::Description;
use crate::session::Raised;

/// The exit status of a Rust program that panics.
const PANICKED: u8 = 101;

/// The command takes over its process's signals and exit status, so it can run only once.
static HOST: OnceLock<Host> = OnceLock::new();

struct Host {
    /// The interpreter, and the words that make it run the command.
    launcher: (OsString, Vec<OsString>),
    arguments: Vec<OsString>,
    registry: Mutex<Registry>,
}

#[pyfunction]
pub fn run_command(
    py: Python<'_>,
    launcher: (OsString, Vec<OsString>),
    arguments: Vec<OsString>,
    backends: Vec<Description>,
) -> PyResult<u8> {
    // The command reports a backend's exception by its text.
    let (mut registry, unheard) = (builtin_registry(), Raised::default());
    backends.iter().try_for_each(|backend| backend.enter(&mut registry, &unheard))?;
    HOST.set(Host { launcher, arguments, registry: registry.into() })
        .map_err(|_| PyRuntimeError::new_err("the command has already run in this process"))?;

    let ending = py.detach(|| panic::catch_unwind(crate::main).ok());
    _ = io::stdout().flush();
    Ok((0..=u8::MAX).find(|&status| ending == Some(ExitCode::from(status))).unwrap_or(PANICKED))
}

fn host() -> &'static Host {
    HOST.get().expect("only `run_command` starts the command")
}

pub fn arguments() -> impl Iterator<Item = OsString> {
    ["karush".into()].into_iter().chain(host().arguments.clone())
}

pub fn registry() -> Registry {
    host().registry.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

pub fn itself() -> io::Result<Command> {
    let (interpreter, words) = &host().launcher;
    let mut command = Command::new(interpreter);
    command.args(words);
    Ok(command)
}
