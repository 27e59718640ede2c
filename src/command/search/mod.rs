//! Integer and bilevel problems, for `karush solve` and the AMPL protocol.

mod log;
mod summary;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use karush::bilevel::nonlinear;
use karush::formats::{self, Limits, auxiliary, mps};
use karush::nonlinear::{NonlinearProblem, Outline};
use karush::{Algorithm, Family, QuadraticProgram, Registry, Settings, Solution, Solver, files};

pub use self::summary::message;
use crate::command::console::{self, Stream};
use crate::command::input::Input;
use crate::command::json::{Report, Share};
use crate::command::shortage::while_reading;
use crate::command::wording::labelled;
use crate::command::{Failure, destination, exit_code, interrupt};

const HEADING: &str = "Bilevel problems";

#[derive(clap::Args, Default)]
#[group(id = "search")]
pub struct Flags {
    /// The file that says what is the follower's [default: FILE's name with .aux, if it exists]
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    aux: Option<PathBuf>,

    /// Ignore an aux file, and solve the MPS file alone
    #[arg(long, conflicts_with = "aux", help_heading = HEADING)]
    no_aux: bool,
}

/// What the user wants done with a file.
pub struct Task<'a> {
    pub file: &'a Path,
    pub limits: Limits,
    pub settings: &'a Settings,
    pub registry: &'a Registry,
    pub flags: &'a Flags,
    pub output: Option<&'a Path>,
    pub json: bool,
    pub log: Stream,
}

/// The end of a search.
pub struct Finished {
    pub solution: Solution,
    outline: Outline,
    shares: Vec<Share>,
    /// What the readers had to say.
    warnings: Vec<String>,
    /// What became of the solution file, if one was asked for.
    saved: Option<io::Result<()>>,
}

