//! `karush list`.

use std::process::ExitCode;

use karush::seams::{Backend, Curvature, Formulation, compatible};
use karush::{Algorithm, Registry, Settings};
use serde::Serialize;

use super::Failure;
use super::console::{self, Stream};
use super::json::FORMAT_VERSION;
use super::plugins::{self, PluginFlags};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    plugins: PluginFlags,
}

#[derive(Serialize)]
struct Catalogue<'a> {
    version: u32,
    algorithms: Vec<Part<'a>>,
    formulations: Vec<Part<'a>>,
    backends: Vec<Part<'a>>,
    /// For each formulation in turn, its pair with each backend.
    pairs: Vec<Pair<'a>>,
}

#[derive(Serialize)]
struct Part<'a> {
    name: &'a str,
    summary: &'a str,
    #[serde(flatten)]
    properties: Option<Properties>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Properties {
    Formulation { class: String, matrix_free: bool },
    Backend { accepts: String, needs_entries: bool, true_inertia: bool },
}

#[derive(Serialize)]
struct Pair<'a> {
    formulation: &'a str,
    backend: &'a str,
    compatible: bool,
    /// Whether it also suits a method that reads the inertia.
    inertia: bool,
    reason: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let (registry, _) = plugins::load(&mut arguments.plugins.over(Settings::default()))?;
    let catalogue = Catalogue::new(&registry);
    match arguments.json {
        true => console::json(&catalogue)?,
        false => {
            Stream::Output.print([catalogue.parts(), catalogue.matrix()].join(&String::new()))?
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl<'a> Part<'a> {
    fn algorithm(algorithm: Algorithm) -> Self {
        Self { name: algorithm.name(), summary: algorithm.summary(), properties: None }
    }

    fn formulation(part: &'a (dyn Formulation + 'static)) -> Self {
        let (class, matrix_free) = (part.class().to_string(), part.is_matrix_free());
        let properties = Some(Properties::Formulation { class, matrix_free });
        Self { name: part.name(), summary: part.summary(), properties }
    }

    fn backend(part: &'a (dyn Backend + 'static)) -> Self {
        let capabilities = part.capabilities();
        let properties = Some(Properties::Backend {
            accepts: capabilities.accepts.to_string(),
            needs_entries: capabilities.needs_entries,
            true_inertia: capabilities.true_inertia,
        });
        Self { name: part.name(), summary: part.summary(), properties }
    }
}

impl<'a> Pair<'a> {
    fn new(formulation: &'a dyn Formulation, backend: &'a dyn Backend) -> Self {
        let mismatch = compatible(formulation, backend, Curvature::Convex).err();
        Self {
            formulation: formulation.name(),
            backend: backend.name(),
            compatible: mismatch.is_none(),
            inertia: compatible(formulation, backend, Curvature::Indefinite).is_ok(),
            reason: mismatch.map(|mismatch| mismatch.to_string()),
        }
    }

    fn mark(&self) -> &str {
        match (self.compatible, self.inertia) {
            (false, _) => "-",
            (true, false) => "yes",
            (true, true) => "yes*",
        }
    }
}

impl<'a> Catalogue<'a> {
    fn new(registry: &'a Registry) -> Self {
        let pairs_with = |one: &'a (dyn Formulation + 'static)| {
            registry.backends().map(move |backend| Pair::new(one, backend))
        };
        Self {
            version: FORMAT_VERSION,
            algorithms: Algorithm::ALL.iter().copied().map(Part::algorithm).collect(),
            formulations: registry.formulations().map(Part::formulation).collect(),
            backends: registry.backends().map(Part::backend).collect(),
            pairs: registry.formulations().flat_map(pairs_with).collect(),
        }
    }

    fn name_width(&self) -> usize {
        let parts = self.algorithms.iter().chain(&self.formulations).chain(&self.backends);
        parts.map(|part| part.name.len()).max().unwrap_or(0)
    }

    fn parts(&self) -> Vec<String> {
        let groups = [
            ("Algorithms (--algorithm)", &self.algorithms),
            ("Formulations (--formulation)", &self.formulations),
            ("Backends (--backend)", &self.backends),
        ];
        let width = self.name_width();
        let line = |part: &Part| format!("  {:width$}  {}", part.name, part.summary);
        let paragraphs = groups.map(|(heading, parts)| {
            [heading.into()].into_iter().chain(parts.iter().map(line)).collect::<Vec<_>>()
        });
        paragraphs.join(&String::new())
    }

    /// A row for each backend, and a column for each formulation.
    fn matrix(&self) -> Vec<String> {
        let row = |label: &str, cells: Vec<&str>| {
            let mut line = format!("  {label:width$}", width = self.name_width());
            for (cell, formulation) in cells.iter().zip(&self.formulations) {
                line +=
                    &format!("  {cell:width$}", width = formulation.name.len().max("yes*".len()));
            }
            line.trim_end().to_owned()
        };
        let mut lines = vec![
            "Pairs that work (* with the true inertia)".into(),
            row("", self.formulations.iter().map(|part| part.name).collect()),
        ];
        for Part { name, .. } in &self.backends {
            let pairs = self.pairs.iter().filter(|pair| pair.backend == *name);
            lines.push(row(name, pairs.map(Pair::mark).collect()));
        }
        lines
    }
}
