//! What [`export!`](crate::export!) expands to: the header's tables, filled from the traits.

mod backend;
mod formulation;
mod matrix;
mod part;

use std::ptr;
use std::sync::OnceLock;

use karush_core::backend::{Backend, LinearError};
use karush_core::formulation::Formulation;

use crate::abi;
use crate::panics::caught;

/// Makes a `cdylib` crate a plugin that offers these parts. It needs no `unsafe`.
///
/// Write it once, with any number of `backend = value` and `formulation = value`. Each value is a
/// prototype, which is cloned for every use.
///
/// ```
/// #![forbid(unsafe_code)]
/// use karush_plugins::*;
///
/// #[derive(Clone)]
/// struct Idle;
///
/// impl Backend for Idle {
///     // …
/// #   fn name(&self) -> &str { "idle" }
/// #   fn summary(&self) -> &str { "solves with the identity" }
/// #   fn capabilities(&self) -> Capabilities { Capabilities::direct(MatrixClass::General) }
/// #   fn analyse(&mut self, _: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
/// #       Ok(Analysis::default())
/// #   }
/// #   fn factor(&mut self, _: &SystemMatrix) -> Result<Factorization, LinearError> {
/// #       Ok(Factorization::default())
/// #   }
/// #   fn solve(&mut self, _: &SystemMatrix, _: &mut [f64], _: f64) -> Result<usize, LinearError> {
/// #       Ok(0)
/// #   }
/// }
///
/// export!(backend = Idle);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! export {
    ($($kind:ident = $part:expr),+ $(,)?) => {
        const _: () = {
            #[cfg(panic = "abort")]
            compile_error!("a plugin needs panic = \"unwind\", to report a panic as an error");

            #[unsafe(no_mangle)]
            extern "C" fn karush_plugin_entry() -> *const ::core::ffi::c_void {
                static TABLE: $crate::export::Table = $crate::export::Table::empty();
                TABLE.fill(|parts| parts$(.$kind($part))+)
            }
        };
    };
}

/// The parts of a library, as they are gathered. Their tables last as long as the process.
#[derive(Default)]
pub struct Offer {
    backends: Vec<*const abi::Backend>,
    formulations: Vec<*const abi::Formulation>,
}

impl Offer {
    /// Adds a backend.
    pub fn backend(mut self, prototype: impl Backend + 'static) -> Self {
        self.backends.push(Box::leak(Box::new(backend::table(Box::new(prototype)))));
        self
    }

    /// Adds a formulation.
    pub fn formulation(mut self, prototype: impl Formulation + 'static) -> Self {
        self.formulations.push(Box::leak(Box::new(formulation::table(Box::new(prototype)))));
        self
    }
}

/// A library's table, made at its first loading. It is absent if making a prototype panicked.
pub struct Table(OnceLock<Option<abi::Plugin>>);

// SAFETY: the table points only to other tables, which never change.
unsafe impl Sync for Table {}

impl Table {
    /// A table that is yet to be made.
    pub const fn empty() -> Self {
        Self(OnceLock::new())
    }

    /// What `karush_plugin_entry` returns.
    pub fn fill(&'static self, gather: fn(Offer) -> Offer) -> *const std::ffi::c_void {
        let table = self.0.get_or_init(|| {
            let offer = caught(|| gather(Offer::default())).ok()?;
            Some(abi::Plugin {
                size: size_of::<abi::Plugin>(),
                abi_version: abi::ABI_VERSION,
                backend_count: offer.backends.len(),
                backends: offer.backends.leak().as_ptr(),
                formulation_count: offer.formulations.len(),
                formulations: offer.formulations.leak().as_ptr(),
                start: None,
                finish: None,
            })
        });
        table.as_ref().map_or(ptr::null(), |table| ptr::from_ref(table).cast())
    }
}

/// Runs the author's code, and turns its error or its panic into a status.
fn guard(error: &mut abi::Error, work: impl FnOnce() -> Result<(), LinearError>) -> abi::Status {
    let outcome = caught(work).unwrap_or_else(|panic| Err(LinearError::Other(panic)));
    outcome.map_or_else(|failure| error.encode(&failure), |()| abi::OK)
}
