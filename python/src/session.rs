//! What every solve shares: its settings, its monitor, and the exception that ends it early.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use karush::command::{IterationLog, Stream};
use karush::{Iteration, Monitor, Phase, Registry, Settings, Solver, builtin_registry, files};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::backend::Description;

/// How often a solve takes the interpreter's lock to look for Ctrl-C. Taking it at every iteration
/// would make a small problem wait for other threads.
const GLANCE: Duration = Duration::from_millis(100);

/// The error for bad input.
pub fn refusal(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// The keyword arguments of a solve.
#[derive(FromPyObject)]
pub struct Options {
    /// The settings as TOML, one to a line.
    text: String,
    backend: Option<Description>,
    verbose: bool,
}

impl Options {
    pub fn settings(&self) -> PyResult<Settings> {
        if self.text.is_empty() { Ok(Settings::default()) } else { parse(&self.text) }
    }

    /// These parts, and the backend written in Python if there is one.
    pub fn registry(&self, mut parts: Registry, raised: &Raised) -> PyResult<Registry> {
        self.backend.iter().try_for_each(|backend| backend.enter(&mut parts, raised))?;
        Ok(parts)
    }

    pub fn watch(&self, raised: &Raised) -> Watch {
        let log = self.verbose.then(|| IterationLog::new(Stream::Output));
        Watch { raised: raised.clone(), log, observer: None, glanced: Instant::now() }
    }

    pub fn solver(&self, raised: &Raised) -> PyResult<Solver> {
        let solver = Solver::new(self.settings()?).with_monitor(self.watch(raised));
        Ok(solver.with_registry(self.registry(builtin_registry(), raised)?))
    }
}

/// Refuses settings that make no sense.
#[pyfunction]
pub fn check_settings(text: &str) -> PyResult<()> {
    parse(text).map(drop)
}

fn parse(text: &str) -> PyResult<Settings> {
    files::parse_settings(text).map_err(|error| {
        let line = error.line.and_then(|number| text.lines().nth(number - 1));
        refusal(format!("{}: {}", line.unwrap_or("the settings"), error.cause))
    })
}

/// The first exception that Python raised during a solve. Clones share it.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// Runs Python code. If that raises, the exception is kept, and the error is its text.
    pub fn catch<T>(&self, code: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, String> {
        Python::attach(|py| {
            code(py).map_err(|error| {
                let text = error.to_string();
                self.lock().get_or_insert(error);
                text
            })
        })
    }

    pub fn is_set(&self) -> bool {
        self.lock().is_some()
    }

    pub fn take(&self) -> Option<PyErr> {
        self.lock().take()
    }

    fn lock(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Prints the log, hears Ctrl-C, and ends the run once Python has raised.
pub struct Watch {
    raised: Raised,
    log: Option<IterationLog>,
    /// Is called with the number of each iteration.
    pub observer: Option<Py<PyAny>>,
    glanced: Instant,
}

impl Watch {
    /// Whether to go on.
    fn glance(&mut self) -> ControlFlow<()> {
        if self.glanced.elapsed() >= GLANCE {
            _ = self.raised.catch(|py| py.check_signals());
            self.glanced = Instant::now();
        }
        if self.raised.is_set() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Monitor for Watch {
    fn observe(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        if let Some(log) = self.log.as_mut().filter(|_| iteration.phase != Phase::Search) {
            // A solver that is used again prints its headings again.
            if iteration.number == 0 {
                *log = IterationLog::new(Stream::Output);
            }
            log.observe(iteration)?;
        }
        if let Some(observer) = self.observer.as_ref().filter(|_| !self.raised.is_set()) {
            _ = self.raised.catch(|py| observer.call1(py, (iteration.number,)).map(drop));
        }
        self.glance()
    }
}
