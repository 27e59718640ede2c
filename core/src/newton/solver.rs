//! One formulation and one backend, working as a solver of the unreduced system.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use super::{Assembler, Blocks, Curvature, Mismatch, Parts, compatible};
use crate::backend::{
    Allowance, Analysis, Backend, Factorization, Inertia, LinearError, MatrixClass, SystemMatrix,
};
use crate::formulation::Formulation;
use crate::operator::{Operator, Sparse, Symmetric};
use crate::vector::add_scaled;

/// The linear algebra that a solve has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinearWork {
    /// Symbolic analyses. There is none when an earlier one could be kept.
    pub analyses: usize,
    /// Numerical factorizations.
    pub factorizations: usize,
    /// Solves with the factors, refinements included.
    pub solves: usize,
    /// The solves that refined a step.
    pub refinements: usize,
    /// The iterations of an iterative backend.
    pub krylov_iterations: usize,
    /// The entries of the largest factors.
    pub factor_entries: usize,
    /// The time spent on patterns and orderings.
    pub analysis_time: Duration,
    /// The time spent in the formulation, making its matrix.
    pub assembly_time: Duration,
    /// The time spent factoring, assembly included.
    pub factor_time: Duration,
    /// The time spent in solves.
    pub solve_time: Duration,
}

impl std::ops::AddAssign for LinearWork {
    fn add_assign(&mut self, other: Self) {
        self.analyses += other.analyses;
        self.factorizations += other.factorizations;
        self.solves += other.solves;
        self.refinements += other.refinements;
        self.krylov_iterations += other.krylov_iterations;
        self.factor_entries = self.factor_entries.max(other.factor_entries);
        self.analysis_time += other.analysis_time;
        self.assembly_time += other.assembly_time;
        self.factor_time += other.factor_time;
        self.solve_time += other.solve_time;
    }
}

/// Solves the system of [`Blocks`] through a formulation and a backend.
#[derive(Clone)]
pub struct NewtonSolver {
    formulation: Box<dyn Formulation>,
    backend: Box<dyn Backend>,
    allowance: Allowance,
    class: MatrixClass,
    signs: Vec<i8>,
    /// Absent when the pair works from products alone.
    assembler: Option<Assembler>,
    analysis: Analysis,
    /// The reduced right-hand side, and then its solution.
    reduced: Vec<f64>,
    /// Where a matrix-free product goes before it is added.
    product: Vec<f64>,
    pub(super) work: LinearWork,
}

impl NewtonSolver {
    /// Pairs a formulation with a backend, unless they cannot work together.
    pub fn new(
        formulation: Box<dyn Formulation>,
        backend: Box<dyn Backend>,
        curvature: Curvature,
    ) -> Result<Self, Mismatch> {
        compatible(&*formulation, &*backend, curvature)?;
        Ok(Self::of_compatible(formulation, backend, curvature))
    }

    pub(super) fn of_compatible(
        formulation: Box<dyn Formulation>,
        backend: Box<dyn Backend>,
        curvature: Curvature,
    ) -> Self {
        Self {
            class: curvature.class_of(&*formulation),
            formulation,
            backend,
            allowance: Allowance::UNLIMITED,
            signs: Vec::new(),
            assembler: None,
            analysis: Analysis::default(),
            reduced: Vec::new(),
            product: Vec::new(),
            work: LinearWork::default(),
        }
    }

    /// The same solver, within these limits from now on. Once the time is up it begins no analysis
    /// and no factorization.
    #[must_use]
    pub fn within(self, allowance: Allowance) -> Self {
        Self { allowance, ..self }
    }

    /// The formulation.
    pub fn formulation(&self) -> &dyn Formulation {
        &*self.formulation
    }

    /// The backend.
    pub fn backend(&self) -> &dyn Backend {
        &*self.backend
    }

    /// The backend's prediction for the pattern last analysed.
    pub fn analysis(&self) -> Analysis {
        self.analysis
    }

    /// The inertia of the matrix when H + R + Θ is positive definite on the null space of A.
    pub fn expected_inertia(&self) -> Inertia {
        let negative = self.signs.iter().filter(|&&sign| sign < 0).count();
        Inertia { positive: self.signs.len() - negative, negative, zero: 0 }
    }

