//! `karush convert`.

use std::path::PathBuf;
use std::process::ExitCode;

use karush::formats::mps::Form;

use super::input::LimitFlags;
use super::{Failure, console, destination, input};

const EXAMPLES: &str = "\
Examples:
  karush convert old.mps new.mps.gz
  karush convert model.qps for-old-programs.qps --fixed";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An MPS, QPS or .nl file, gzipped or not
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write: .mps or .qps, followed by .gz to compress it
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// Write fixed form, whose names may hold spaces but have at most 8 characters
    #[arg(long)]
    fixed: bool,

    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(Arguments { input, output, fixed, limits }: &Arguments) -> Result<ExitCode, Failure> {
    let extension = input::extension(output);
    if !extension.is_empty() && !input::is_mps(&extension) {
        return Err(destination::unwritable(output, "Karush writes only .mps and .qps files"));
    }
    destination::check(output, [input.as_path()])?;
    let model = input::read(input, limits.limits())?;
    model.warnings(input).iter().for_each(console::warning);
    if model.has_levels() {
        let cause = "MPS cannot hold this model, which the suffix level makes a bilevel one";
        return Err(format!("{}: {cause}", input.display()).into());
    }
    let problem = model.quadratic().ok_or_else(|| {
        format!(
            "{}: MPS cannot hold this model, which is neither linear nor quadratic",
            input.display()
        )
    })?;
    let form = if *fixed { Form::Fixed } else { Form::Free };
    destination::outcome(output, form.write(&problem, output))?;
    Ok(ExitCode::SUCCESS)
}
