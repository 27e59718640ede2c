//! Loads a library, and puts its tables behind the traits.

mod backend;
mod formulation;
mod lend;
mod library;
mod object;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use karush_core::backend::Backend;
use karush_core::formulation::Formulation;
use karush_core::registry::{Registry, RegistryError};

use crate::abi::ABI_VERSION;
use backend::LoadedBackend;
use formulation::LoadedFormulation;
use library::Library;

/// What a library added to a registry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plugin {
    /// The file, as it was named.
    pub path: PathBuf,
    /// The names of its formulations.
    pub formulations: Vec<String>,
    /// The names of its backends.
    pub backends: Vec<String>,
}

/// Why a library added nothing to a registry.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum LoadError {
    #[error("cannot load the plugin {}: {cause}", path.display())]
    #[non_exhaustive]
    Unreadable { path: PathBuf, cause: String },

    #[error(
        "{} is a library but not a Karush plugin: it does not export karush_plugin_entry",
        path.display()
    )]
    #[non_exhaustive]
    NotAPlugin { path: PathBuf },

    #[error(
        "the plugin {} was built for version {version} of the plugin interface, and this Karush \
         has version {ABI_VERSION}. Build it again against this Karush",
        path.display()
    )]
    #[non_exhaustive]
    Version { path: PathBuf, version: usize },

    #[error("the plugin {} cannot be used: {cause}", path.display())]
    #[non_exhaustive]
    Faulty { path: PathBuf, cause: String },

    #[error("cannot add the plugin {}: {cause}", path.display())]
    #[non_exhaustive]
    Clash { path: PathBuf, cause: Box<RegistryError> },

    /// Not a failure. In a job of several processes, as under `mpirun`, all but one work for the
    /// plugin inside [`load`] and get this when that one has finished. They should end quietly.
    #[error("this process has served the plugin {}, and should now end", path.display())]
    #[non_exhaustive]
    Served { path: PathBuf },
}

/// Adds every formulation and backend of the library at `path` to a registry, or else none.
///
/// A relative path, even a bare file name, starts from the current folder and is never searched
/// for. The library stays loaded until the process ends.
///
/// **A plugin is trusted code.** Loading runs it with all the rights of this process. Karush checks
/// what it returns, but cannot keep it from corrupting memory.
///
/// ```no_run
/// let mut registry = karush_plugins::Registry::default();
/// let plugin = karush_plugins::load("plugins/mumps/libkarush_mumps.so", &mut registry)?;
/// assert_eq!(plugin.backends, ["mumps"]);
/// # Ok::<(), karush_plugins::LoadError>(())
/// ```
pub fn load(path: impl AsRef<Path>, registry: &mut Registry) -> Result<Plugin, LoadError> {
    let path = path.as_ref();
    let faulty = |cause| LoadError::Faulty { path: path.into(), cause };
    let clash = |cause| LoadError::Clash { path: path.into(), cause: Box::new(cause) };

    let (library, tables) = Library::start(path)?;
    let library = Arc::new(library);
    let mut extended = registry.clone();
    let mut plugin = Plugin { path: path.into(), formulations: Vec::new(), backends: Vec::new() };
    for table in tables.formulations {
        let formulation = LoadedFormulation::new(&table, &library).map_err(faulty)?;
        plugin.formulations.push(formulation.name().into());
        extended.add_formulation(formulation).map_err(clash)?;
    }
    for table in tables.backends {
        let backend = LoadedBackend::new(&table, &library).map_err(faulty)?;
        plugin.backends.push(backend.name().into());
        extended.add_backend(backend).map_err(clash)?;
    }
    *registry = extended;
    Ok(plugin)
}
