//! A plugin's table as a [`Formulation`].

use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

use karush_core::backend::{LinearError, MatrixClass};
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Parts};

use super::lend::{self, Extent, extent};
use super::library::Library;
use super::object::{Object, Stage};
use crate::abi::{self, Status, slice};

#[derive(Clone)]
pub struct LoadedFormulation {
    object: Object,
    analyse: abi::Analyse,
    update: Option<abi::Update>,
    assemble: abi::Assemble,
    right_hand_side: abi::RightHandSide,
    recover: abi::Recover,
    multiply: Option<abi::Multiply>,
    transpose_multiply: Option<abi::Multiply>,
    /// What the last analysis was given, and the order that it returned.
    analysed: (Extent, Extent, usize),
    order: usize,
    /// The failure of a method that can only answer with NaN, for the next update to report.
    unreported: Option<LinearError>,
}

impl LoadedFormulation {
    pub fn new(table: &abi::Formulation, library: &Arc<Library>) -> Result<Self, String> {
        let object = Object::new(table.part, library)?;
        let is_symmetric = object.declaration.class.is_symmetric();
        let transpose_multiply =
            table.transpose_multiply.or(table.multiply.filter(|_| is_symmetric));
        if object.declaration.is_matrix_free {
            object.required(table.multiply, "multiply")?;
            object.required(transpose_multiply, "transpose_multiply")?;
        }
        Ok(Self {
            analyse: object.required(table.analyse, "analyse")?,
            update: table.update,
            assemble: object.required(table.assemble, "assemble")?,
            right_hand_side: object.required(table.right_hand_side, "right_hand_side")?,
            recover: object.required(table.recover, "recover")?,
            multiply: table.multiply,
            transpose_multiply,
            object,
            analysed: Default::default(),
            order: 0,
            unreported: None,
        })
    }

    fn call(
        &mut self,
        blocks: &Blocks,
        function: impl FnOnce(*mut c_void, &abi::Blocks, &mut abi::Error) -> Status,
    ) -> Result<(), LinearError> {
        // The fields are public, so the constructor checks their sizes again.
        let Blocks { hessian, jacobian, bounds, slacks, multipliers, .. } = *blocks;
        let shifts = (blocks.primal_shift, blocks.dual_shift);
        Blocks::new(hessian, jacobian, bounds, (slacks, multipliers), shifts);
        lend::matrix(hessian, |hessian| {
            lend::matrix(jacobian, |jacobian| {
                let blocks = abi::Blocks {
                    size: size_of::<abi::Blocks>(),
                    hessian,
                    jacobian,
                    bound_count: bounds.len(),
                    bounds: bounds.as_ptr(),
                    slacks: slacks.as_ptr(),
                    multipliers: multipliers.as_ptr(),
                    primal_shift: shifts.0.as_ptr(),
                    dual_shift: shifts.1.as_ptr(),
                };
                self.object.call(|object, error| function(object, &blocks, error))
            })
        })
    }

    /// Refuses a call that comes out of turn, and has a clone catch up with its original.
    fn require(&mut self, stage: Stage, blocks: &Blocks) -> Result<(), LinearError> {
        if self.object.stage < stage {
            return Err(self.object.fault("it must analyse and update before anything else"));
        }
        if extents(blocks) != self.analysed {
            return Err(self.object.fault("the patterns are not those analysed"));
        }
        if self.object.reached == Stage::Fresh {
            let order = self.order;
            if self.analyse(blocks)?.len() != order {
                return Err(self.object.fault("a second analysis gave a matrix of another order"));
            }
        }
        if self.object.reached < stage {
            self.update(blocks)?;
        }
        Ok(())
    }

    /// Makes a call on vectors that have these lengths: some of the matrix's order, and some in
    /// parts. Returns whether it succeeded.
    fn call_on_vectors(
        &mut self,
        blocks: &Blocks,
        (lengths, sizes): (&[usize], &[Parts<usize>]),
        function: impl FnOnce(*mut c_void, &abi::Blocks, &mut abi::Error) -> Status,
    ) -> bool {
        let outcome = self.require(Stage::Current, blocks).and_then(|()| {
            let fits = lengths.iter().all(|&length| length == self.order)
                && sizes.iter().all(|&sizes| sizes == blocks.sizes());
            match fits {
                true => self.call(blocks, function),
                false => Err(self.object.fault("a vector does not fit the system")),
            }
        });
        outcome.map_err(|error| _ = self.unreported.get_or_insert(error)).is_ok()
    }

