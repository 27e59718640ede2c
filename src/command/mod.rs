//! The `karush` command. `docs/command-line.md` is its manual.
//!
//! The program and the Python package both run it from here. It is no part of the library's
//! interface: it prints, and takes over its process's signals.

mod ampl;
mod check_plugin;
mod compare;
mod console;
mod convert;
mod destination;
mod fit;
mod flags;
mod heap;
mod host;
mod input;
mod interrupt;
mod json;
mod list;
mod log;
mod plugins;
mod reference;
mod search;
mod shortage;
mod solve;
mod summary;
mod wording;

pub use console::Stream;
pub use host::Host;
pub use log::IterationLog;

use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};
use karush::Status;

/// The exit status of a solve that finished without a solution.
const NO_SOLUTION: u8 = 1;
/// The exit status for bad input or usage, which is also the one that clap uses.
const BAD_INPUT: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  karush solve diet.mps                        Solve, with a log and a summary
  karush solve diet.mps --output answer.txt    Save every value and multiplier
  karush model -AMPL tol=1e-6                  Answer AMPL, Pyomo or JuMP in model.sol
  karush solve --help                          Show all the options of solve";

/// Why a command could not do its work.
type Failure = Box<dyn std::error::Error>;

fn exit_code(status: Status) -> ExitCode {
    if status == Status::Optimal { ExitCode::SUCCESS } else { NO_SOLUTION.into() }
}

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

/// Runs the command, which a process can do only once.
pub fn main(host: Host) -> ExitCode {
    host.install();
    heap::prepare();
    let outcome = match ampl::arguments() {
        Some(arguments) => ampl::run(&arguments),
        None => run(Arguments::parse_from(host::arguments()).command),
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
