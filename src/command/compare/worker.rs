//! The child's side of a run: a solve that is timed, and then the same solve, measured.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};
use std::sync::mpsc;
use std::{fs, mem, thread};

use karush::formats::{auxiliary, replace_file};
use karush::lab::{self, NewtonSystem};
use karush::{Iteration, Registry, Settings, Solution, Solver};
use serde::{Deserialize, Serialize};

use super::cells;
use super::plan::Export;
use super::tables::Row;
use crate::command::input::{Input, LimitFlags};
use crate::command::{BAD_INPUT, Failure, destination, input, plugins};

/// The hidden command that starts a worker.
pub const COMMAND: &str = "compare-worker";
/// Starts a line that holds a message, among whatever a plugin prints.
pub const MARK: &str = "\u{1e}karush ";

#[derive(clap::Args)]
pub struct Arguments {
    problem: PathBuf,
    /// How the names of exported files begin.
    exports: PathBuf,
}

/// What is done with each run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Procedure {
    pub repeat: usize,
    pub condition: bool,
    pub spectrum: bool,
    pub extended: bool,
    pub dense_limit: usize,
    pub export: Vec<Export>,
}

/// The one line on a worker's standard input.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub settings: Settings,
    pub procedure: Procedure,
    pub limits: LimitFlags,
}

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// The time limit begins to run.
    Solving,
    Solved {
        result: Row,
        iterations: Vec<Row>,
    },
    /// More cells for an iteration's row, or else for the result's.
    Cells {
        iteration: Option<usize>,
        cells: Row,
    },
    Remark(String),
    Ended {
        failure: Option<String>,
    },
}

impl Message {
    fn send(&self) {
        let text = serde_json::to_string(self).expect("a message is only text and counts");
        // A plugin may have left a line unfinished.
        _ = io::stdout().write_all(format!("\n{MARK}{text}\n").as_bytes());
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    // However the sweep ends, this pipe closes.
    thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        process::exit(BAD_INPUT.into());
    });
    let Job { mut settings, procedure, limits } = serde_json::from_str(&line)?;
    let outcome = plugins::load(&mut settings).and_then(|(registry, _)| {
        let problem = &input::read(&arguments.problem, limits.limits())?;
        require_one_continuous_level(problem, &arguments.problem)?;
        Worker { problem, registry: &registry, settings, procedure }.run(&arguments.exports)
    });
    Message::Ended { failure: outcome.err().map(|failure| failure.to_string()) }.send();
    Ok(ExitCode::SUCCESS)
}

/// A sweep varies the Newton system, which the searches for other problems do not have.
fn require_one_continuous_level(problem: &Input, path: &Path) -> Result<(), Failure> {
    let aux = matches!(problem, Input::Mps(_)).then(|| auxiliary::beside(path)).flatten();
    let class = match aux.as_deref().and_then(Path::file_name) {
        Some(aux) => format!("bilevel problems, and {} makes this one", aux.display()),
        None if problem.has_levels() => {
            "bilevel problems, and the suffix level makes this one".into()
        }
        None if problem.is_discrete() => "integer or semi-continuous variables".into(),
        None => return Ok(()),
    };
    Err(format!("compare does not cover {class}; use karush solve").into())
}

struct Worker<'a> {
    problem: &'a Input,
    registry: &'a Registry,
    settings: Settings,
    procedure: Procedure,
}

impl Worker<'_> {
    fn run(&self, exports: &Path) -> Result<(), Failure> {
        let (mut solution, mut iterates) = self.timed()?;
        for _ in 1..self.procedure.repeat {
            let (other, others) = self.timed()?;
            if other.statistics.total_time < solution.statistics.total_time {
                (solution, iterates) = (other, others);
            }
        }
        let result = cells::result(&self.problem.outline(), &solution);
        Message::Solved { result, iterations: cells::iterations(&iterates) }.send();
        let is_wanted = self.procedure.condition || !self.procedure.export.is_empty();
        if is_wanted && solution.iterations > 0 {
            self.measured(&iterates, exports)
        } else {
            Ok(())
        }
    }

    fn timed(&self) -> Result<(Solution, Vec<Iteration>), Failure> {
        let (sender, iterates) = mpsc::channel();
        let solver = Solver::new(self.settings.clone()).with_registry(self.registry.clone());
        let solver = solver.with_monitor(move |iteration: &Iteration| {
            _ = sender.send(*iteration);
            ControlFlow::Continue(())
        });
        Message::Solving.send();
        Ok((self.problem.solve(solver)?, iterates.try_iter().collect()))
    }

    /// Solves again with no time limit, as far as the timed solve went.
    fn measured(&self, timed: &[Iteration], exports: &Path) -> Result<(), Failure> {
        let mut observer = Observer {
            procedure: self.procedure.clone(),
            exports: exports.into(),
            timed: cells::steps(timed).map(|(_, after)| *after).collect(),
            has_strayed: false,
        };
        let (sender, failures) = mpsc::channel();
        let (registry, monitor) = lab::probe(self.registry, move |iteration, system| {
            observer.observe(iteration, system).unwrap_or_else(|failure| {
                _ = sender.send(failure.to_string());
                ControlFlow::Break(())
            })
        });
        let mut solver = Solver::new(self.settings.clone());
        solver.settings_mut().time_limit = None;
        self.problem.solve(solver.with_registry(registry).with_monitor(monitor))?;
        failures.try_recv().map_or(Ok(()), |failure| Err(failure.into()))
    }
}

struct Observer {
    procedure: Procedure,
    exports: PathBuf,
    /// The steps of the timed solve.
    timed: Vec<Iteration>,
    has_strayed: bool,
}

impl Observer {
    fn observe(
        &mut self,
        iteration: &Iteration,
        system: &NewtonSystem,
    ) -> Result<ControlFlow<()>, Failure> {
        let number = iteration.number;
        let is_last = self.timed.last().is_none_or(|last| last.number <= number);
        let mu = |iteration: &Iteration| (iteration.number, iteration.complementarity.to_bits());
        if !self.timed.iter().any(|timed| mu(timed) == mu(iteration)) {
            let remark = format!("the measured solve left the timed one at iteration {number}");
            // Once is enough to say that a part does not repeat its results.
            if !mem::replace(&mut self.has_strayed, true) {
                Message::Remark(remark).send();
            }
        }
        let is_exported = self.procedure.export.iter().any(|export| match export {
            Export::Last => is_last,
            Export::All => true,
            Export::Number(wanted) => wanted.get() == number,
        });
        if is_exported {
            self.export(&format!("+{number}.mtx"), |file| system.write_matrix(file))?;
            self.export(&format!("+{number}+rhs.mtx"), |file| system.write_right_hand_side(file))?;
        }

        let cells = cells::measurements(system, &self.procedure, is_last);
        Message::Cells { iteration: Some(number), cells: cells.clone() }.send();
        if !is_last {
            return Ok(ControlFlow::Continue(()));
        }
        Message::Cells { iteration: None, cells }.send();
        if self.procedure.spectrum && system.order() > self.procedure.dense_limit {
            let order = system.order();
            Message::Remark(format!("no spectrum: the order {order} is over --dense-limit")).send();
        }
        Ok(ControlFlow::Break(()))
    }

    fn export(
        &self,
        ending: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut path = self.exports.clone();
        path.as_mut_os_string().push(ending);
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let written = folder.and_then(|()| replace_file(&path, write));
        written.map_err(|error| destination::unwritable(&path, error))
    }
}
