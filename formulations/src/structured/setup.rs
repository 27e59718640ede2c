//! Hands a structure its backend.

use karush_core::backend::{Allowance, Backend, LinearError, MatrixClass};
use karush_core::formulation::Formulation;
use karush_core::newton::{Curvature, NewtonSolver};
use karush_core::operator::Operator;
use karush_core::registry::Registry;
use karush_core::settings::Settings;

use crate::general::{GeneralSystem, StandardForm};

/// The backend for a full matrix when the settings name none.
const DENSE_BACKEND: &str = "dense-ldl";

/// The linear system of every structure in this crate.
pub type ReducedSystem = GeneralSystem<NewtonSolver>;

/// What is known of a reduced matrix's entries.
#[derive(Clone, Copy)]
pub enum Fill {
    Full,
    Sparse,
    /// It has only products.
    Unknown,
}

/// What a solver offers a [`Structure`](super::Structure), and a record of what it took.
pub struct Setup<'a> {
    registry: &'a Registry,
    settings: &'a Settings,
    allowance: Allowance,
    formulation: String,
    backend: String,
}

impl<'a> Setup<'a> {
    /// Offers the backends of this registry.
    pub fn new(registry: &'a Registry, settings: &'a Settings) -> Self {
        let allowance = Allowance::new(settings);
        Self { registry, settings, allowance, formulation: String::new(), backend: String::new() }
    }

    /// The same, within these limits.
    #[must_use]
    pub fn within(self, allowance: Allowance) -> Self {
        Self { allowance, ..self }
    }

    /// The limits to hand to the backend with each matrix.
    pub fn allowance(&self) -> &Allowance {
        &self.allowance
    }

    /// The settings of the solve.
    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    /// The names of the formulation and the backend taken. Each is empty if none was.
    pub fn names(&self) -> (&str, &str) {
        (&self.formulation, &self.backend)
    }

    /// The backend that the settings name, or else the first that accepts this class of matrix.
    pub fn backend(&mut self, class: MatrixClass) -> Result<Box<dyn Backend>, LinearError> {
        let able = self.accepting(class).collect();
        self.choose(able, &class.to_string())
    }

    /// The same for a full matrix. `dense-ldl` comes first.
    pub fn dense_backend(&mut self, class: MatrixClass) -> Result<Box<dyn Backend>, LinearError> {
        let mut able: Vec<_> = self.accepting(class).collect();
        able.sort_by_key(|backend| backend.name() != DENSE_BACKEND);
        self.choose(able, &class.to_string())
    }

    /// The same for a matrix that has only products. A preconditioner that reads entries is turned
    /// off, and the backend that is made for the narrowest class comes first.
    pub fn matrix_free_backend(
        &mut self,
        class: MatrixClass,
    ) -> Result<Box<dyn Backend>, LinearError> {
        let mut able: Vec<_> = self.accepting(class).collect();
        able.retain_mut(|backend| {
            !backend.capabilities().needs_entries
                || backend.configure("preconditioner", "none").is_ok()
        });
        able.sort_by_key(|backend| backend.capabilities().accepts);
        self.choose(able, "given by its products alone")
    }

    /// The analysed system of a standard form, with this reduction.
    pub(super) fn system<Q: Operator, A: Operator>(
        &mut self,
        data: &StandardForm<Q, A>,
        reduction: Box<dyn Formulation>,
        fill: Fill,
    ) -> Result<ReducedSystem, LinearError> {
        let backend = match fill {
            Fill::Full => self.dense_backend(reduction.class())?,
            Fill::Sparse => self.backend(reduction.class())?,
            Fill::Unknown => self.matrix_free_backend(reduction.class())?,
        };
        self.formulation = reduction.name().into();
        let mut solver = NewtonSolver::new(reduction, backend, Curvature::Convex)
            .map_err(|mismatch| LinearError::Other(mismatch.to_string()))?
            .within(self.allowance.clone());
        match data.with_pattern(|blocks| solver.analyse(blocks, self.settings.threads)) {
            // An interrupted solver factors nothing, and the run still needs the data for a point.
            Ok(_) | Err(LinearError::Interrupted) => Ok(GeneralSystem::reduced(data, solver)),
            Err(error) => Err(error),
        }
    }

    fn accepting(&self, class: MatrixClass) -> impl Iterator<Item = Box<dyn Backend>> {
        let backends = self.registry.backends();
        backends
            .filter(move |known| known.capabilities().accepts >= class)
            .map(dyn_clone::clone_box)
    }

    fn choose(
        &mut self,
        mut able: Vec<Box<dyn Backend>>,
        matrix: &str,
    ) -> Result<Box<dyn Backend>, LinearError> {
        let named = self.settings.backend.as_deref();
        let suits = |name: &str| named.is_none_or(|named| named.eq_ignore_ascii_case(name));
        let Some(place) = able.iter().position(|backend| suits(backend.name())) else {
            let names: Vec<_> = able.iter().map(|backend| backend.name()).collect();
            return Err(LinearError::Other(format!(
                "its matrix is {matrix}, which {} cannot solve. Backends that can: {}",
                named.unwrap_or("the registry's backends"),
                if names.is_empty() { "none".into() } else { names.join(", ") }
            )));
        };
        self.backend = able[place].name().into();
        Ok(able.swap_remove(place))
    }
}