    /// The work done since it was last taken.
    pub fn work(&self) -> LinearWork {
        LinearWork { factor_entries: self.analysis.factor_entries, ..self.work }
    }

    /// The same, and starts counting afresh.
    pub fn take_work(&mut self) -> LinearWork {
        let work = self.work();
        self.work = LinearWork::default();
        work
    }

    /// Does all the work that depends only on the patterns of H, A and E.
    pub fn analyse(&mut self, blocks: &Blocks, threads: usize) -> Result<Analysis, LinearError> {
        self.allowance.require_time()?;
        let started = Instant::now();
        self.signs = self.formulation.analyse(blocks)?;
        let order = self.signs.len();
        self.reduced = vec![0.0; order];
        self.assembler = None;
        if self.backend.capabilities().needs_entries || !self.formulation.is_matrix_free() {
            self.formulation.update(blocks)?;
            let write = |matrix: &mut Assembler| self.formulation.assemble(blocks, matrix);
            let is_symmetric = self.class.is_symmetric();
            self.assembler =
                Some(Assembler::record_within(&self.allowance, order, is_symmetric, write)?);
        } else {
            self.product = vec![0.0; order];
        }
        self.analysis =
            self.on_matrix(blocks, |backend, matrix, _| backend.analyse(matrix, threads))?;
        // This holds to the limit a backend that does not look at it, such as a plugin's.
        self.allowance.require_limit(self.analysis.factor_entries, size_of::<f64>())?;
        self.work.analyses += 1;
        self.work.analysis_time += started.elapsed();
        Ok(self.analysis)
    }

    /// Does all the work that does not depend on the residual.
    pub fn factor(&mut self, blocks: &Blocks) -> Result<Factorization, LinearError> {
        self.allowance.require_time()?;
        let started = Instant::now();
        self.formulation.update(blocks)?;
        if let Some(assembler) = &mut self.assembler {
            assembler.refill(|matrix| self.formulation.assemble(blocks, matrix))?;
        }
        self.work.assembly_time += started.elapsed();
        let outcome = self.on_matrix(blocks, |backend, matrix, _| backend.factor(matrix));
        self.work.factorizations += 1;
        self.work.factor_time += started.elapsed();
        outcome
    }

    /// Finds the step for a residual, with the blocks last factored. An iterative backend aims at
    /// the relative residual `tolerance`, and its iterations are returned.
    pub fn solve(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        step: Parts<&mut [f64]>,
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        let started = Instant::now();
        self.formulation.right_hand_side(blocks, residual, &mut self.reduced);
        let iterations = self.on_matrix(blocks, |backend, matrix, vector| {
            backend.solve(matrix, vector, tolerance)
        })?;
        self.formulation.recover(blocks, residual, &self.reduced, step);
        self.work.solves += 1;
        self.work.krylov_iterations += iterations;
        self.work.solve_time += started.elapsed();
        Ok(iterations)
    }

    fn on_matrix<T>(
        &mut self,
        blocks: &Blocks,
        call: impl FnOnce(&mut dyn Backend, &SystemMatrix, &mut [f64]) -> T,
    ) -> T {
        let operator: &dyn Operator = match self.assembler.as_ref().map(Assembler::matrix) {
            Some(entries) if self.class.is_symmetric() => &Symmetric(entries),
            Some(entries) => &Sparse(entries),
            None => &Unassembled {
                blocks,
                order: self.signs.len(),
                state: RefCell::new((&mut *self.formulation, &mut self.product)),
            },
        };
        let matrix = SystemMatrix::new(self.class, operator, &self.signs).within(&self.allowance);
        call(&mut *self.backend, &matrix, &mut self.reduced)
    }
}

/// A formulation's matrix, by its products.
struct Unassembled<'a> {
    blocks: &'a Blocks<'a>,
    order: usize,
    state: RefCell<(&'a mut dyn Formulation, &'a mut [f64])>,
}

impl Operator for Unassembled<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.order, self.order)
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let (formulation, product) = &mut *self.state.borrow_mut();
        formulation.multiply(self.blocks, x, product);
        add_scaled(sum, factor, product);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let (formulation, product) = &mut *self.state.borrow_mut();
        formulation.transpose_multiply(self.blocks, x, product);
        add_scaled(sum, factor, product);
    }
}