impl Task<'_> {
    /// Solves the problem, unless it is one for the continuous methods.
    pub fn solve(&self, input: &Input) -> Result<Option<Finished>, Failure> {
        let (warnings, algorithm) = (input.warnings(self.file), self.settings.chosen_algorithm());
        match input {
            Input::Mps(mps::File { problem, .. }) => {
                let beside = || auxiliary::beside(self.file).filter(|_| !self.flags.no_aux);
                if let Some(aux) = self.flags.aux.clone().or_else(beside) {
                    return self.solve_with_aux(problem, &aux, warnings).map(Some);
                }
            }
            Input::Nl(_) if self.flags.aux.is_some() => {
                return Err(
                    self.refusal("--aux goes with an MPS file; an .nl file uses the suffix level")
                );
            }
            Input::Nl(_) if self.flags.no_aux && input.has_levels() => {
                return Err(self.refusal("--no-aux cannot undo the suffix level; remove that"));
            }
            Input::Nl(file) => {
                if let Some(problem) = &file.bilevel {
                    return self.solve_with_levels(problem, warnings).map(Some);
                }
            }
        }
        match algorithm {
            Some(algorithm) if algorithm.family() == Family::Bilevel => {
                let advice = match input {
                    Input::Mps(_) => "name its aux file with --aux",
                    Input::Nl(_) => "give its variables, rows and objective the suffix level = 2",
                };
                Err(self.refusal(format!("{algorithm} needs a follower; {advice}")))
            }
            Some(Algorithm::BranchAndBound) => self.solve_integer(input, warnings).map(Some),
            None if input.is_discrete() => self.solve_integer(input, warnings).map(Some),
            _ => Ok(None),
        }
    }

    fn solve_integer(&self, input: &Input, warnings: Vec<String>) -> Result<Finished, Failure> {
        let unsuited = || self.refusal("branch-and-bound covers only linear models");
        let problem = &*input.quadratic().ok_or_else(unsuited)?;
        warnings.iter().for_each(console::warning);
        self.log.note(log::integer_opening(self.file, problem));
        let solution = self.solver(true).solve(problem).map_err(|error| self.refusal(error))?;
        let saved = self.output.map(|path| files::write_solution(problem, &solution, path));
        Ok(Finished { solution, outline: problem.into(), shares: Vec::new(), warnings, saved })
    }

    fn solve_with_aux(
        &self,
        model: &QuadraticProgram,
        aux: &Path,
        mut warnings: Vec<String>,
    ) -> Result<Finished, Failure> {
        let algorithm = self.settings.chosen_algorithm();
        if let Some(algorithm) = algorithm.filter(|named| named.family() != Family::Bilevel) {
            return Err(self.refusal(format!(
                "{} makes this a bilevel problem, which {algorithm} does not cover; \
                 --no-aux solves the MPS file alone",
                aux.display()
            )));
        }
        self.output.map_or(Ok(()), |output| destination::check(output, [aux]))?;
        let source = formats::Input::file(aux).with_limits(self.limits);
        let levels = while_reading(aux, || auxiliary::read(source, model))?;
        warnings.extend(levels.warnings.iter().map(|one| format!("{}, {one}", aux.display())));
        warnings.iter().for_each(console::warning);

        let problem = &levels.problem;
        self.log.note(log::bilevel_opening(self.file, aux.display(), problem));
        let solution = match algorithm {
            Some(Algorithm::Bipa) => {
                let formulas = problem.try_into().map_err(|error| self.refusal(error))?;
                self.solve_formulas(&formulas)?
            }
            _ => self.solver(true).solve_bilevel(problem).map_err(|error| self.refusal(error))?,
        };
        let (joint, followers) = (problem.joint(), problem.followers().iter());
        let shares = followers.map(|one| share(one.variables(), one.rows())).collect();
        let saved = self.output.map(|path| files::write_solution(joint, &solution, path));
        Ok(Finished { solution, outline: joint.into(), shares, warnings, saved })
    }

    fn solve_with_levels(
        &self,
        problem: &nonlinear::BilevelProblem,
        warnings: Vec<String>,
    ) -> Result<Finished, Failure> {
        let algorithm = nonlinear::algorithm(problem, self.settings);
        if algorithm.family() != Family::Bilevel {
            return Err(self.refusal(format!(
                "the suffix level makes this a bilevel problem, which {algorithm} does not cover"
            )));
        }
        warnings.iter().for_each(console::warning);
        self.log.note(log::levels_opening(self.file, problem));
        let solution = self.solve_formulas(problem)?;
        let (joint, followers) = (problem.joint(), problem.followers().iter());
        let shares = followers.map(|one| share(one.variables(), one.rows())).collect();
        let save = |path| files::write_nonlinear_solution(&mut joint.clone(), &solution, path);
        let saved = self.output.map(save);
        Ok(Finished { solution, outline: joint.outline().clone(), shares, warnings, saved })
    }

    fn solve_formulas(&self, problem: &nonlinear::BilevelProblem) -> Result<Solution, Failure> {
        let mut solver =
            self.solver(nonlinear::algorithm(problem, self.settings) != Algorithm::Bipa);
        let solved = solver.solve_nonlinear_bilevel_observed(problem, &mut log::observer(self.log));
        solved.map_err(|error| self.refusal(error))
    }

    /// A solver for a method that counts nodes, or else for one that iterates.
    fn solver(&self, counts_nodes: bool) -> Solver {
        let stream = if counts_nodes { self.log } else { Stream::Nowhere };
        let solver = Solver::new(self.settings.clone())
            .with_registry(self.registry.clone())
            .with_monitor(log::monitor(stream));
        interrupt::cancel_on_ctrl_c(solver.cancel_flag(), self.log == Stream::Nowhere);
        solver
    }

    /// Each way of delivering the answer is tried, whatever becomes of the others.
    pub fn deliver(
        &self,
        Finished { solution, outline, shares, warnings, saved }: Finished,
    ) -> Result<ExitCode, Failure> {
        let shown = self.log.print(summary::lines(&solution, &outline));
        let report = Report::new(&outline, &solution, &warnings)
            .with_followers(&shares, &solution.followers);
        let printed = if self.json { console::json(&report) } else { shown };
        if let Some((path, saved)) = self.output.zip(saved) {
            destination::outcome(path, saved)?;
            self.log.note([labelled("Saved", path.display())]);
        }
        printed.map(|()| exit_code(solution.status))
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Failure {
        format!("{}: {cause}", self.file.display()).into()
    }
}

fn share(variables: &[usize], rows: &[usize]) -> Share {
    Share { variables: variables.into(), rows: rows.into() }
}
