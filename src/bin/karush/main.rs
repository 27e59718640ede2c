//! The `karush` command. `docs/command-line.md` is its manual.

mod console;
mod flags;
mod json;
mod solve;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The exit status of a solve that finished without a solution.
const NO_SOLUTION: u8 = 1;
/// The exit status for bad input or usage, which is also the one that clap uses.
const BAD_INPUT: u8 = 2;

/// Why a command could not do its work.
type Failure = Box<dyn std::error::Error>;

/// Solves linear and convex quadratic programs.
#[derive(Parser)]
#[command(name = "karush")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve the problem in an MPS or QPS file
    Solve(solve::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
    };
    outcome.unwrap_or_else(|failure| {
        console::error(failure);
        ExitCode::from(BAD_INPUT)
    })
}
