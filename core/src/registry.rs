//! The formulations and backends that can be chosen by name.

use std::fmt;

use crate::backend::Backend;
use crate::formulation::Formulation;
use crate::newton::{Candidates, Curvature, Mismatch, compatible};

/// A name is offered as a correction if its Jaro similarity to the one given is above this.
const LEAST_SIMILARITY: f64 = 0.7;

/// Holds one prototype of each formulation and backend, and hands out clones.
///
/// Built-in parts and a user's own enter by the same two methods. No two share a name, in any
/// letter case.
#[derive(Clone, Default)]
pub struct Registry {
    formulations: Vec<Box<dyn Formulation>>,
    backends: Vec<Box<dyn Backend>>,
}

impl Registry {
    /// Adds a formulation under its own name.
    pub fn add_formulation(
        &mut self,
        formulation: impl Formulation + 'static,
    ) -> Result<(), RegistryError> {
        self.require_free(formulation.name())?;
        self.formulations.push(Box::new(formulation));
        Ok(())
    }

    /// Adds a backend under its own name.
    pub fn add_backend(&mut self, backend: impl Backend + 'static) -> Result<(), RegistryError> {
        self.require_free(backend.name())?;
        self.backends.push(Box::new(backend));
        Ok(())
    }

    /// Sets an option of the formulation or backend with this name, for all later solves.
    pub fn configure(
        &mut self,
        part: &str,
        option: &str,
        value: &str,
    ) -> Result<(), RegistryError> {
        let is_it = |name: &str| name.eq_ignore_ascii_case(part);
        let outcome = if let Some(known) = self.formulations.iter_mut().find(|f| is_it(f.name())) {
            known.configure(option, value)
        } else if let Some(known) = self.backends.iter_mut().find(|b| is_it(b.name())) {
            known.configure(option, value)
        } else {
            return Err(UnknownName::new("formulation or backend", part, self.names()).into());
        };
        let (part, option, value) = (part.into(), option.into(), value.into());
        outcome.map_err(|reason| RegistryError::Option { part, option, value, reason })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.formulations().map(Formulation::name).chain(self.backends().map(Backend::name))
    }

    fn require_free(&self, name: &str) -> Result<(), RegistryError> {
        match self.names().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(known) => Err(RegistryError::Taken { name: known.into() }),
            None => Ok(()),
        }
    }

    /// The formulations, in the order of their adding.
    pub fn formulations(&self) -> impl Iterator<Item = &(dyn Formulation + 'static)> + Clone {
        self.formulations.iter().map(Box::as_ref)
    }

    /// The backends, in the order of their adding.
    pub fn backends(&self) -> impl Iterator<Item = &(dyn Backend + 'static)> + Clone {
        self.backends.iter().map(Box::as_ref)
    }

    /// The formulation with this name.
    pub fn formulation(&self, name: &str) -> Result<&(dyn Formulation + 'static), UnknownName> {
        let found = self.formulations().find(|known| known.name().eq_ignore_ascii_case(name));
        let known = self.formulations().map(Formulation::name);
        found.ok_or_else(|| UnknownName::new("formulation", name, known))
    }

    /// The backend with this name.
    pub fn backend(&self, name: &str) -> Result<&(dyn Backend + 'static), UnknownName> {
        let found = self.backends().find(|known| known.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownName::new("backend", name, self.backends().map(Backend::name)))
    }

    /// The compatible pairs that have the named parts, or why there are none.
    #[doc(hidden)]
    pub fn candidates(
        &self,
        formulation: Option<&str>,
        backend: Option<&str>,
        curvature: Curvature,
    ) -> Result<Candidates<'_>, RegistryError> {
        let formulations = match formulation {
            Some(name) => vec![self.formulation(name)?],
            None => self.formulations().collect(),
        };
        let backends = match backend {
            Some(name) => vec![self.backend(name)?],
            None => self.backends().collect(),
        };
        let (mut pairs, mut refusal) = (Vec::new(), None);
        for &formulation in &formulations {
            for &backend in &backends {
                match compatible(formulation, backend, curvature) {
                    Ok(()) => pairs.push((formulation, backend)),
                    Err(reason) => _ = refusal.get_or_insert((formulation, backend, reason)),
                }
            }
        }
        if !pairs.is_empty() {
            return Ok(Candidates { first: pairs.remove(0), others: pairs, curvature });
        }
        let (formulation, backend, reason) = refusal.ok_or(RegistryError::Empty)?;
        Err(RegistryError::Incompatible {
            formulation: formulation.name().into(),
            backend: backend.name().into(),
            reason,
            alternatives: self.alternatives(formulation.name(), backend.name(), curvature),
        })
    }

    /// The pairs that work and keep one of these two parts.
    fn alternatives(&self, formulation: &str, backend: &str, curvature: Curvature) -> Vec<String> {
        let pairs = self.formulations().flat_map(|f| self.backends().map(move |b| (f, b)));
        pairs
            .filter(|(f, b)| f.name() == formulation || b.name() == backend)
            .filter(|&(f, b)| compatible(f, b, curvature).is_ok())
            .map(|(f, b)| format!("{} with {}", f.name(), b.name()))
            .collect()
    }
}

/// Why a part could not be added to a registry, or a pair taken from it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum RegistryError {
    #[error(transparent)]
    Unknown(#[from] UnknownName),

    #[error("there is already a formulation or backend named {name}")]
    #[non_exhaustive]
    Taken { name: String },

    #[error("{part} refuses the option {option} = {value:?}: {reason}")]
    #[non_exhaustive]
    Option { part: String, option: String, value: String, reason: String },

    #[error("the registry needs at least one formulation and one backend")]
    Empty,

    #[error(
        "the formulation {formulation} cannot run on the backend {backend}: {reason}. \
         Pairs that work: {}",
        if alternatives.is_empty() { "none".into() } else { alternatives.join(", ") }
    )]
    #[non_exhaustive]
    Incompatible {
        formulation: String,
        backend: String,
        reason: Mismatch,
        alternatives: Vec<String>,
    },
}

/// A name that is not among the choices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    choices: Vec<String>,
}

impl UnknownName {
    /// Records that `name` is not one of the `choices` for this `kind` of thing.
    pub fn new<'a>(
        kind: &'static str,
        name: &str,
        choices: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        Self { kind, name: name.into(), choices: choices.into_iter().map(Into::into).collect() }
    }

    /// The choice that was most likely meant, if any is close.
    pub fn nearest(&self) -> Option<&str> {
        let name = self.name.to_lowercase();
        let scored = self.choices.iter().map(|choice| (strsim::jaro(&name, choice), choice));
        let (similarity, choice) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (similarity > LEAST_SIMILARITY).then_some(choice)
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "there is no {} named {:?}. ", self.kind, self.name)?;
        if let Some(nearest) = self.nearest() {
            write!(formatter, "Did you mean {nearest}? ")?;
        }
        write!(formatter, "The choices are {}", self.choices.join(", "))
    }
}

impl std::error::Error for UnknownName {}
