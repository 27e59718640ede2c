//! Watches the Newton systems of a run from between the method and its formulation and backend.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::NewtonSystem;
use crate::seams::{
    Analysis, Assembler, Backend, Blocks, Capabilities, Factorization, Footprint, Formulation,
    LinearError, MatrixClass, Parts, SystemMatrix,
};
use crate::{Iteration, Monitor, Registry};

/// Returns a registry with the same parts under the same names, and a monitor. A solver that has
/// both calls `observer` after each step, with the new iterate and the system that gave the step.
///
/// A [structured](crate::structured) solver takes both as well. Its system is the reduced one.
///
/// The iterates stay the same, bit for bit, and the times in the observer's [`Iteration`] leave out
/// the watching. Those in the solution's statistics, and the time limit, include it. Load any
/// plugins into `registry` first: a part that the solver loads later is not watched.
///
/// ```
/// use std::{ops::ControlFlow, sync::mpsc};
/// use karush::{QuadraticProgram, Settings, Solver, builtin_registry, lab};
///
/// let problem = QuadraticProgram::builder(2)
///     .linear([1.0, 2.0])
///     .constraints([(0, 0, 1.0), (0, 1, 1.0)], [1.0], [1.0])
///     .bounds([0.0, 0.0], [0.8, 0.8])
///     .build()?;
/// let mut settings = Settings::default();
/// (settings.formulation, settings.presolve) = (Some("k2.5".into()), false);
///
/// let (sender, conditions) = mpsc::channel();
/// let (registry, monitor) = lab::probe(&builtin_registry(), move |_, system| {
///     _ = sender.send(system.measure(&lab::Request::default()).condition);
///     ControlFlow::Continue(())
/// });
/// Solver::new(settings).with_registry(registry).with_monitor(monitor).solve_once(&problem)?;
/// assert!(conditions.iter().last().flatten().is_some_and(|last| last.value < 1e4));
/// # Ok::<(), karush::Error>(())
/// ```
pub fn probe<F>(registry: &Registry, mut observer: F) -> (Registry, impl Monitor + use<F>)
where
    F: FnMut(&Iteration, &NewtonSystem) -> ControlFlow<()> + Send,
{
    let (recorder, mut watched) = (Recorder::default(), Registry::default());
    let distinct = "the names come from one registry";
    for part in registry.formulations() {
        let part = Watched { part: dyn_clone::clone_box(part), recorder: recorder.clone() };
        watched.add_formulation(part).expect(distinct);
    }
    for part in registry.backends() {
        let part = Watched { part: dyn_clone::clone_box(part), recorder: recorder.clone() };
        watched.add_backend(part).expect(distinct);
    }

    // `work` starts afresh with each run, and `elapsed` with each solve.
    let (mut copying_in_run, mut watching) = (Duration::ZERO, Duration::ZERO);
    let monitor = move |iteration: &Iteration| {
        let started = Instant::now();
        let Record { system, copying, .. } = std::mem::take(&mut *recorder.lock());
        let is_start = iteration.work.factorizations == 0 && iteration.step.greatest() == 0.0;
        copying_in_run = copying + if is_start { Duration::ZERO } else { copying_in_run };
        watching = copying + if iteration.number == 0 { Duration::ZERO } else { watching };
        let mut iteration = *iteration;
        iteration.work.solve_time = iteration.work.solve_time.saturating_sub(copying_in_run);
        iteration.elapsed = iteration.elapsed.saturating_sub(watching);
        let system = system.filter(|_| !is_start);
        let flow = system.map_or(ControlFlow::Continue(()), |system| observer(&iteration, &system));
        watching += started.elapsed();
        flow
    };
    (watched, monitor)
}

/// What has happened since the monitor last looked.
#[derive(Default)]
struct Record {
    /// The report of a factorization with which nothing has been solved yet.
    unused: Option<Factorization>,
    /// Whether a watched formulation made the matrix. If not, the backend has to copy it.
    is_formulated: bool,
    system: Option<NewtonSystem>,
    copying: Duration,
}

impl Record {
    /// Copies the system, if this is the first solve with new factors.
    fn keep(&mut self, copy: impl FnOnce() -> NewtonSystem) {
        if let Some(Factorization { replaced_pivots, .. }) = self.unused.take() {
            let started = Instant::now();
            self.system = Some(NewtonSystem { replaced_pivots, ..copy() });
            self.copying += started.elapsed();
        }
    }
}

#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Record>>);

impl Recorder {
    fn lock(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A formulation or backend that passes every call on unchanged.
#[derive(Clone)]
struct Watched<P> {
    part: P,
    recorder: Recorder,
}

impl Formulation for Watched<Box<dyn Formulation>> {
    fn name(&self) -> &str {
        self.part.name()
    }

    fn summary(&self) -> &str {
        self.part.summary()
    }

    fn class(&self) -> MatrixClass {
        self.part.class()
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.part.configure(option, value)
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        self.part.predict(blocks)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.part.analyse(blocks)
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.recorder.lock().is_formulated = true;
        self.part.update(blocks)
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        self.part.assemble(blocks, matrix)
    }

    fn is_matrix_free(&self) -> bool {
        self.part.is_matrix_free()
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.part.multiply(blocks, vector, product);
    }

    fn transpose_multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.part.transpose_multiply(blocks, vector, product);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        self.part.right_hand_side(blocks, residual, reduced);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        mut step: Parts<&mut [f64]>,
    ) {
        self.part.recover(blocks, residual, solution, step.reborrow());
        let (part, order) = (&*self.part, solution.len());
        self.recorder
            .lock()
            .keep(|| NewtonSystem::copy(part, order, blocks, residual, step.view()));
    }
}

impl Backend for Watched<Box<dyn Backend>> {
    fn name(&self) -> &str {
        self.part.name()
    }

    fn summary(&self) -> &str {
        self.part.summary()
    }

    fn capabilities(&self) -> Capabilities {
        self.part.capabilities()
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.part.configure(option, value)
    }

    fn predict(&self, order: usize, entries: usize) -> Option<f64> {
        self.part.predict(order, entries)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        self.part.analyse(matrix, threads)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.part.factor(matrix).inspect(|&report| self.recorder.lock().unused = Some(report))
    }

    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        vector: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        let mut record = self.recorder.lock();
        let right = (!record.is_formulated && record.unused.is_some()).then(|| vector.to_vec());
        let iterations = self.part.solve(matrix, vector, tolerance)?;
        if let Some(right) = right {
            record.keep(|| NewtonSystem::reduced(matrix, right, vector));
        }
        Ok(iterations)
    }
}
