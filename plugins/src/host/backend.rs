//! A plugin's table as a [`Backend`].

use std::sync::Arc;

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, SystemMatrix,
};

use super::lend::{self, Extent, extent};
use super::library::Library;
use super::object::{Object, Stage};
use crate::abi::{self, OnSystem, class_code};

#[derive(Clone)]
pub struct LoadedBackend {
    object: Object,
    analyse: OnSystem<abi::Analysis>,
    factor: OnSystem<abi::Factorization>,
    solve: OnSystem<abi::Solve>,
    /// What the last analysis was given.
    analysed: Extent,
    threads: usize,
}

impl LoadedBackend {
    pub fn new(table: &abi::Backend, library: &Arc<Library>) -> Result<Self, String> {
        let object = Object::new(table.part, library)?;
        Ok(Self {
            analyse: object.required(table.analyse, "analyse")?,
            factor: object.required(table.factor, "factor")?,
            solve: object.required(table.solve, "solve")?,
            object,
            analysed: Extent::default(),
            threads: 1,
        })
    }

    fn call<T>(
        &mut self,
        function: OnSystem<T>,
        matrix: &SystemMatrix,
        argument: &mut T,
    ) -> Result<(), LinearError> {
        if matrix.operator.shape() != (matrix.order(), matrix.order()) {
            return Err(self.object.fault("the matrix is not square, with a sign for each row"));
        }
        lend::matrix(matrix.operator, |lent| {
            let system = abi::System {
                size: size_of::<abi::System>(),
                matrix: lent,
                signs: matrix.signs.as_ptr(),
                matrix_class: class_code(matrix.class),
                reserved: 0,
            };
            // SAFETY: the sizes and the order of the calls have been checked.
            self.object.call(|object, error| unsafe { function(object, &system, argument, error) })
        })
    }

    /// Refuses a call that comes out of turn, and has a clone catch up with its original.
    fn require(&mut self, stage: Stage, matrix: &SystemMatrix) -> Result<(), LinearError> {
        if self.object.stage < stage {
            return Err(self.object.fault("it must analyse, then factor, and then solve"));
        }
        if extent(matrix.operator) != self.analysed {
            return Err(self.object.fault("the pattern is not the one analysed"));
        }
        if self.object.reached == Stage::Fresh {
            self.analyse(matrix, self.threads)?;
        }
        if self.object.reached < stage {
            self.factor(matrix)?;
        }
        Ok(())
    }
}

impl Backend for LoadedBackend {
    fn name(&self) -> &str {
        self.object.name()
    }

    fn summary(&self) -> &str {
        self.object.summary()
    }

    fn capabilities(&self) -> Capabilities {
        self.object.declaration.capabilities()
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.object.configure(option, value)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        self.object.arrive(Stage::Fresh);
        if self.capabilities().needs_entries {
            matrix.entries()?;
        }
        let mut report =
            abi::Analysis { size: size_of::<abi::Analysis>(), threads, ..Default::default() };
        self.call(self.analyse, matrix, &mut report)?;
        let works = [report.factor_work, report.solve_work];
        if let Some(work) = works.iter().find(|work| !(0.0..f64::INFINITY).contains(*work)) {
            return Err(self.object.fault(format!("it predicts its work as {work}")));
        }
        (self.analysed, self.threads) = (extent(matrix.operator), threads);
        self.object.arrive(Stage::Analysed);
        Ok(Analysis::new(report.factor_entries, report.factor_work, report.solve_work))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.require(Stage::Analysed, matrix)?;
        self.object.arrive(Stage::Analysed);
        let mut report =
            abi::Factorization { size: size_of::<abi::Factorization>(), ..Default::default() };
        self.call(self.factor, matrix, &mut report)?;

        let abi::Factorization { positive, negative, zero, replaced_pivots, .. } = report;
        let has_inertia = self.object.declaration.true_inertia && matrix.class.is_symmetric();
        let order = matrix.order();
        if has_inertia && positive.saturating_add(negative).saturating_add(zero) != order {
            return Err(self.object.fault(format!(
                "it declares true inertia, but counts {positive} positive, {negative} negative \
                 and {zero} zero eigenvalues in a matrix of order {order}"
            )));
        }
        self.object.arrive(Stage::Current);
        let inertia = has_inertia.then_some(Inertia { positive, negative, zero });
        Ok(Factorization::new(inertia, replaced_pivots))
    }

    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        vector: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        self.require(Stage::Current, matrix)?;
        if vector.len() != matrix.order() {
            return Err(self.object.fault("the right-hand side does not fit the matrix"));
        }
        let (size, vector) = (size_of::<abi::Solve>(), vector.as_mut_ptr());
        let mut solve = abi::Solve { size, vector, tolerance, iterations: 0 };
        self.call(self.solve, matrix, &mut solve)?;
        // No solve takes more, so this is something like −1, which would overflow the totals.
        if u32::try_from(solve.iterations).is_err() {
            return Err(self.object.fault(format!("it reports {} iterations", solve.iterations)));
        }
        Ok(solve.iterations)
    }
}
