//! The pair for a problem that gives only products with A or with the Hessian.

use karush_core::backend::{Backend, LinearError};
use karush_core::newton::{Candidates, Curvature, compatible};
use karush_core::registry::{Registry, RegistryError};

/// Its condition number stays bounded, which matters most where there is no preconditioner.
const PREFERRED: &str = "k2.5";

/// The names of a pair that needs no entries, in a registry whose preconditioners need none.
pub struct MatrixFreePair {
    registry: Registry,
    formulation: String,
    backend: String,
}

impl MatrixFreePair {
    /// The first such pair that has the named parts.
    pub fn new(
        registry: &Registry,
        formulation: Option<&str>,
        backend: Option<&str>,
    ) -> Result<Self, LinearError> {
        let needs_entries = |backend: &dyn Backend| backend.capabilities().needs_entries;
        let suits =
            |name: &str, named: Option<&str>| named.is_none_or(|n| n.eq_ignore_ascii_case(name));

        // A backend that is matrix-free as it stands keeps its preconditioner, and comes first.
        let mut adapted = registry.clone();
        let mut backends: Vec<_> =
            registry.backends().filter(|b| suits(b.name(), backend)).collect();
        backends.sort_by_key(|&b| needs_entries(b));
        backends.retain(|&b| {
            !needs_entries(b) || adapted.configure(b.name(), "preconditioner", "none").is_ok()
        });
        let mut formulations: Vec<_> = registry.formulations().collect();
        formulations.retain(|f| f.is_matrix_free() && suits(f.name(), formulation));
        formulations.sort_by_key(|f| f.name() != PREFERRED);

        let mut pairs = formulations.iter().flat_map(|&f| backends.iter().map(move |&b| (f, b)));
        let found = pairs.find(|&(f, b)| compatible(f, b, Curvature::Convex).is_ok());
        let (formulation, backend) = found.ok_or(LinearError::NoEntries)?;
        Ok(Self {
            registry: adapted,
            formulation: formulation.name().into(),
            backend: backend.name().into(),
        })
    }

    pub fn candidates(&self) -> Result<Candidates<'_>, RegistryError> {
        self.registry.candidates(Some(&self.formulation), Some(&self.backend), Curvature::Convex)
    }
}
