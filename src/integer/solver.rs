//! The solver for integer and bilevel problems.

use karush_algorithms::bilevel::Unsupported;
use karush_core::integer::{self, Engine, Outcome, Progress, Request};
use karush_core::problem::QuadraticProgram;
use karush_core::progress::CancelFlag;
use karush_core::settings::{Algorithm, Settings};
use karush_engines::DefaultEngine;

use super::Error;

/// Solves integer and bilevel problems, with an engine and a monitor of your choice.
pub struct Solver {
    pub(crate) settings: Settings,
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) monitor: Box<dyn FnMut(Progress) + Send>,
    pub(crate) cancel: CancelFlag,
}

impl Solver {
    /// A silent solver with the default engine.
    pub fn new(settings: Settings) -> Self {
        let (engine, monitor) = (Box::new(DefaultEngine::default()), Box::new(|_| {}));
        Self { settings, engine, monitor, cancel: CancelFlag::default() }
    }

    /// Replaces the engine.
    #[must_use]
    pub fn with_engine(self, engine: impl Engine + 'static) -> Self {
        Self { engine: Box::new(engine), ..self }
    }

    /// Shows the nodes, the best objective and the bound to a monitor, now and then.
    #[must_use]
    pub fn with_monitor(self, monitor: impl FnMut(Progress) + Send + 'static) -> Self {
        Self { monitor: Box::new(monitor), ..self }
    }

    /// The engine.
    pub fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    /// A flag that stops this solver, from a monitor or another thread. It stays set until reset.
    pub fn cancel_flag(&self) -> CancelFlag {
        self.cancel.clone()
    }

    /// Solves a linear problem whose variables are of any kind.
    pub fn solve_integer(&mut self, problem: &QuadraticProgram) -> Result<Outcome, Error> {
        let algorithm = self.algorithm(Algorithm::BranchAndBound)?;
        let refusal = |reason| Error::Unsupported { algorithm, reason };
        if algorithm != Algorithm::BranchAndBound {
            return Err(refusal(Unsupported::new(
                "plain integer problems",
                "use branch-and-bound",
            )));
        }
        Unsupported::unless_linear("quadratic objectives", problem).map_err(refusal)?;
        let mut request = Request::new(&self.settings, self.cancel_flag());
        (request.max_nodes, request.gap) =
            (self.settings.bilevel.max_nodes, self.settings.bilevel.gap);
        Ok(integer::solve(&*self.engine, problem, &request, &mut self.monitor))
    }

    /// The method that the settings name, or else this one. Settings that it would ignore, to the
    /// user's surprise, are refused.
    pub(crate) fn algorithm(&self, default: Algorithm) -> Result<Algorithm, Error> {
        let settings = &self.settings;
        settings.validate()?;
        let algorithm = settings.chosen_algorithm().unwrap_or(default);
        match settings.formulation.as_ref().or(settings.backend.as_ref()) {
            Some(part) if algorithm.family() == default.family() => {
                let evidence = format!("it solves no Newton system, so leave out {part}");
                let reason = Unsupported::new("a choice of formulation or backend", evidence);
                Err(Error::Unsupported { algorithm, reason })
            }
            _ => Ok(algorithm),
        }
    }
}
