//! The flags that load plugins and set the options of parts.

use std::error::Error;
use std::path::PathBuf;

use karush::plugins::{LoadError, Plugin};
use karush::{Registry, Settings, extend_registry};

use super::Failure;
use super::wording::labelled;

const HEADING: &str = "Plugins and options";

#[derive(clap::Args)]
pub struct PluginFlags {
    /// Load formulations and backends from a shared library that you trust (repeatable)
    #[arg(long = "plugin", value_name = "LIBRARY", help_heading = HEADING)]
    plugins: Vec<PathBuf>,

    /// Set an option of a formulation or backend (repeatable)
    #[arg(long = "option", value_name = "PART.KEY=VALUE", value_parser = option)]
    #[arg(help_heading = HEADING)]
    options: Vec<[String; 3]>,
}

impl PluginFlags {
    /// These settings, with the plugins and options of the flags after their own.
    pub fn over(&self, mut settings: Settings) -> Settings {
        settings.plugins.extend_from_slice(&self.plugins);
        for [part, key, value] in self.options.iter().cloned() {
            settings.options.entry(part).or_default().insert(key, value);
        }
        settings
    }
}

/// The built-in parts with the plugins and options of `settings`. Those are taken out of
/// `settings`, so that a solver with this registry does not load them again.
pub fn load(settings: &mut Settings) -> Result<(Registry, Vec<Plugin>), Failure> {
    let mut registry = crate::command::host::registry();
    let plugins = extend_registry(&mut registry, settings)?;
    (settings.plugins, settings.options) = Default::default();
    Ok((registry, plugins))
}

/// The name of a part may have dots, as `k2.5` does, so the key is what follows the last one.
fn option(text: &str) -> Result<[String; 3], &'static str> {
    let split =
        text.split_once('=').and_then(|(name, value)| Some((name.rsplit_once('.')?, value)));
    let ((part, key), value) = split.ok_or("expected PART.KEY=VALUE, as in mumps.ordering=amf")?;
    Ok([part.to_ascii_lowercase(), key.into(), value.into()])
}

/// The log's line for a plugin.
pub fn line(plugin: &Plugin) -> String {
    let formulations = plugin.formulations.iter().map(|name| format!("formulation {name}"));
    let backends = plugin.backends.iter().map(|name| format!("backend {name}"));
    let parts: Vec<_> = formulations.chain(backends).collect();
    labelled("Plugin", format!("{}: {}", plugin.path.display(), parts.join(", ")))
}

/// Whether this process only worked for another, as under `mpirun`, and has nothing to report.
pub fn has_served(failure: &(dyn Error + 'static)) -> bool {
    let load_error = match failure.downcast_ref() {
        Some(karush::Error::Plugin(error)) => Some(error),
        _ => failure.downcast_ref(),
    };
    matches!(load_error, Some(LoadError::Served { .. }))
}
