//! One iteration of Algorithm 3.1, and the passage from one barrier problem to the next.

use std::mem::{replace, take};

use karush_core::backend::LinearError;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::times;
use karush_core::settings::feasible_interior::FeasibleInteriorSettings;
use karush_core::vector::{along, entrywise, largest, norm, scaled};

use super::Trial;
use super::barrier::Barrier;
use super::slacks::{Inside, Slacks, matched};
use super::step::{BOUNDARY_SHARE, boxed};
use crate::nonlinear::parts::composite::{Forecast, Hessian, Interrupt, RadiusRule, Rounding};
use crate::nonlinear::{Program, Sample, Slopes, Smooth};

/// Any step that gains is taken, but the radius shrinks after a poor one as after a rejection.
/// Otherwise such steps can zigzag across a valley for ever.
const ACCEPTANCE: f64 = 1e-8;
const RULE: RadiusRule = RadiusRule { acceptance: 0.1, growth: 7.0 };
/// The penalty lets the objective's model take back at most this share of the gain in the rows.
const GIVEN_BACK: f64 = 0.7;
/// The factor on the radius from one barrier problem to the next, and its limit.
const FRESH_RADIUS: f64 = 5.0;
const LARGEST_RADIUS: f64 = 1e20;

pub struct Search<'a> {
    pub settings: &'a FeasibleInteriorSettings,
    pub slacks: Slacks,
    pub at: Inside,
    pub slopes: Slopes,
    pub model: Barrier,
    pub hessian: Hessian,
    pub radius: f64,
    pub penalty: f64,
    pub least_mu: f64,
    /// Whether the last step was whole, and yet too small to be judged.
    pub is_settled: bool,
}

/// What became of a step.
#[derive(Default)]
struct Landing {
    /// The rows before the reset, if they could be evaluated.
    rows: Option<Vec<f64>>,
    /// ‖δₛ‖∞, if the honoured rows hold.
    reset: Option<f64>,
    /// The point after the reset, if the objective could be evaluated too.
    point: Option<Inside>,
}

