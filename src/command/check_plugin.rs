//! `karush check-plugin`.

use std::path::PathBuf;
use std::process::ExitCode;

use karush::Registry;
use karush::plugins::conformance::{check_backend, check_formulation};

use super::Failure;
use super::console::Stream;

const EXAMPLES: &str = "\
Example:
  karush check-plugin target/release/libmy_backend.so

This runs the library's code, so check only what you trust.

Exit status: 0 every part passed, 1 a check failed, 2 the library could not be loaded.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A shared library of formulations or backends
    library: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let mut registry = Registry::default();
    karush::plugins::load(&arguments.library, &mut registry)?;
    let formulations = registry.formulations().map(check_formulation);
    let mut all_passed = true;
    // Each report is printed as it is made, so that a crash shows which part it was in.
    for report in formulations.chain(registry.backends().map(check_backend)) {
        Stream::Output.print(report.to_string().lines())?;
        all_passed &= report.passed();
    }
    Ok(if all_passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
