//! `karush completions` and `karush manual`, which are made from the same definitions as `--help`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Command, Subcommand};
use clap_complete::Shell;
use clap_mangen::Man;

use super::Failure;
use super::console::Stream;

#[derive(Subcommand)]
pub enum Request {
    /// Print the script that completes this command in a shell
    Completions { shell: Shell },
    /// Print the manual page, as roff
    Manual,
}

pub fn run(request: &Request, mut command: Command) -> Result<ExitCode, Failure> {
    let mut text = Vec::new();
    match request {
        Request::Completions { shell } => {
            clap_complete::generate(*shell, &mut command, "karush", &mut text);
        }
        Request::Manual => write_manual(command, &mut text)?,
    }
    Stream::Output.print(String::from_utf8(text)?.replace('\t', "    ").lines())?;
    Ok(ExitCode::SUCCESS)
}

/// One page with a section for each subcommand, so that there is one file to install.
fn write_manual(command: Command, page: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    whole.render_synopsis_section(page)?;
    whole.render_options_section(page)?;
    for subcommand in command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()) {
        let (part, mut body) = (Man::new(subcommand.clone()), Vec::new());
        part.render_synopsis_section(&mut body)?;
        part.render_description_section(&mut body)?;
        part.render_options_section(&mut body)?;
        writeln!(page, ".SH \"karush {}\"", subcommand.get_name())?;
        page.extend(String::from_utf8_lossy(&body).replace(".SH ", ".SS ").bytes());
    }
    writeln!(
        page,
        ".SH EXAMPLES\n.nf\n{}\n.fi",
        crate::command::EXAMPLES.trim_start_matches("Examples:\n")
    )
}
