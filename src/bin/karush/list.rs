//! `karush list`.

use std::process::ExitCode;

use karush::{Algorithm, builtin_registry};
use serde::Serialize;

use crate::Failure;
use crate::console::{self, Stream};
use crate::json::FORMAT_VERSION;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Catalogue<'a> {
    version: u32,
    algorithms: Vec<Part<'a>>,
    formulations: Vec<Part<'a>>,
    backends: Vec<Part<'a>>,
}

#[derive(Serialize)]
struct Part<'a> {
    name: &'a str,
    summary: &'a str,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let registry = builtin_registry();
    let part = |name, summary| Part { name, summary };
    let catalogue = Catalogue {
        version: FORMAT_VERSION,
        algorithms: Algorithm::ALL.iter().map(|one| part(one.name(), one.summary())).collect(),
        formulations: registry.formulations().map(|one| part(one.name(), one.summary())).collect(),
        backends: registry.backends().map(|one| part(one.name(), one.summary())).collect(),
    };
    match arguments.json {
        true => console::json(&catalogue)?,
        false => Stream::Output.print(catalogue.lines())?,
    }
    Ok(ExitCode::SUCCESS)
}

impl Catalogue<'_> {
    fn lines(&self) -> Vec<String> {
        let groups = [
            ("Algorithms (--algorithm)", &self.algorithms),
            ("Formulations (--formulation)", &self.formulations),
            ("Backends (--backend)", &self.backends),
        ];
        let parts = groups.iter().flat_map(|(_, parts)| *parts);
        let width = parts.map(|part| part.name.len()).max().unwrap_or(0);
        let line = |part: &Part| format!("  {:width$}  {}", part.name, part.summary);
        let paragraphs = groups.map(|(heading, parts)| {
            [heading.into()].into_iter().chain(parts.iter().map(line)).collect::<Vec<_>>()
        });
        paragraphs.join(&String::new())
    }
}