impl Search<'_> {
    /// Goes on to the first barrier problem that the point does not solve to within μ.
    pub fn lower_mu(&mut self, interrupt: Interrupt) -> Result<(), LinearError> {
        let rounding = Rounding::new(&self.at.sample, &self.slopes, &self.model.split.multipliers);
        let violation = largest(&self.at.sample.rows) - rounding.violation;
        while self.model.mu > self.least_mu
            && !self.at.distances.is_empty()
            && (take(&mut self.is_settled) || self.model.error().max(violation) <= self.model.mu)
        {
            self.model.mu = (self.settings.mu_decay * self.model.mu).max(self.least_mu);
            self.model.estimate(&self.slacks.boundary, &self.at, &self.slopes, interrupt)?;
            self.radius =
                (FRESH_RADIUS * self.radius).max(self.settings.first_radius).min(LARGEST_RADIUS);
            self.penalty = self.settings.first_penalty;
        }
        Ok(())
    }

    pub fn iterate(
        &mut self,
        program: &mut Program,
        interrupt: Interrupt,
    ) -> Result<Trial, NonlinearError> {
        let composite = self.compose(program, interrupt)?;
        let (forecast, step) =
            (composite.forecast, along(&composite.normal, 1.0, &composite.tangential));
        let penalty = self.penalty.max(forecast.break_even().unwrap_or(0.0) / GIVEN_BACK);
        let mut landing = self.land(program, &step);
        let mut ratio = self.ratio(&landing, &forecast, penalty);
        let mut trial = Trial {
            x: self.at.sample.x.clone(),
            step: entrywise(&self.model.scales, &step),
            mu: self.model.mu,
            radius: self.radius,
            is_honouring: self.slacks.is_honouring,
            is_normal_cut: composite.is_normal_cut,
            reset: landing.reset,
            is_blurred: forecast.is_blurred(penalty),
            ..Trial::default()
        };

        if let Some(rows) = landing.rows.take()
            && (ratio < ACCEPTANCE && self.settings.correction)
            && let Some(corrected) = self.corrected(&step, &rows, forecast.rounding, interrupt)?
        {
            let second = self.land(program, &corrected);
            let second_ratio = self.ratio(&second, &forecast, penalty);
            trial.is_corrected = true;
            if second_ratio >= ACCEPTANCE {
                (landing, ratio) = (second, second_ratio);
            }
        }

        if let Some(point) = landing.point.filter(|_| ratio >= ACCEPTANCE) {
            trial.is_accepted = self.move_to(program, point, interrupt)?;
            match trial.is_accepted {
                true => self.penalty = penalty,
                false => ratio = f64::NEG_INFINITY,
            }
        }
        self.radius = RULE.next(self.radius, norm(&step), ratio);
        self.is_settled =
            trial.is_blurred && !composite.is_normal_cut && !composite.is_tangential_cut;
        Ok(trial)
    }

    /// Evaluates the rows after a scaled step, resets the slacks, and only then the objective.
    fn land(&self, program: &mut Program, step: &[f64]) -> Landing {
        let (mut x, mut distances) = (self.at.sample.x.clone(), self.at.distances.clone());
        let step = entrywise(&self.model.scales, step);
        self.slacks.boundary.advance(&mut x, &mut distances, 1.0, &step);
        let mut rows = vec![0.0; program.row_count()];
        let evaluated = program.constraints(&x, &mut rows).ok();
        let Some(matched) = evaluated.and_then(|()| matched(program, &x).ok()) else {
            return Landing::default();
        };
        let reset = self.slacks.reset(&matched, &mut x, &mut distances);
        let sample = reset.and_then(|_| Sample::new(program, x).ok());
        Landing {
            rows: Some(rows),
            reset,
            point: sample.map(|sample| Inside { sample, distances }),
        }
    }

    /// The ratio of actual to predicted reduction in the merit function (2.4).
    fn ratio(&self, landing: &Landing, forecast: &Forecast, penalty: f64) -> f64 {
        let (Some(to), from) = (&landing.point, &self.at) else { return f64::NEG_INFINITY };
        let gains = to.distances.iter().zip(&from.distances).map(|(to, from)| (to / from).ln());
        let fall = from.sample.objective - to.sample.objective + self.model.mu * gains.sum::<f64>();
        forecast.ratio(penalty, (fall, norm(&from.sample.rows) - norm(&to.sample.rows)))
    }

    /// The step with a correction for the curvature that these rows show after it, if they show
    /// any. It is cut back to keep clear of the bounds.
    fn corrected(
        &mut self,
        step: &[f64],
        rows: &[f64],
        rounding: Rounding,
        interrupt: Interrupt,
    ) -> Result<Option<Vec<f64>>, LinearError> {
        let linear =
            along(&self.at.sample.rows, 1.0, &times(self.model.projection.jacobian(), step));
        let bend = along(rows, -1.0, &linear);
        if norm(&bend) <= rounding.violation {
            return Ok(None);
        }
        let whole = along(step, 1.0, &self.model.projection.cancel(&bend, 0.0, interrupt)?);
        let limits = self.model.limits(&self.slacks.boundary, &self.at, BOUNDARY_SHARE);
        let share = boxed(f64::INFINITY, &limits).reach(&vec![0.0; whole.len()], &whole);
        Ok(Some(scaled(share.min(1.0), &whole)))
    }

    /// Moves to a point unless its derivatives fail, and enters feasible mode if it may.
    fn move_to(
        &mut self,
        program: &mut Program,
        mut to: Inside,
        interrupt: Interrupt,
    ) -> Result<bool, NonlinearError> {
        let mut slopes = self.slopes.clone();
        if slopes.evaluate(program, &to.sample.x).is_err() {
            return Ok(false);
        }
        if self.slacks.is_waiting() {
            let matched = matched(program, &to.sample.x)?;
            if self.slacks.hold(&matched, 1.0) {
                self.slacks.is_honouring = true;
                self.slacks.reset(&matched, &mut to.sample.x, &mut to.distances);
                to.sample = Sample::new(program, to.sample.x)?;
            }
        }
        self.model.linearize(&self.slacks.boundary, &to, &slopes, interrupt)?;
        let (from, slopes) = (replace(&mut self.at, to), replace(&mut self.slopes, slopes));
        let y = &self.row_weights();
        self.hessian.learn((&from.sample.x, &slopes, y), (&self.at.sample.x, &self.slopes, y));
        Ok(true)
    }
}
