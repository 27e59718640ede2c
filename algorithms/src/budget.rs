//! The limits, the clock and the monitor of one solve, whatever its methods.

use std::time::{Duration, Instant};

use karush_core::backend::Allowance;
use karush_core::progress::{CancelFlag, Iteration, Monitor};
use karush_core::settings::Settings;
use karush_core::status::Status;

/// What all the runs of one solve may spend, and who watches them.
pub struct Budget<'a> {
    settings: &'a Settings,
    cancel: &'a CancelFlag,
    monitor: Option<&'a mut (dyn Monitor + 'static)>,
    started: Instant,
    /// The seconds allowed from then on.
    time_limit: Option<f64>,
    /// The same limits, and that on memory, for the linear solvers.
    allowance: Allowance,
    iterations: usize,
    /// Whether a monitor or a stop test has ended the solve.
    is_halted: bool,
}

impl<'a> Budget<'a> {
    /// Starts the clock.
    pub fn new(
        settings: &'a Settings,
        cancel: &'a CancelFlag,
        monitor: Option<&'a mut (dyn Monitor + 'static)>,
    ) -> Self {
        let (started, time_limit) = (Instant::now(), settings.time_limit);
        let time = time_limit.and_then(|limit| Duration::try_from_secs_f64(limit).ok());
        let deadline = time.and_then(|time| started.checked_add(time));
        let allowance = Allowance::new(settings).until(deadline, cancel.clone());
        Self {
            settings,
            cancel,
            monitor,
            started,
            time_limit,
            allowance,
            iterations: 0,
            is_halted: false,
        }
    }

    /// A silent budget for a subproblem, with its own settings but this one's allowance.
    pub fn inner<'b>(&self, settings: &'b Settings) -> Budget<'b>
    where
        'a: 'b,
    {
        let (started, time_limit, allowance) = (self.started, self.time_limit, self.allowance());
        Budget { started, time_limit, allowance, ..Budget::new(settings, self.cancel, None) }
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
        let is_late = self.time_limit.is_some_and(|limit| self.elapsed().as_secs_f64() >= limit);
        if self.is_halted || self.cancel.is_cancelled() {
            Some(Status::Interrupted)
        } else {
            is_late.then_some(Status::TimeLimit)
        }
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
