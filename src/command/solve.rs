//! `karush solve`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use karush::Solver;
use karush::formats::nl;
use karush::seams::Curvature;

use super::console::{self, Stream};
use super::flags::{SettingsFlags, Setup};
use super::input::LimitFlags;
use super::log::{self, IterationLog};
use super::summary::Summary;
use super::wording::labelled;
use super::{Failure, destination, exit_code, input, interrupt, json, plugins, search};

const EXAMPLES: &str = "\
Examples:
  karush solve diet.mps --output answer.csv
  karush solve portfolio.qps --json --quiet
  karush solve reactor.nl --tol-abs 1e-6
  karush solve large.mps.gz --threads 4 --time-limit 60
  karush solve model.mps --settings tight.toml --algorithm mehrotra

A limit or Ctrl-C returns the best point so far. A second Ctrl-C quits at once.

Exit status: 0 optimal, 1 finished without a solution, 2 bad input or usage.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An MPS, QPS or .nl file, gzipped or not
    file: PathBuf,

    /// Save the solution with its names: as text, or as .csv or .json
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print the result as one JSON object, and the log on standard error
    #[arg(long)]
    json: bool,

    /// Print no log and no summary
    #[arg(long, short)]
    quiet: bool,

    #[command(flatten)]
    flags: SettingsFlags,

    #[command(flatten)]
    search: search::Flags,

    #[command(flatten)]
    limits: LimitFlags,
}

impl Arguments {
    fn log(&self) -> Stream {
        match (self.quiet, self.json) {
            (true, _) => Stream::Nowhere,
            (false, true) => Stream::Error,
            (false, false) => Stream::Output,
        }
    }

    fn inputs(&self) -> Vec<PathBuf> {
        let named = [&self.file].into_iter().chain(&self.flags.settings_file);
        named.cloned().chain(nl::name_files(&self.file)).collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let Arguments { file, output, quiet, .. } = arguments;
    let log = arguments.log();

    // Whatever can be refused without reading the problem is refused first.
    let Setup { ref settings, registry, plugins } = arguments.flags.setup()?;
    let (formulation, backend) = (settings.formulation.as_deref(), settings.backend.as_deref());
    registry.candidates(formulation, backend, Curvature::Convex)?;
    if let Some(output) = output {
        let (inputs, libraries) = (arguments.inputs(), plugins.iter().map(|plugin| &plugin.path));
        destination::check(output, inputs.iter().chain(libraries).map(PathBuf::as_path))?;
    }

    let started = Instant::now();
    let limits = arguments.limits.limits();
    let mut model = input::read(file, limits)?;
    let (reading_time, problem) = (started.elapsed(), &model.outline());
    let (flags, json) = (&arguments.search, arguments.json);
    let task = search::Task {
        file,
        limits,
        settings,
        registry: &registry,
        flags,
        output: output.as_deref(),
        json,
        log,
    };
    if let Some(finished) = task.solve(&model)? {
        return task.deliver(finished);
    }

    let mut solver = Solver::new(settings.clone()).with_registry(registry);
    if !quiet {
        solver = solver.with_monitor(IterationLog::new(log));
    }
    interrupt::cancel_on_ctrl_c(solver.cancel_flag(), *quiet);
    let file_warnings = model.warnings(file);
    file_warnings.iter().for_each(console::warning);
    log.note(plugins.iter().map(plugins::line));
    log.note(log::opening(file, &model, settings));
    let solution = &model.solve(solver).map_err(|error| format!("{}: {error}", file.display()))?;
    if !quiet {
        solution.warnings.iter().for_each(console::warning);
    }

    // Each way of delivering the answer is tried, whatever becomes of the others.
    let summary = Summary { problem, settings, solution, reading_time }.lines();
    let printed = if arguments.json {
        log.note(summary);
        console::json(&json::Report::new(problem, solution, &file_warnings))
    } else {
        log.print(summary)
    };
    if let Some(path) = output {
        destination::outcome(path, model.write_solution(solution, path))?;
        log.note([labelled("Saved", path.display())]);
    }
    printed.map(|()| exit_code(solution.status))
}
