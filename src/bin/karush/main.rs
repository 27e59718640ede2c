//! The `karush` command. `docs/command-line.md` is its manual.
//!
//! The Python package compiles this file too, as a module whose items it puts at its own root. So
//! what the others reach through `crate::` is `pub(crate)`.

pub(crate) mod ampl;
pub(crate) mod bilevel;
pub(crate) mod check_plugin;
pub(crate) mod compare;
pub(crate) mod console;
pub(crate) mod convert;
pub(crate) mod destination;
pub(crate) mod fit;
pub(crate) mod flags;
pub(crate) mod heap;
pub(crate) mod input;
pub(crate) mod interrupt;
pub(crate) mod json;
pub(crate) mod list;
pub(crate) mod log;
pub(crate) mod plugins;
pub(crate) mod reference;
pub(crate) mod shortage;
pub(crate) mod solve;
pub(crate) mod summary;
pub(crate) mod wording;

/// What the command takes from the program that it runs in. The Python package has its own.
mod host {
    use std::path::Path;
    use std::process::Command;
    use std::{env, io};

    pub use env::args_os as arguments;
    pub use karush::builtin_registry as registry;

    /// Starts this program again.
    pub fn itself() -> io::Result<Command> {
        // Linux can start this very program even after a new build has replaced its file.
        let running = Path::new("/proc/self/exe");
        Ok(Command::new(if running.exists() { running.into() } else { env::current_exe()? }))
    }
}

use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

/// The exit status of a solve that finished without a solution.
pub(crate) const NO_SOLUTION: u8 = 1;
/// The exit status for bad input or usage, which is also the one that clap uses.
pub(crate) const BAD_INPUT: u8 = 2;

pub(crate) const EXAMPLES: &str = "\
Examples:
  karush solve diet.mps                        Solve, with a log and a summary
  karush solve diet.mps --output answer.txt    Save every value and multiplier
  karush model -AMPL tol=1e-6                  Answer AMPL, Pyomo or JuMP in model.sol
  karush solve --help                          Show all the options of solve";

/// Why a command could not do its work.
pub(crate) type Failure = Box<dyn std::error::Error>;

/// Solves linear, quadratic, nonlinear and bilevel programs.
#[derive(Parser)]
#[command(name = "karush", version, disable_version_flag = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Print the version
    #[arg(short, short_alias = 'V', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    /// Solve the problem in an MPS, QPS or .nl file
    Solve(Box<solve::Arguments>),
    #[command(flatten)]
    Fit(fit::Command),
    /// Compare algorithms, formulations and backends on a set of problems
    Compare(Box<compare::Arguments>),
    /// Join the folders that several runs of compare wrote
    Merge(compare::MergeArguments),
    /// Write the report of a comparison again, from its tables
    Report(compare::ReportArguments),
    /// List the algorithms, formulations and backends
    List(list::Arguments),
    /// Write a problem again as plain MPS, in free or fixed form
    Convert(convert::Arguments),
    /// Test a plugin's formulations and backends against the promises of their traits
    CheckPlugin(check_plugin::Arguments),
    #[command(flatten)]
    Reference(reference::Request),
    #[command(name = compare::worker::COMMAND, hide = true)]
    Worker(compare::worker::Arguments),
}

pub(crate) fn main() -> ExitCode {
    heap::prepare();
    let outcome = match ampl::arguments() {
        Some(arguments) => ampl::run(&arguments),
        None => run(Arguments::parse_from(crate::host::arguments()).command),
    };
    outcome.unwrap_or_else(|failure| {
        if plugins::has_served(&*failure) {
            return ExitCode::SUCCESS;
        }
        console::error(failure);
        ExitCode::from(BAD_INPUT)
    })
}

fn run(command: Command) -> Result<ExitCode, Failure> {
    match command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Fit(command) => fit::run(&command),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Merge(arguments) => compare::merge(&arguments),
        Command::Report(arguments) => compare::report(&arguments),
        Command::Worker(arguments) => compare::worker::run(&arguments),
        Command::List(arguments) => list::run(&arguments),
        Command::CheckPlugin(arguments) => check_plugin::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Reference(request) => reference::run(&request, Arguments::command()),
    }
}
