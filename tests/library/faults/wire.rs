//! A tripwire that runs through every callback of a solve, and the parts that carry it.

use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use karush::integer::{DefaultEngine, Engine, Outcome, Request, Watch};
use karush::nonlinear::EvaluationError;
use karush::seams::{
    Analysis, Assembler, Backend, Blocks, Capabilities, Factorization, Footprint, Formulation,
    LinearError, MatrixClass, Parts, SystemMatrix,
};
use karush::{CancelFlag, QuadraticProgram, Registry};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The callback returns an error, or NaN if it has no errors.
    Error,
    Nan,
    Panic,
    Cancel,
    Delay(Duration),
}

/// What happens at which call of which callback, counted from zero.
#[derive(Clone, Copy, Debug)]
pub struct Trap {
    pub callback: &'static str,
    pub call: usize,
    pub fault: Fault,
    /// Whether it happens at every later call too.
    pub is_lasting: bool,
}

/// The payload of a planned panic.
pub struct Tripped;

/// The number of calls to each callback.
pub type Calls = BTreeMap<&'static str, usize>;

#[derive(Default)]
pub struct State {
    pub trap: Option<Trap>,
    pub flag: CancelFlag,
    pub calls: Calls,
    /// The calls since the trap was sprung, if it has been.
    pub later_calls: Option<Calls>,
}

#[derive(Clone, Default)]
pub struct Wire(Arc<Mutex<State>>);

impl Wire {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    /// Counts a call, and springs the trap on its results if it is due.
    pub fn pass(&self, callback: &'static str, results: &mut [f64]) -> Result<(), &'static str> {
        let mut state = self.state();
        let call = *state.calls.entry(callback).and_modify(|calls| *calls += 1).or_insert(1) - 1;
        state.later_calls.iter_mut().for_each(|calls| *calls.entry(callback).or_default() += 1);
        let is_due = |trap: &Trap| call == trap.call || (trap.is_lasting && call > trap.call);
        let Some(trap) = state.trap.filter(|trap| trap.callback == callback && is_due(trap)) else {
            return Ok(());
        };
        state.later_calls.get_or_insert_default();
        let flag = state.flag.clone();
        drop(state);
        match trap.fault {
            Fault::Error | Fault::Nan => results.fill(f64::NAN),
            // Unlike `panic!`, this prints nothing.
            Fault::Panic => resume_unwind(Box::new(Tripped)),
            Fault::Cancel => flag.cancel(),
            Fault::Delay(time) => std::thread::sleep(time),
        }
        if trap.fault == Fault::Error { Err("a planned fault") } else { Ok(()) }
    }

    /// The same for a callback that returns one number and no error.
    pub fn number(&self, callback: &'static str, mut value: f64) -> f64 {
        _ = self.pass(callback, std::slice::from_mut(&mut value));
        value
    }

    /// The same for a function of a problem, which writes `values` into `results`.
    pub fn write(
        &self,
        callback: &'static str,
        values: impl IntoIterator<Item = f64>,
        results: &mut [f64],
    ) -> Result<(), EvaluationError> {
        results.iter_mut().zip(values).for_each(|(result, value)| *result = value);
        self.pass(callback, results).map_err(EvaluationError::new)
    }

    fn linear(&self, callback: &'static str, results: &mut [f64]) -> Result<(), LinearError> {
        self.pass(callback, results).map_err(|cause| LinearError::Other(cause.into()))
    }

    /// The same parts under the same names, with the wire through each.
    pub fn through(&self, registry: &Registry) -> Registry {
        let mut wired = Registry::default();
        for part in registry.formulations() {
            wired.add_formulation(Wired(dyn_clone::clone_box(part), self.clone())).unwrap();
        }
        for part in registry.backends() {
            wired.add_backend(Wired(dyn_clone::clone_box(part), self.clone())).unwrap();
        }
        wired
    }
}

#[derive(Clone)]
pub struct Wired<T>(pub T, pub Wire);

impl Backend for Wired<Box<dyn Backend>> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn summary(&self) -> &str {
        self.0.summary()
    }

    fn capabilities(&self) -> Capabilities {
        self.0.capabilities()
    }

    fn predict(&self, order: usize, entries: usize) -> Option<f64> {
        self.0.predict(order, entries)
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        self.1.linear("analyse", &mut [])?;
        self.0.analyse(matrix, threads)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.1.linear("factor", &mut [])?;
        self.0.factor(matrix)
    }

    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        vector: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        let iterations = self.0.solve(matrix, vector, tolerance)?;
        self.1.linear("solve", vector).map(|()| iterations)
    }
}

impl Formulation for Wired<Box<dyn Formulation>> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn summary(&self) -> &str {
        self.0.summary()
    }

    fn class(&self) -> MatrixClass {
        self.0.class()
    }

    fn predict(&self, blocks: &Blocks) -> Option<Footprint> {
        self.0.predict(blocks)
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.1.linear("the formulation's analyse", &mut [])?;
        self.0.analyse(blocks)
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.1.linear("update", &mut [])?;
        self.0.update(blocks)
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let mut extra = [0.0];
        self.1.linear("assemble", &mut extra)?;
        matrix.add(0, 0, extra[0]);
        self.0.assemble(blocks, matrix)
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        self.0.right_hand_side(blocks, residual, reduced);
        _ = self.1.pass("right_hand_side", reduced);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        mut step: Parts<&mut [f64]>,
    ) {
        self.0.recover(blocks, residual, solution, step.reborrow());
        _ = self.1.pass("recover", step.x);
    }
}

impl Engine for Wired<DefaultEngine> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        let mut outcome = self.0.solve(problem, request, watch);
        match self.1.pass("engine", outcome.x.as_deref_mut().unwrap_or_default()) {
            Ok(()) => outcome,
            Err(cause) => Outcome::failure(cause),
        }
    }
}
