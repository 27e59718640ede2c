//! What the command takes from the program that it runs in.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{env, io};

use karush::{Registry, builtin_registry};

static HOST: OnceLock<Host> = OnceLock::new();

/// A program that runs the command.
pub struct Host {
    /// The words after the command's name.
    pub arguments: Vec<OsString>,
    /// An interpreter and the words that make it run the command, unless the program does so itself.
    pub launcher: Option<(OsString, Vec<OsString>)>,
    /// The parts that need no plugin.
    pub registry: Mutex<Registry>,
}

impl Host {
    /// The program `karush`.
    pub fn standalone() -> Self {
        let arguments = env::args_os().skip(1).collect();
        Self { arguments, launcher: None, registry: builtin_registry().into() }
    }

    pub(super) fn install(self) {
        assert!(HOST.set(self).is_ok(), "the command has already run in this process");
    }
}

fn host() -> &'static Host {
    HOST.get().expect("the command begins by installing its host")
}

pub fn arguments() -> impl Iterator<Item = OsString> {
    ["karush".into()].into_iter().chain(host().arguments.clone())
}

pub fn registry() -> Registry {
    host().registry.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Starts the command again.
pub fn itself() -> io::Result<Command> {
    if let Some((interpreter, words)) = &host().launcher {
        let mut command = Command::new(interpreter);
        command.args(words);
        return Ok(command);
    }
    // Linux can start this very program even after a new build has replaced its file.
    let running = Path::new("/proc/self/exe");
    Ok(Command::new(if running.exists() { running.into() } else { env::current_exe()? }))
}
