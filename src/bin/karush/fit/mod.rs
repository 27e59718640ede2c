//! The commands that fit a model to a table.

use std::process::ExitCode;

use crate::Failure;

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: &Command) -> Result<ExitCode, Failure> {
    match *command {}
}
