//! The `karush` command.

use karush::command::{self, Host};

fn main() -> std::process::ExitCode {
    command::main(Host::standalone())
}
