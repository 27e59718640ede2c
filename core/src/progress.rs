//! Watching a run, and deciding when it ends.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::interior::{Measures, PrimalDual};
use crate::newton::LinearWork;

/// What a run is trying to find out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The solution of the user's problem.
    #[default]
    Optimize,
    /// Whether any point is feasible. The objective is the total violation of the rows.
    Feasibility,
    /// Whether the objective improves for ever along some ray.
    Boundedness,
    /// A point that misses the rows of a nonlinear program by less, after a line search failed.
    Restoration,
    /// The best point of an integer or bilevel problem. Only the number of nodes, the best objective
    /// so far (NaN while there is none), the bound and the time are known.
    Search,
}

/// The state of a run at one iterate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// The steps taken so far, in all phases.
    pub number: usize,
    /// What the run is trying to find out.
    pub phase: Phase,
    /// The objective and the residuals.
    pub measures: Measures,
    /// In a search, no point has a better objective than this.
    pub bound: Option<f64>,
    /// μ, the mean complementarity product, in the structure's own units.
    pub complementarity: f64,
    /// The lengths of the step that led here. They are zero at the start of a phase.
    pub step: PrimalDual,
    /// The centrality correctors in that step.
    pub correctors: usize,
    /// The linear algebra of this run so far, its start point included. It is zero at the start.
    pub work: LinearWork,
    /// The time since the solve began.
    pub elapsed: Duration,
}

impl Iteration {
    /// The objective, in the user's sense.
    pub fn objective(&self) -> f64 {
        self.measures.accuracy.objective
    }
}

/// Sees every iterate of a run, or the state of a search now and then.
///
/// A closure of the same shape is a monitor.
///
/// A panic here, as in any other callback, unwinds to the caller of the solve, and the solver can
/// then be used again.
pub trait Monitor: Send {
    /// Looks at an iterate. `Break` ends the run, which returns its best point as interrupted.
    fn observe(&mut self, iteration: &Iteration) -> ControlFlow<()>;
}

impl<F: FnMut(&Iteration) -> ControlFlow<()> + Send> Monitor for F {
    fn observe(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        self(iteration)
    }
}

/// What a [`StopTest`] makes of an iterate. It can end a run, but only the checker gives a status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Take another step.
    Continue,
    /// The point looks optimal. The run ends if the checker agrees.
    Converged,
    /// There seems to be no solution. The run ends if the iterate yields a certificate.
    Diverging,
    /// More steps will not help. The run ends, and a certificate is sought by other means.
    Stalled,
    /// The point is good enough. The run ends: as optimal if it is, and otherwise as interrupted.
    Stop,
}

/// Decides when a run should end.
pub trait StopTest: Send {
    /// Forgets earlier iterates, before a new run.
    fn reset(&mut self) {}

    /// Judges the next iterate.
    fn judge(&mut self, iteration: &Iteration) -> Verdict;
}

/// Stops a solve from another thread or a signal handler. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelFlag(Arc<AtomicBool>);

impl CancelFlag {
    /// Asks the solve to return its best point, which it does within one factorization.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether a stop has been asked for.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Withdraws the request, so that later solves run.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}
