//! A backend written in Python.

use std::sync::Arc;

use karush::seams::{
    Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, MatrixClass, SystemMatrix,
};
use karush::{Registry, UnknownName};
use pyo3::prelude::*;

use crate::arrays::{self, doubles, integers};
use crate::session::{Raised, refusal};

const CLASSES: [MatrixClass; 4] = [
    MatrixClass::PositiveDefinite,
    MatrixClass::QuasiDefinite,
    MatrixClass::Symmetric,
    MatrixClass::General,
];

/// A `karush.Backend`.
#[derive(FromPyObject)]
pub struct Description {
    name: String,
    accepts: String,
    has_inertia: bool,
    #[pyo3(attribute("_factor_columns"))]
    factor: Py<PyAny>,
}

/// What that method returns unless the matrix is singular: a function that solves, and the inertia.
type Factors = (Py<PyAny>, Option<(usize, usize, usize)>);

impl Description {
    /// Adds it to a registry. Its exceptions go to `raised`.
    pub fn enter(&self, registry: &mut Registry, raised: &Raised) -> PyResult<()> {
        let names = CLASSES.map(|class| class.to_string());
        let place = names.iter().position(|name| *name == self.accepts).ok_or_else(|| {
            refusal(UnknownName::new("class", &self.accepts, names.iter().map(String::as_str)))
        })?;
        let direct = Capabilities::direct(CLASSES[place]);
        let backend = PythonBackend {
            name: self.name.clone(),
            capabilities: if self.has_inertia { direct.with_true_inertia() } else { direct },
            factor: Python::attach(|py| self.factor.clone_ref(py)).into(),
            solve: None,
            raised: raised.clone(),
        };
        registry.add_backend(backend).map_err(refusal)
    }
}

/// Each factorization is a new object that nothing changes, so clones can share it.
#[derive(Clone)]
struct PythonBackend {
    name: String,
    capabilities: Capabilities,
    factor: Arc<Py<PyAny>>,
    solve: Option<Arc<Py<PyAny>>>,
    raised: Raised,
}

impl Backend for PythonBackend {
    fn name(&self) -> &str {
        &self.name
    }

    fn summary(&self) -> &str {
        "Written in Python"
    }

    fn capabilities(&self) -> Capabilities {
        self.capabilities
    }

    fn analyse(&mut self, _: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        self.solve = None;
        Ok(Analysis::default())
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.solve = None;
        if matrix.order() == 0 {
            let inertia = self.capabilities.true_inertia.then(Inertia::default);
            return Ok(Factorization::new(inertia, 0));
        }
        let entries = matrix.entries()?;
        let factors = self.raised.catch(|py| {
            let starts = integers(py, &entries.proper_indptr())?;
            let (rows, values) = (integers(py, entries.indices())?, doubles(py, entries.data())?);
            let arguments = (starts, rows, values, matrix.class.is_symmetric());
            self.factor.bind(py).call1(arguments)?.extract::<Option<Factors>>()
        });
        let (solve, counts) = factors.map_err(LinearError::Other)?.ok_or(LinearError::Breakdown)?;
        self.solve = Some(solve.into());
        let inertia = counts.map(|(positive, negative, zero)| Inertia { positive, negative, zero });
        Ok(Factorization::new(inertia, 0))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        if vector.is_empty() {
            return Ok(0);
        }
        let solve = self.solve.as_ref().ok_or(LinearError::Breakdown)?;
        let solved = self
            .raised
            .catch(|py| arrays::copy(&solve.bind(py).call1((doubles(py, vector)?,))?, vector));
        solved.map(|()| 0).map_err(LinearError::Other)
    }
}
