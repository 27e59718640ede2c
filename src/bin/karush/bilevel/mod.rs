//! `karush solve` for integer and bilevel problems.

mod log;
mod report;
mod summary;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use karush::bilevel;
use karush::formats::{auxiliary, mps};
use karush::integer::{self, Solver};
use karush::{Algorithm, Family, QuadraticProgram, Settings, Status, VariableKind};

use self::report::Report;
use crate::console::{self, Stream};
use crate::input::Input;
use crate::wording::labelled;
use crate::{Failure, NO_SOLUTION, destination, interrupt};

const HEADING: &str = "Integer and bilevel problems";

#[derive(clap::Args)]
#[group(id = "search")]
pub struct Flags {
    /// The file that says what is the follower's [default: FILE's name with .aux, if it exists]
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    aux: Option<PathBuf>,

    /// Ignore an aux file, and solve the MPS file alone
    #[arg(long, conflicts_with = "aux", help_heading = HEADING)]
    no_aux: bool,

    /// Stop after this many nodes [default: no limit]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    max_nodes: Option<usize>,

    /// Stop, as feasible, when the gap is this fraction of the objective [default: 0]
    #[arg(long, value_name = "G", help_heading = HEADING)]
    gap: Option<f64>,
}

/// What the user wants done with a file.
pub struct Task<'a> {
    pub file: &'a Path,
    pub settings: &'a Settings,
    pub flags: &'a Flags,
    pub output: Option<&'a Path>,
    pub json: bool,
    pub log: Stream,
}

impl Task<'_> {
    /// Solves the problem, unless it is one for the continuous methods.
    pub fn run(&self, input: &Input) -> Option<Result<ExitCode, Failure>> {
        let Input::Mps(mps::Model { problem, .. }) = input else {
            return self
                .flags
                .aux
                .as_ref()
                .map(|_| Err(self.refusal("--aux goes with an MPS file")));
        };
        let beside = || auxiliary::beside(self.file).filter(|_| !self.flags.no_aux);
        let mut kinds = (0..problem.variable_count()).map(|j| problem.kind(j));
        let is_discrete = kinds.any(|kind| kind != VariableKind::Continuous);
        let warnings = input.warnings(self.file);
        match (self.flags.aux.clone().or_else(beside), self.settings.chosen_algorithm()) {
            (Some(aux), _) => Some(self.solve_bilevel(problem, &aux, warnings)),
            (None, Some(algorithm)) if algorithm.family() == Family::Bilevel => {
                let cause = format!("{algorithm} needs a follower; name its aux file with --aux");
                Some(Err(self.refusal(cause)))
            }
            (None, Some(Algorithm::BranchAndBound)) => Some(self.solve_integer(problem, &warnings)),
            (None, None) if is_discrete => Some(self.solve_integer(problem, &warnings)),
            (None, _) => None,
        }
    }

    fn solve_integer(
        &self,
        problem: &QuadraticProgram,
        warnings: &[String],
    ) -> Result<ExitCode, Failure> {
        warnings.iter().for_each(console::warning);
        let mut solver = self.solver();
        self.log.note(log::integer_opening(self.file, problem));
        let started = Instant::now();
        let outcome = solver.solve_integer(problem).map_err(|error| self.refusal(error))?;
        let report = Report::integer(&outcome, solver.engine().name(), started.elapsed(), warnings);
        self.deliver(&report, problem, |path| integer::write_solution(problem, &outcome, path))
    }

    fn solve_bilevel(
        &self,
        model: &QuadraticProgram,
        aux: &Path,
        mut warnings: Vec<String>,
    ) -> Result<ExitCode, Failure> {
        if let Some(algorithm) = self.settings.chosen_algorithm()
            && algorithm.family() != Family::Bilevel
        {
            return Err(self.refusal(format!(
                "{} makes this a bilevel problem, which {algorithm} does not cover; \
                 --no-aux solves the MPS file alone",
                aux.display()
            )));
        }
        self.output.map_or(Ok(()), |output| destination::check(output, [aux]))?;
        let levels = auxiliary::read(aux, model)?;
        warnings.extend(levels.warnings.iter().map(|one| format!("{}, {one}", aux.display())));
        warnings.iter().for_each(console::warning);

        let (problem, mut solver) = (&levels.problem, self.solver());
        self.log.note(log::bilevel_opening(self.file, aux, problem));
        let solution = solver.solve_bilevel(problem).map_err(|error| self.refusal(error))?;
        let report = Report::bilevel(problem, &solution, &warnings);
        self.deliver(&report, problem.joint(), |path| {
            bilevel::write_solution(problem, &solution, path)
        })
    }

    fn solver(&self) -> Solver {
        let mut settings = self.settings.clone();
        // A node is this search's iteration, but the default number of iterations is not meant for it.
        let iterations = (settings.max_iterations != Settings::default().max_iterations)
            .then_some(settings.max_iterations);
        settings.bilevel.max_nodes =
            self.flags.max_nodes.or(settings.bilevel.max_nodes).or(iterations);
        settings.bilevel.gap = self.flags.gap.unwrap_or(settings.bilevel.gap);
        let solver = Solver::new(settings).with_monitor(log::monitor(self.log));
        interrupt::cancel_on_ctrl_c(solver.cancel_flag(), self.log == Stream::Nowhere);
        solver
    }

    /// Each way of delivering the answer is tried, whatever becomes of the others.
    fn deliver(
        &self,
        report: &Report,
        problem: &QuadraticProgram,
        write: impl FnOnce(&Path) -> std::io::Result<()>,
    ) -> Result<ExitCode, Failure> {
        let summary = summary::lines(report, problem);
        let shown = self.log.print(summary);
        let printed = if self.json { console::json(report) } else { shown };
        if let Some(path) = self.output {
            console::unless_closed(write(path))
                .map_err(|error| destination::unwritable(path, error))?;
            self.log.note([labelled("Saved", path.display())]);
        }
        printed?;
        Ok(if report.status == Status::Optimal { ExitCode::SUCCESS } else { NO_SOLUTION.into() })
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Failure {
        format!("{}: {cause}", self.file.display()).into()
    }
}
