//! A [`Formulation`] behind the header's table.

use std::ffi::c_void;
use std::iter;

use karush_core::backend::LinearError;
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Parts};
use karush_core::operator::columns;

use super::guard;
use super::matrix::Mirror;
use super::part::{self, Object};
use crate::abi::{self, Declaration, Status, slice, slice_mut};

#[derive(Clone)]
struct Exported {
    state: State,
    hessian: Mirror,
    jacobian: Mirror,
}

#[derive(Clone)]
struct State {
    formulation: Box<dyn Formulation>,
    signs: Vec<i8>,
    /// The matrix once it has been assembled, and the column of each entry.
    assembled: Option<(Assembler, Vec<usize>)>,
}

impl Object for Exported {
    fn declaration(&self) -> Declaration {
        let formulation = &self.state.formulation;
        let (class, is_matrix_free) = (formulation.class(), formulation.is_matrix_free());
        Declaration { class, is_matrix_free, true_inertia: false }
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.state.formulation.configure(option, value)
    }
}

pub fn table(formulation: Box<dyn Formulation>) -> abi::Formulation {
    let (name, summary) = (formulation.name().to_owned(), formulation.summary().to_owned());
    let state = State { formulation, signs: Vec::new(), assembled: None };
    let prototype = Exported { state, hessian: Mirror::default(), jacobian: Mirror::default() };
    abi::Formulation {
        size: size_of::<abi::Formulation>(),
        part: part::table(&name, &summary, prototype),
        analyse: Some(analyse),
        update: Some(update),
        assemble: Some(assemble),
        right_hand_side: Some(right_hand_side),
        recover: Some(recover),
        multiply: Some(multiply::<false>),
        transpose_multiply: Some(multiply::<true>),
    }
}

/// Hands the author's formulation the blocks, once `prepare` has brought each mirror up to date.
///
/// # Safety
/// The object must come from this table's `create`, and the blocks be as the header describes them.
unsafe fn enter(
    (object, blocks, error): (*mut c_void, &abi::Blocks, &mut abi::Error),
    prepare: impl Fn(&mut Mirror, &abi::Matrix),
    work: impl FnOnce(&mut State, &Blocks) -> Result<(), LinearError>,
) -> Status {
    // SAFETY: the caller's promise, which covers the length of each array.
    guard(error, || unsafe {
        let object = &mut *object.cast::<Exported>();
        let (hessian, jacobian) = (&*blocks.hessian, &*blocks.jacobian);
        let (n, m, p) = (jacobian.column_count, jacobian.row_count, blocks.bound_count);
        prepare(&mut object.hessian, hessian);
        prepare(&mut object.jacobian, jacobian);
        let (hessian, jacobian) =
            (object.hessian.operator(hessian), object.jacobian.operator(jacobian));
        let pairs = (slice(blocks.slacks, p), slice(blocks.multipliers, p));
        let shifts = (slice(blocks.primal_shift, n), slice(blocks.dual_shift, m));
        let blocks = Blocks::new(&hessian, &jacobian, slice(blocks.bounds, p), pairs, shifts);
        work(&mut object.state, &blocks)
    })
}

/// # Safety
/// The residual must have the sizes of the blocks.
unsafe fn parts<'a>(residual: &'a abi::Residual, blocks: &Blocks) -> Parts<&'a [f64]> {
    let Parts { x: n, y: m, z: p } = blocks.sizes();
    // SAFETY: the caller's promise.
    unsafe { Parts { x: slice(residual.x, n), y: slice(residual.y, m), z: slice(residual.z, p) } }
}

unsafe extern "C" fn analyse(
    object: *mut c_void,
    blocks: &abi::Blocks,
    layout: &mut abi::Layout,
    error: &mut abi::Error,
) -> Status {
    let work = |state: &mut State, blocks: &Blocks| {
        state.assembled = None;
        state.signs = state.formulation.analyse(blocks)?;
        (layout.order, layout.signs) = (state.signs.len(), state.signs.as_ptr());
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, blocks, error), |mirror, matrix| *mirror = Mirror::of(matrix), work) }
}

