//! A [`Backend`] behind the header's table.

use std::ffi::c_void;

use karush_core::backend::{Backend, LinearError, SystemMatrix};

use super::guard;
use super::matrix::Mirror;
use super::part::{self, Object};
use crate::abi::{self, Declaration, Status, class_of, slice, slice_mut};

#[derive(Clone)]
struct Exported {
    backend: Box<dyn Backend>,
    mirror: Mirror,
}

impl Object for Exported {
    fn declaration(&self) -> Declaration {
        let capabilities = self.backend.capabilities();
        Declaration {
            class: capabilities.accepts,
            is_matrix_free: !capabilities.needs_entries,
            true_inertia: capabilities.true_inertia,
        }
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.backend.configure(option, value)
    }
}

pub fn table(backend: Box<dyn Backend>) -> abi::Backend {
    let (name, summary) = (backend.name().to_owned(), backend.summary().to_owned());
    abi::Backend {
        size: size_of::<abi::Backend>(),
        part: part::table(&name, &summary, Exported { backend, mirror: Mirror::default() }),
        analyse: Some(analyse),
        factor: Some(factor),
        solve: Some(solve),
    }
}

/// Hands the author's backend the matrix, once `prepare` has brought the mirror up to date.
///
/// # Safety
/// The object must come from this table's `create`, and the system be as the header describes it.
unsafe fn enter(
    (object, system, error): (*mut c_void, &abi::System, &mut abi::Error),
    prepare: impl FnOnce(&mut Mirror, &abi::Matrix),
    work: impl FnOnce(&mut dyn Backend, &SystemMatrix) -> Result<(), LinearError>,
) -> Status {
    // SAFETY: the caller's promise.
    let (object, matrix) = unsafe { (&mut *object.cast::<Exported>(), &*system.matrix) };
    guard(error, || {
        prepare(&mut object.mirror, matrix);
        // SAFETY: the caller's promise.
        let (operator, signs) =
            unsafe { (object.mirror.operator(matrix), slice(system.signs, matrix.row_count)) };
        let class = class_of(system.matrix_class).map_err(LinearError::Other)?;
        work(&mut *object.backend, &SystemMatrix::new(class, &operator, signs))
    })
}

unsafe extern "C" fn analyse(
    object: *mut c_void,
    system: &abi::System,
    report: &mut abi::Analysis,
    error: &mut abi::Error,
) -> Status {
    let work = |backend: &mut dyn Backend, matrix: &SystemMatrix| {
        let analysis = backend.analyse(matrix, report.threads)?;
        report.factor_entries = analysis.factor_entries;
        (report.factor_work, report.solve_work) = (analysis.factor_work, analysis.solve_work);
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, system, error), |mirror, matrix| *mirror = Mirror::of(matrix), work) }
}

unsafe extern "C" fn factor(
    object: *mut c_void,
    system: &abi::System,
    report: &mut abi::Factorization,
    error: &mut abi::Error,
) -> Status {
    let work = |backend: &mut dyn Backend, matrix: &SystemMatrix| {
        let factorization = backend.factor(matrix)?;
        let inertia = factorization.inertia.unwrap_or_default();
        (report.positive, report.negative) = (inertia.positive, inertia.negative);
        (report.zero, report.replaced_pivots) = (inertia.zero, factorization.replaced_pivots);
        Ok(())
    };
    // SAFETY: Karush keeps to the header, so the pattern is the one analysed.
    unsafe { enter((object, system, error), |mirror, matrix| mirror.refresh(matrix), work) }
}

unsafe extern "C" fn solve(
    object: *mut c_void,
    system: &abi::System,
    solve: &mut abi::Solve,
    error: &mut abi::Error,
) -> Status {
    let work = |backend: &mut dyn Backend, matrix: &SystemMatrix| {
        // SAFETY: the vector has a value for each row.
        let vector = unsafe { slice_mut(solve.vector, matrix.order()) };
        solve.iterations = backend.solve(matrix, vector, solve.tolerance)?;
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, system, error), |_, _| (), work) }
}
