//! NumPy's arrays, copied in and out through the buffer protocol.

use karush::sprs::TriMat;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// An array of doubles. One of several dimensions is read row by row.
pub struct Vector(pub Vec<f64>);

/// An array of 64-bit integers, none of them negative.
pub struct Indices(pub Vec<usize>);

/// A matrix by its entries. Those in one place are summed.
#[derive(FromPyObject)]
pub struct Triplets {
    shape: (usize, usize),
    rows: Indices,
    columns: Indices,
    values: Vector,
}

impl<'py> FromPyObject<'_, 'py> for Vector {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        PyBuffer::get(&array)?.to_vec(array.py()).map(Self)
    }
}

impl<'py> IntoPyObject<'py> for Vector {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        doubles(py, &self.0)
    }
}

impl<'py> FromPyObject<'_, 'py> for Indices {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let signed = PyBuffer::<i64>::get(&array)?.to_vec(array.py())?;
        signed.into_iter().map(|index| Ok(index.try_into()?)).collect::<PyResult<_>>().map(Self)
    }
}

impl Triplets {
    pub fn into_matrix(self) -> TriMat<f64> {
        TriMat::from_triplets(self.shape, self.rows.0, self.columns.0, self.values.0)
    }
}

pub fn doubles<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyAny>> {
    array(py, values, pyo3::intern!(py, "float64"))
}

pub fn integers<'py>(py: Python<'py>, values: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    let signed: Vec<_> = values.iter().map(|&value| value as i64).collect();
    array(py, &signed, pyo3::intern!(py, "int64"))
}

fn array<'py, T: Element>(
    py: Python<'py>,
    values: &[T],
    kind: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    // NumPy is imported only now, so that the command starts without it.
    static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let array = EMPTY.import(py, "numpy", "empty")?.call1((values.len(), kind))?;
    PyBuffer::get(&array)?.copy_from_slice(py, values)?;
    Ok(array)
}

/// Overwrites `target` with what a Python function returned.
pub fn copy(array: &Bound<'_, PyAny>, target: &mut [f64]) -> PyResult<()> {
    PyBuffer::get(array)?.copy_to_slice(array.py(), target)
}

/// The same, but only from a NumPy vector of as many native doubles. Returns whether it was one.
pub fn copy_if_plain(array: &Bound<'_, PyAny>, target: &mut [f64]) -> bool {
    // The buffer of a subclass may not tell all: a masked array's lacks the mask.
    static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = array.py();
    PLAIN.import(py, "numpy", "ndarray").is_ok_and(|plain| array.is_exact_instance(plain))
        && PyBuffer::get(array).is_ok_and(|buffer| {
            buffer.dimensions() == 1
                && buffer.format() == c"d"
                && buffer.copy_to_slice(py, target).is_ok()
        })
}