unsafe extern "C" fn update(
    object: *mut c_void,
    blocks: &abi::Blocks,
    error: &mut abi::Error,
) -> Status {
    let work = |state: &mut State, blocks: &Blocks| state.formulation.update(blocks);
    // SAFETY: Karush keeps to the header, so the patterns are those analysed.
    unsafe { enter((object, blocks, error), |mirror, matrix| mirror.refresh(matrix), work) }
}

unsafe extern "C" fn assemble(
    object: *mut c_void,
    blocks: &abi::Blocks,
    target: &abi::Assembler,
    error: &mut abi::Error,
) -> Status {
    let work = |State { formulation, signs, assembled }: &mut State, blocks: &Blocks| {
        let is_symmetric = formulation.class().is_symmetric();
        let mut write = |matrix: &mut Assembler| formulation.assemble(blocks, matrix);
        let (assembler, column_of) = match assembled {
            Some(assembled) => assembled,
            None => {
                let assembler = Assembler::record(signs.len(), is_symmetric, &mut write)?;
                let column_of = columns(assembler.matrix())
                    .enumerate()
                    .flat_map(|(column, (rows, _))| iter::repeat_n(column, rows.len()))
                    .collect();
                assembled.insert((assembler, column_of))
            }
        };
        assembler.refill(write)?;
        let (rows, values) = (assembler.matrix().indices(), assembler.matrix().data());
        let abi::Assembler { add, context, .. } = *target;
        // SAFETY: the three arrays have a value for each entry.
        unsafe { add(context, rows.len(), rows.as_ptr(), column_of.as_ptr(), values.as_ptr()) };
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, blocks, error), |_, _| (), work) }
}

unsafe extern "C" fn right_hand_side(
    object: *mut c_void,
    blocks: &abi::Blocks,
    residual: &abi::Residual,
    reduced: *mut f64,
    error: &mut abi::Error,
) -> Status {
    let work = |state: &mut State, blocks: &Blocks| {
        // SAFETY: Karush passes vectors of the analysed sizes.
        let (residual, reduced) =
            unsafe { (parts(residual, blocks), slice_mut(reduced, state.signs.len())) };
        state.formulation.right_hand_side(blocks, residual, reduced);
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, blocks, error), |_, _| (), work) }
}

unsafe extern "C" fn recover(
    object: *mut c_void,
    blocks: &abi::Blocks,
    residual: &abi::Residual,
    solution: *const f64,
    step: &abi::Step,
    error: &mut abi::Error,
) -> Status {
    let work = |state: &mut State, blocks: &Blocks| {
        let Parts { x: n, y: m, z: p } = blocks.sizes();
        // SAFETY: Karush passes separate vectors of the analysed sizes.
        let (residual, solution, step) = unsafe {
            let (x, y, z) = (slice_mut(step.x, n), slice_mut(step.y, m), slice_mut(step.z, p));
            (parts(residual, blocks), slice(solution, state.signs.len()), Parts { x, y, z })
        };
        state.formulation.recover(blocks, residual, solution, step);
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, blocks, error), |_, _| (), work) }
}

unsafe extern "C" fn multiply<const TRANSPOSE: bool>(
    object: *mut c_void,
    blocks: &abi::Blocks,
    vector: *const f64,
    product: *mut f64,
    error: &mut abi::Error,
) -> Status {
    let work = |State { formulation, signs, .. }: &mut State, blocks: &Blocks| {
        // SAFETY: Karush passes separate vectors of the analysed order.
        let (vector, product) =
            unsafe { (slice(vector, signs.len()), slice_mut(product, signs.len())) };
        match TRANSPOSE {
            false => formulation.multiply(blocks, vector, product),
            true => formulation.transpose_multiply(blocks, vector, product),
        }
        Ok(())
    };
    // SAFETY: Karush keeps to the header.
    unsafe { enter((object, blocks, error), |_, _| (), work) }
}