    fn product(
        &mut self,
        multiply: Option<abi::Multiply>,
        blocks: &Blocks,
        vector: &[f64],
        product: &mut [f64],
    ) {
        let is_done = multiply.is_some_and(|multiply| {
            let lengths = [vector.len(), product.len()];
            // SAFETY: the sizes and the order of the calls are checked first.
            self.call_on_vectors(blocks, (&lengths, &[]), |object, blocks, error| unsafe {
                multiply(object, blocks, vector.as_ptr(), product.as_mut_ptr(), error)
            })
        });
        if !is_done {
            product.fill(f64::NAN);
        }
    }
}

fn extents(blocks: &Blocks) -> (Extent, Extent, usize) {
    (extent(blocks.hessian), extent(blocks.jacobian), blocks.bounds.len())
}

fn lend_residual(residual: Parts<&[f64]>) -> abi::Residual {
    let Parts { x, y, z } = residual.map(<[f64]>::as_ptr);
    abi::Residual { size: size_of::<abi::Residual>(), x, y, z }
}

impl Formulation for LoadedFormulation {
    fn name(&self) -> &str {
        self.object.name()
    }

    fn summary(&self) -> &str {
        self.object.summary()
    }

    fn class(&self) -> MatrixClass {
        self.object.declaration.class
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.object.configure(option, value)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.object.arrive(Stage::Fresh);
        self.unreported = None;
        let analyse = self.analyse;
        let mut layout =
            abi::Layout { size: size_of::<abi::Layout>(), order: 0, signs: ptr::null() };
        // SAFETY: the blocks are as the header describes them.
        self.call(blocks, |object, blocks, error| unsafe {
            analyse(object, blocks, &mut layout, error)
        })?;
        let order = layout.order;
        if (order > 0 && layout.signs.is_null()) || u32::try_from(order).is_err() {
            return Err(self.object.fault(format!("it gave no signs for its {order} rows")));
        }
        // SAFETY: the plugin keeps this many signs until its next call.
        let signs = unsafe { slice(layout.signs, order) }.to_vec();
        if let Some(row) = signs.iter().position(|sign| ![-1, 1].contains(sign)) {
            let cause = format!("it gave row {row} the sign {}, not -1 or 1", signs[row]);
            return Err(self.object.fault(cause));
        }
        (self.analysed, self.order) = (extents(blocks), order);
        self.object.arrive(Stage::Analysed);
        Ok(signs)
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.unreported.take().map_or(Ok(()), Err)?;
        self.require(Stage::Analysed, blocks)?;
        self.object.arrive(Stage::Analysed);
        if let Some(update) = self.update {
            // SAFETY: the sizes and the order of the calls have been checked.
            self.call(blocks, |object, blocks, error| unsafe { update(object, blocks, error) })?;
        }
        self.object.arrive(Stage::Current);
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        self.require(Stage::Current, blocks)?;
        let assemble = self.assemble;
        lend::assembler(matrix, |matrix| {
            // SAFETY: the sizes and the order of the calls have been checked.
            self.call(blocks, |object, blocks, error| unsafe {
                assemble(object, blocks, matrix, error)
            })
        })
    }

    fn is_matrix_free(&self) -> bool {
        self.object.declaration.is_matrix_free
            && self.multiply.and(self.transpose_multiply).is_some()
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.product(self.multiply, blocks, vector, product);
    }

    fn transpose_multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.product(self.transpose_multiply, blocks, vector, product);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        let (lengths, sizes) = ([reduced.len()], [residual.map(<[f64]>::len)]);
        let (function, residual) = (self.right_hand_side, lend_residual(residual));
        // SAFETY: the sizes and the order of the calls are checked first.
        let is_done =
            self.call_on_vectors(blocks, (&lengths, &sizes), |object, blocks, error| unsafe {
                function(object, blocks, &residual, reduced.as_mut_ptr(), error)
            });
        if !is_done {
            reduced.fill(f64::NAN);
        }
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        mut step: Parts<&mut [f64]>,
    ) {
        let sizes = [residual, step.view()].map(|parts| parts.map(<[f64]>::len));
        let Parts { x, y, z } = step.reborrow().map(<[f64]>::as_mut_ptr);
        let lent = abi::Step { size: size_of::<abi::Step>(), x, y, z };
        let (function, residual) = (self.recover, lend_residual(residual));
        // SAFETY: the sizes and the order of the calls are checked first.
        let call = |object, blocks: &abi::Blocks, error: &mut abi::Error| unsafe {
            function(object, blocks, &residual, solution.as_ptr(), &lent, error)
        };
        if !self.call_on_vectors(blocks, (&[solution.len()], &sizes), call) {
            step.map(|part| part.fill(f64::NAN));
        }
    }
}
