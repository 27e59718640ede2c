//! The limits, the clock and the monitor of one solve, whatever its methods.

use std::time::{Duration, Instant};

use karush_core::backend::Allowance;
use karush_core::progress::{CancelFlag, Iteration, Monitor};
use karush_core::settings::Settings;
use karush_core::status::Status;

/// What all the runs of one solve may spend, and who watches them.
pub struct Budget<'a> {
    settings: &'a Settings,
    monitor: Option<&'a mut (dyn Monitor + 'static)>,
    started: Instant,
    /// The deadline, the cancel flag and the limit on memory.
    allowance: Allowance,
    iterations: usize,
    /// Whether a monitor or a stop test has ended the solve.
    is_halted: bool,
}

impl<'a> Budget<'a> {
    /// Starts the clock.
    pub fn new(
        settings: &'a Settings,
        cancel: &CancelFlag,
        monitor: Option<&'a mut (dyn Monitor + 'static)>,
    ) -> Self {
        let started = Instant::now();
        let allowance = Allowance::new(settings).until(settings.deadline(started), cancel.clone());
        Self { settings, monitor, started, allowance, iterations: 0, is_halted: false }
    }

    /// A silent budget for a subproblem, with its own settings but this one's allowance.
    pub fn inner<'b>(&self, settings: &'b Settings) -> Budget<'b> {
        let (started, allowance) = (self.started, self.allowance());
        Budget { settings, monitor: None, started, allowance, iterations: 0, is_halted: false }
    }

    /// The settings of the solve.
    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    /// What a linear solver may take.
    pub fn allowance(&self) -> Allowance {
        self.allowance.clone()
    }

    /// The steps taken so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Why no more work may begin, if the time is up or a stop was asked for.
    pub fn interruption(&self) -> Option<Status> {
        if self.is_halted { Some(Status::Interrupted) } else { self.allowance.interruption() }
    }

    /// The same, or else that the iterations have run out.
    pub fn exhaustion(&self) -> Option<Status> {
        let is_spent = self.iterations >= self.settings.iteration_limit();
        self.interruption().or(is_spent.then_some(Status::IterationLimit))
    }

    /// Counts a step.
    pub fn count_step(&mut self) {
        self.iterations += 1;
    }

    /// Gives an iterate its number and time, and shows it to the monitor.
    pub fn show(&mut self, iteration: &mut Iteration) {
        (iteration.number, iteration.elapsed) = (self.iterations, self.elapsed());
        let monitor = self.monitor.as_mut();
        self.is_halted |= monitor.is_some_and(|monitor| monitor.observe(iteration).is_break());
    }

    /// Ends the solve, as interrupted.
    pub fn halt(&mut self) {
        self.is_halted = true;
    }
}
