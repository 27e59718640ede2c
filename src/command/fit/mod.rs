//! The commands that fit a model to a table, and predict from it. `docs/fitting.md` is their manual.

mod model;
mod predict;
mod quality;
mod report;
mod samples;
mod train;

use std::process::ExitCode;

use crate::command::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Fit a linear support vector machine to a table with two classes
    Svm(Box<train::SvmArguments>),
    /// Fit a linear regression that resists outliers to a table
    Huber(Box<train::HuberArguments>),
    /// Apply a model that svm or huber saved to another table
    Predict(predict::Arguments),
}

pub fn run(command: &Command) -> Result<ExitCode, Failure> {
    match command {
        Command::Svm(arguments) => train::svm(arguments),
        Command::Huber(arguments) => train::huber(arguments),
        Command::Predict(arguments) => predict::run(arguments),
    }
}
