//! What the searches for integer and bilevel problems take from a solver.

use std::time::Instant;

use crate::bilevel::Unsupported;
use crate::integer::{Engine, Progress, Watch};
use crate::{Algorithm, CancelFlag, Error, Iteration, Phase, Registry, Settings, Solver};

pub struct Search<'a> {
    pub settings: &'a Settings,
    pub registry: &'a Registry,
    pub engine: &'a dyn Engine,
    pub cancel: CancelFlag,
    pub watch: Watch<'a>,
}

impl Solver {
    /// Runs a search under this solver's monitor.
    pub(crate) fn search<T>(&mut self, run: impl FnOnce(Search) -> T) -> T {
        let (started, mut is_halted) = (Instant::now(), false);
        let watch = &mut |progress: Progress| {
            let Some(monitor) = &mut self.monitor else { return };
            let mut state = Iteration::default();
            (state.phase, state.elapsed) = (Phase::Search, started.elapsed());
            (state.number, state.bound) = (progress.nodes, progress.bound);
            state.measures.accuracy.objective = progress.objective.unwrap_or(f64::NAN);
            if monitor.observe(&state).is_break() && !self.cancel.is_cancelled() {
                is_halted = true;
                self.cancel.cancel();
            }
        };
        let (settings, registry) = (&self.settings, self.registry.current());
        let (engine, cancel) = (&*self.engine, self.cancel.clone());
        let outcome = run(Search { settings, registry, engine, cancel, watch });
        // A search hears only the flag, but a monitor ends this solve alone.
        if is_halted {
            self.cancel.reset();
        }
        outcome
    }

    /// Refuses a formulation or backend that this method would ignore, to the user's surprise.
    pub(crate) fn require_no_pair(&self, algorithm: Algorithm) -> Result<(), Error> {
        let named = self.settings.formulation.as_ref().or(self.settings.backend.as_ref());
        let Some(part) = named else { return Ok(()) };
        let evidence = format!("it solves no Newton system, so leave out {part}");
        let reason = Unsupported::new("a choice of formulation or backend", evidence);
        Err(Error::Unsupported { algorithm, reason })
    }
}
