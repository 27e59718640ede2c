//! The filter line search: backtracking, second-order correction, and what it tries before failing.

use karush_core::backend::LinearError;
use karush_core::interior::PrimalDual;
use karush_core::vector::{add_scaled, largest, largest_of};

use super::acceptance::Reference;
use super::search::Search;
use super::state::State;
use crate::nonlinear::parts::Merit;
use crate::nonlinear::{Progress, Slopes, Smooth};

/// κsoc. Corrections go on while each cuts the violation to this share.
const CORRECTION_PROGRESS: f64 = 0.99;
/// A step of this size relative to x is rounding error, which no line search can judge.
const TINY: f64 = 10.0 * f64::EPSILON;
/// After this many shortened steps in a row, the watchdog lets this many whole ones go unjudged.
const WATCHDOG_TRIGGER: usize = 10;
const WATCHDOG_STEPS: usize = 3;
/// A rejected step is still taken if it cuts the residuals to this share, this many times in a row.
const RESIDUAL_PROGRESS: f64 = 0.9999;
const MOST_BY_RESIDUALS: usize = 10;
/// That is tried before any backtracking if φ changes by less than this share, as noise might do.
const NOISE: f64 = 1e-10;
const DECISIVE_PROGRESS: f64 = 0.9;
/// The run is stuck after this many steps in a row that change nothing.
const MOST_TINY: usize = 10;

/// What the line search remembers of earlier steps.
#[derive(Default)]
pub struct History {
    shortened: usize,
    /// Whether the last step was cut short of what the bounds allowed.
    pub was_shortened: bool,
    tiny: usize,
    by_residuals: usize,
    watchdog: Option<Watchdog>,
}

/// Where to go back to, if a few whole steps do not end somewhere better.
struct Watchdog {
    state: State,
    slopes: Slopes,
    step: Vec<f64>,
    reference: Reference,
    length: f64,
    steps: usize,
}

impl History {
    pub fn was_step_tiny(&self) -> bool {
        self.tiny > 0
    }

    /// Forgets what held for another barrier problem.
    pub fn restart(&mut self) {
        (self.shortened, self.watchdog) = (0, None);
    }
}

impl Search {
    pub(super) fn line_search(
        &mut self,
        problem: &mut dyn Smooth,
    ) -> Result<Option<Progress>, LinearError> {
        let is_tiny = self.relative_size() < TINY && largest(&self.state.sample.rows) < 1e-4;
        self.history.tiny = if is_tiny { self.history.tiny + 1 } else { 0 };
        if is_tiny {
            self.history.restart();
            let (lengths, is_stuck) = (self.lengths(), self.history.tiny > MOST_TINY);
            let is_placed = !is_stuck && self.probe(problem, lengths.primal).is_some();
            return Ok(if is_placed { self.take(problem, lengths) } else { None });
        }
        let mut progress;
        if self.history.shortened >= WATCHDOG_TRIGGER {
            progress = self.watch(problem);
            if progress.is_none() {
                progress = self.backtrack(problem, false)?;
            }
        } else {
            progress = self.backtrack(problem, true)?;
        }
        if progress.is_some() {
            self.history.by_residuals = 0;
        } else if self.history.by_residuals < MOST_BY_RESIDUALS {
            self.history.by_residuals += 1;
            progress = self.judge_by_residuals(problem, RESIDUAL_PROGRESS);
        }
        Ok(progress)
    }

    /// Takes the longest step that the bounds allow, if the filter accepts it.
    pub(super) fn try_whole_step(&mut self, problem: &mut dyn Smooth) -> Option<Progress> {
        let (from, lengths) = (self.reference(), self.lengths());
        let trial = self.probe(problem, lengths.primal)?;
        self.take_if_accepted(problem, (from, lengths.primal), trial, lengths)
    }

    fn backtrack(
        &mut self,
        problem: &mut dyn Smooth,
        may_correct: bool,
    ) -> Result<Option<Progress>, LinearError> {
        let (from, longest) = (self.reference(), self.lengths());
        let shortest = self.acceptance.shortest_step(from).max(TINY / self.relative_size());
        let mut lengths = longest;
        loop {
            let is_whole = lengths == longest;
            // A point at which a function fails is like any other that is rejected.
            if let Some(trial) = self.probe(problem, lengths.primal) {
                let mut progress =
                    self.take_if_accepted(problem, (from, lengths.primal), trial, lengths);
                if progress.is_none()
                    && may_correct
                    && is_whole
                    && trial.violation >= from.merit.violation
                    && trial.violation > 0.0
                {
                    progress = self.correct(problem, from, lengths.primal)?;
                }
                let noise = NOISE * from.merit.objective.abs().max(1.0);
                let change = (trial.objective - from.merit.objective).abs();
                if progress.is_none()
                    && is_whole
                    && change.max(from.slope.abs()).max(trial.violation) <= noise
                {
                    progress = self.judge_by_residuals(problem, DECISIVE_PROGRESS);
                }
                if progress.is_some() {
                    self.history.was_shortened = !is_whole;
                    self.history.shortened = if is_whole { 0 } else { self.history.shortened + 1 };
                    return Ok(progress);
                }
            }
            lengths.primal /= 2.0;
            if lengths.primal <= shortest || shortest.is_nan() {
                return Ok(None);
            }
        }
    }

