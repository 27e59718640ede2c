//! Runs the `karush` command inside an interpreter that was started for it alone.

use std::ffi::OsString;
use std::io::{self, Write};
use std::panic;
use std::process::ExitCode;

use karush::builtin_registry;
use karush::command::{self, Host};
use pyo3::prelude::*;

use crate::backend::Description;
use crate::session::Raised;

/// The exit status of a Rust program that panics.
const PANICKED: u8 = 101;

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
    let host = Host { arguments, launcher: Some(launcher), registry: registry.into() };

    let ending = py.detach(|| panic::catch_unwind(|| command::main(host)).ok());
    _ = io::stdout().flush();
    Ok((0..=u8::MAX).find(|&status| ending == Some(ExitCode::from(status))).unwrap_or(PANICKED))
}
