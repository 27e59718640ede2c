//! Lends matrices and assemblers to a plugin, without copying them.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use karush_core::newton::Assembler;
use karush_core::operator::Operator;
use sprs::CsMat;

use crate::abi::{self, slice, slice_mut};

/// Holds a callback's panic while the plugin's frames are on the stack.
#[derive(Default)]
struct HeldPanic(Cell<Option<Box<dyn Any + Send>>>);

impl HeldPanic {
    /// Returns whether the work was done.
    fn catch(&self, work: impl FnOnce()) -> bool {
        panic::catch_unwind(AssertUnwindSafe(work)).map_err(|panic| self.0.set(Some(panic))).is_ok()
    }

    fn resume(&self) {
        if let Some(payload) = self.0.take() {
            panic::resume_unwind(payload);
        }
    }
}

/// The shape of a matrix and the number of its entries, on which a plugin's memory safety rests.
pub type Extent = ((usize, usize), Option<usize>);

pub fn extent(operator: &dyn Operator) -> Extent {
    (operator.shape(), operator.entries().map(CsMat::nnz))
}

struct LentMatrix<'a> {
    operator: &'a dyn Operator,
    shape: (usize, usize),
    panic: HeldPanic,
}

/// # Panics
/// If the operator's entries are not by columns, or not of its shape.
pub fn matrix<T>(operator: &dyn Operator, call: impl FnOnce(&abi::Matrix) -> T) -> T {
    let lent = LentMatrix { operator, shape: operator.shape(), panic: HeldPanic::default() };
    let entries = operator.entries();
    assert!(entries.is_none_or(|entries| entries.is_csc() && entries.shape() == lent.shape));
    let starts = entries.map(CsMat::proper_indptr);
    let outcome = call(&abi::Matrix {
        size: size_of::<abi::Matrix>(),
        row_count: lent.shape.0,
        column_count: lent.shape.1,
        starts: starts.as_ref().map_or(ptr::null(), |starts| starts.as_ptr()),
        rows: entries.map_or(ptr::null(), |entries| entries.indices().as_ptr()),
        values: entries.map_or(ptr::null(), |entries| entries.data().as_ptr()),
        context: ptr::from_ref(&lent).cast(),
        multiply_add: multiply_add::<false>,
        transpose_multiply_add: multiply_add::<true>,
    });
    lent.panic.resume();
    outcome
}

unsafe extern "C" fn multiply_add<const TRANSPOSE: bool>(
    context: *const c_void,
    factor: f64,
    x: *const f64,
    sum: *mut f64,
) {
    // SAFETY: the plugin hands back our context, with separate vectors that fit the matrix.
    let (lent, x, sum) = unsafe {
        let lent = &*context.cast::<LentMatrix>();
        let (rows, columns) = if TRANSPOSE { (lent.shape.1, lent.shape.0) } else { lent.shape };
        (lent, slice(x, columns), slice_mut(sum, rows))
    };
    let is_done = lent.panic.catch(|| match TRANSPOSE {
        false => lent.operator.multiply_add(factor, x, sum),
        true => lent.operator.transpose_multiply_add(factor, x, sum),
    });
    if !is_done {
        sum.fill(f64::NAN);
    }
}

struct LentAssembler<'a> {
    assembler: &'a mut Assembler,
    panic: HeldPanic,
}

/// The assembler itself refuses entries outside the matrix, and a change in their number.
pub fn assembler<T>(assembler: &mut Assembler, call: impl FnOnce(&abi::Assembler) -> T) -> T {
    let mut lent = LentAssembler { assembler, panic: HeldPanic::default() };
    let context = ptr::from_mut(&mut lent).cast();
    let outcome = call(&abi::Assembler { size: size_of::<abi::Assembler>(), context, add });
    lent.panic.resume();
    outcome
}

unsafe extern "C" fn add(
    context: *mut c_void,
    count: usize,
    rows: *const usize,
    columns: *const usize,
    values: *const f64,
) {
    // SAFETY: the plugin hands back our context, with three arrays of this length.
    let (lent, rows, columns, values) = unsafe {
        let lent = &mut *context.cast::<LentAssembler>();
        (lent, slice(rows, count), slice(columns, count), slice(values, count))
    };
    let entries = rows.iter().zip(columns).zip(values).map(|((&i, &j), &value)| (i, j, value));
    lent.panic.catch(|| lent.assembler.extend(entries));
}