    /// Solves again with the rows' values at the rejected point, against the Maratos effect.
    fn correct(
        &mut self,
        problem: &mut dyn Smooth,
        from: Reference,
        first_length: f64,
    ) -> Result<Option<Progress>, LinearError> {
        let (plain, mut length) = (self.step.clone(), first_length);
        let mut violation = self.trial.merit(0.0).violation;
        for corrections in 1..=self.corrections {
            let rows = self.newton.sizes().split_mut(&mut self.residual).y;
            rows.iter_mut()
                .zip(&self.trial.sample.rows)
                .for_each(|(sum, row)| *sum = length * *sum - row);
            self.solve()?;
            let lengths = self.lengths();
            let Some(trial) = self.probe(problem, lengths.primal) else { break };
            if let Some(progress) =
                self.take_if_accepted(problem, (from, first_length), trial, lengths)
            {
                return Ok(Some(Progress { corrections, ..progress }));
            }
            if trial.violation > CORRECTION_PROGRESS * violation {
                break;
            }
            (length, violation) = (lengths.primal, trial.violation);
        }
        self.step = plain;
        Ok(None)
    }

    /// Takes a whole step on trust. Once that has failed, goes back to where the trust began.
    fn watch(&mut self, problem: &mut dyn Smooth) -> Option<Progress> {
        let lengths = self.lengths();
        let mut watchdog = self.history.watchdog.take().unwrap_or_else(|| Watchdog {
            state: self.state.clone(),
            slopes: self.slopes.clone(),
            step: self.step.clone(),
            reference: self.reference(),
            length: lengths.primal,
            steps: 0,
        });
        if let Some(trial) = self.probe(problem, lengths.primal) {
            let judged = (watchdog.reference, watchdog.length);
            if let Some(progress) = self.take_if_accepted(problem, judged, trial, lengths) {
                self.history.restart();
                return Some(progress);
            }
            if watchdog.steps < WATCHDOG_STEPS
                && let Some(progress) = self.take(problem, lengths)
            {
                watchdog.steps += 1;
                self.history.watchdog = Some(watchdog);
                return Some(progress);
            }
        }
        (self.state, self.slopes, self.step) = (watchdog.state, watchdog.slopes, watchdog.step);
        self.history.restart();
        None
    }

    /// Near a solution rounding can hide the progress in θ and φ, which the residuals still show.
    fn judge_by_residuals(&mut self, problem: &mut dyn Smooth, share: f64) -> Option<Progress> {
        let size = |search: &mut Self| {
            search.aim_at(search.barrier.mu);
            search.residual.iter().map(|entry| entry.abs()).sum::<f64>()
        };
        let (longest, before) = (self.lengths(), size(self));
        let length = longest.primal.min(longest.dual);
        self.probe(problem, length)?;
        let progress = self.take(problem, PrimalDual::both(length))?;
        if size(self) <= share * before {
            return Some(progress);
        }
        self.exchange();
        None
    }

    fn reference(&self) -> Reference {
        let (mu, step) = (self.barrier.mu, &self.step[..self.state.sample.x.len()]);
        let slope = self.state.slope(&self.slopes, &self.boundary, mu, step);
        Reference { merit: self.state.merit(mu), slope }
    }

    fn lengths(&self) -> PrimalDual {
        self.longest(self.barrier.step_share())
    }

    fn relative_size(&self) -> f64 {
        largest_of(
            self.step.iter().zip(&self.state.sample.x).map(|(step, x)| step / (1e-8 + x.abs())),
        )
    }

    /// Places the trial point this far along the step, and measures it if it can be evaluated.
    fn probe(&mut self, problem: &mut dyn Smooth, length: f64) -> Option<Merit> {
        let step = &self.step[..self.state.sample.x.len()];
        self.trial.place(problem, &self.boundary, (&self.state, length, step)).ok()?;
        Some(self.trial.merit(self.barrier.mu))
    }

    fn take_if_accepted(
        &mut self,
        problem: &mut dyn Smooth,
        (from, length): (Reference, f64),
        trial: Merit,
        lengths: PrimalDual,
    ) -> Option<Progress> {
        self.acceptance.accepts(from, length, trial).then_some(())?;
        let progress = self.take(problem, lengths)?;
        self.acceptance.record(from, length, trial);
        Some(progress)
    }

    /// Moves to the trial point, unless it has no derivatives.
    fn take(&mut self, problem: &mut dyn Smooth, lengths: PrimalDual) -> Option<Progress> {
        self.trial_slopes.evaluate(problem, &self.trial.sample.x).ok()?;
        let (step, trial) = (self.newton.sizes().split(&self.step), &mut self.trial);
        trial.y.copy_from_slice(&self.state.y);
        trial.z.copy_from_slice(&self.state.z);
        add_scaled(&mut trial.y, lengths.primal, step.y);
        add_scaled(&mut trial.z, lengths.dual, step.z);
        trial.safeguard_multipliers(if self.barrier.is_free() {
            trial.mean_product().max(self.barrier.mu)
        } else {
            self.barrier.mu
        });
        self.newton.learn((&self.state, &self.slopes), (trial, &self.trial_slopes));
        self.exchange();
        Some(Progress { mu: self.barrier.mu, step: lengths, ..Progress::default() })
    }

    fn exchange(&mut self) {
        std::mem::swap(&mut self.state, &mut self.trial);
        std::mem::swap(&mut self.slopes, &mut self.trial_slopes);
    }
}
