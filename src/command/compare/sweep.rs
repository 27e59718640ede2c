//! Hands the runs of a sweep to child processes, and files what comes back.

use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{io, thread};

use karush::{CancelFlag, Settings};

use super::child;
use super::folder::{Folder, Outcome, SYSTEMS};
use super::plan::Method;
use super::problems::Problem;
use super::tables::{Key, cell};
use super::worker::{Job, Procedure};
use crate::command::console::Stream;
use crate::command::wording::{counted, scientific};

/// One of several equal shares of a sweep.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From zero.
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((number @ 1.., count)) if number <= count => Ok(Self { index: number - 1, count }),
            _ => Err("expected I/N with I from 1 to N, as in 3/8"),
        }
    }
}

pub struct Run<'a> {
    problem: &'a Problem,
    method: &'a Method,
}

/// A shard's runs. They are dealt out in turn, so that the large problems are shared too.
pub fn runs<'a>(problems: &'a [Problem], methods: &'a [Method], shard: Shard) -> Vec<Run<'a>> {
    let mut runs = Vec::new();
    for (row, problem) in problems.iter().enumerate() {
        // Rotating the methods spreads each one over the shards, whose machines may differ.
        let first = row * methods.len();
        let place = |column| first + (column + row) % methods.len();
        let own = (0..methods.len()).filter(|&column| place(column) % shard.count == shard.index);
        runs.extend(own.map(|column| Run { problem, method: &methods[column] }));
    }
    runs
}

impl Run<'_> {
    fn names(&self) -> [&str; 4] {
        let Method { algorithm, formulation, backend, .. } = self.method;
        [&self.problem.name, algorithm.name(), formulation, backend]
    }

    fn key(&self) -> Key {
        self.names().map(cell)
    }

    /// The names, with what may not be safe in a file's name written as in a URL.
    fn file_stem(&self) -> String {
        let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        self.names().map(|name| name.bytes().map(escape).collect::<String>()).join("+")
    }

    fn describe(&self, Outcome { result, .. }: &Outcome) -> String {
        let number = |column| result.get(column).parse::<f64>().ok();
        let details = [
            Some(result.get("status").to_owned()),
            number("iterations").map(|count| counted(count as usize, "iteration")),
            number("seconds").map(|seconds| format!("{seconds:.3} s")),
            number("condition").map(|value| {
                format!("condition {} ({})", scientific(value, 1), result.get("condition_kind"))
            }),
            Some(result.get("reason").to_owned()).filter(|reason| !reason.is_empty()),
        ];
        let details: Vec<_> = details.into_iter().flatten().collect();
        format!("{}: {}", self.names().join(" "), details.join(", "))
    }
}

pub struct Sweep<'a> {
    pub settings: Settings,
    pub procedure: Procedure,
    pub limits: crate::command::input::LimitFlags,
    pub out: &'a Path,
    pub stop: &'a CancelFlag,
    pub progress: Stream,
}

impl Sweep<'_> {
    /// Does the runs that the folder lacks, `jobs` at a time, until `stop` is set.
    pub fn run(&self, mut runs: Vec<Run>, jobs: usize, folder: &mut Folder) -> io::Result<()> {
        let total = runs.len();
        runs.retain(|run| !folder.has(&run.key()));
        let done = total - runs.len();
        let resumed =
            if done > 0 { format!(", {done} of them done before") } else { String::new() };
        self.progress.note([format!("{}{resumed}", counted(total, "run"))]);

        let (next, (sender, outcomes)) = (AtomicUsize::new(0), mpsc::channel());
        let take = || runs.get(next.fetch_add(1, Ordering::Relaxed));
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, jobs.min(runs.len())) {
                scope.spawn(move || {
                    while let Some(run) = take().filter(|_| !self.stop.is_cancelled())
                        && let Some(outcome) = self.perform(run).transpose()
                    {
                        _ = sender.send((run, outcome));
                    }
                });
            }
            let width = total.to_string().len();
            let filed = outcomes.iter().zip(done + 1..).try_for_each(|((run, outcome), count)| {
                let outcome = outcome?;
                folder.add(run.key(), &outcome)?;
                self.progress
                    .note([format!("[{count:width$}/{total}] {}", run.describe(&outcome))]);
                Ok(())
            });
            filed.inspect_err(|_| self.stop.cancel())
        })
    }

    /// The rows of a run, unless it was stopped.
    fn perform(&self, run: &Run) -> io::Result<Option<Outcome>> {
        let Method { algorithm, formulation, backend, obstacle } = run.method;
        if let Some(reason) = obstacle {
            let mut outcome = Outcome::default();
            outcome.fail("skipped", reason);
            return Ok(Some(outcome));
        }
        let mut settings = self.settings.clone();
        settings.algorithm = Some(*algorithm);
        let named = |name: &String| (name != super::plan::NONE).then(|| name.clone());
        (settings.formulation, settings.backend) = (named(formulation), named(backend));
        let job = Job { settings, procedure: self.procedure.clone(), limits: self.limits };
        let exports = self.out.join(SYSTEMS).join(run.file_stem());
        child::perform(&job, [&run.problem.path, &exports], self.stop)
            .map_err(|error| io::Error::other(format!("cannot start a run: {error}")))
    }
}
