//! The plugins and options that [`Settings`] name.

use karush_core::registry::Registry;
use karush_core::settings::Settings;
use karush_plugins::{Plugin, load};

use crate::Error;

/// Loads [`Settings::plugins`] into a registry, sets [`Settings::options`], and returns what was
/// loaded. A file named twice is loaded once. After an error the registry is as it was.
///
/// A [`Solver`](crate::Solver) does this itself. Call it to see the parts without solving.
pub fn extend_registry(registry: &mut Registry, settings: &Settings) -> Result<Vec<Plugin>, Error> {
    let mut extended = registry.clone();
    let (mut files, mut plugins) = (Vec::new(), Vec::new());
    for path in &settings.plugins {
        let file = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !files.contains(&file) {
            plugins.push(load(path, &mut extended)?);
            files.push(file);
        }
    }
    for (part, options) in &settings.options {
        for (option, value) in options {
            extended.configure(part, option, value)?;
        }
    }
    *registry = extended;
    Ok(plugins)
}

/// A registry, and what the latest settings made of it.
pub struct ExtendedRegistry {
    base: Registry,
    extended: Option<Registry>,
    applied: Settings,
}

impl ExtendedRegistry {
    pub fn new(base: Registry) -> Self {
        Self { base, extended: None, applied: Settings::default() }
    }

    /// Follows a change of plugins or options, and returns whether there was one.
    pub fn follow(&mut self, settings: &Settings) -> Result<bool, Error> {
        if (&settings.plugins, &settings.options) == (&self.applied.plugins, &self.applied.options)
        {
            return Ok(false);
        }
        // The old parts go last, so that a plugin in both sets does not finish in between.
        let mut extended = self.base.clone();
        extend_registry(&mut extended, settings)?;
        (self.extended, self.applied) = (Some(extended), settings.clone());
        Ok(true)
    }

    pub fn current(&self) -> &Registry {
        self.extended.as_ref().unwrap_or(&self.base)
    }
}
