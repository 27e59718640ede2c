//! `karush solve`.

use std::path::PathBuf;
use std::process::ExitCode;

use karush::formats::mps;
use karush::{Solver, Status};

use crate::flags::SettingsFlags;
use crate::{Failure, NO_SOLUTION, console, json};

#[derive(clap::Args)]
pub struct Arguments {
    /// An MPS or QPS file, in free or fixed form, gzipped or not
    file: PathBuf,

    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,

    /// Print no log and no summary
    #[arg(long, short)]
    quiet: bool,

    #[command(flatten)]
    flags: SettingsFlags,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let settings = arguments.flags.settings()?;
    let problem = mps::read(&arguments.file)?.problem;
    let solution = Solver::new(settings).solve_once(&problem)?;
    if arguments.json {
        console::json(&json::Report::new(&problem, &solution))?;
    }
    Ok(if solution.status == Status::Optimal { ExitCode::SUCCESS } else { NO_SOLUTION.into() })
}
