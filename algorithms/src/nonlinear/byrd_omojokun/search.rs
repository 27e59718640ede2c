//! One iteration of Algorithm ETR.

use karush_core::newton::LinearWork;
use karush_core::nonlinear::NonlinearError;
use karush_core::settings::byrd_omojokun::{ByrdOmojokunSettings, VerticalStep};
use karush_core::vector::{along, dot, norm};

use super::Trial;
use super::horizontal::Horizontal;
use super::penalty::Penalty;
use super::vertical::Vertical;
use crate::nonlinear::parts::composite::{
    Forecast, Hessian, Interrupt, Iterate, Projection, RadiusRule, Region, linearized_violation,
};
use crate::nonlinear::{Program, Run, Sample, Smooth};

/// Conjugate gradients leave the multipliers' residual at this share of the optimality error.
const LAXITY: f64 = 1e-2;
/// A correction is tried only if the vertical step is within these shares of its own radius and of
/// the horizontal step, which is how the Maratos effect shows.
const WELL_INSIDE: f64 = 0.8;
const NEARLY_TANGENT: f64 = 0.1;
/// A step within this share of the radius has not been cut short.
const INTERIOR: f64 = 1.0 - 1e-6;

pub struct Search<'a> {
    pub at: Iterate,
    settings: &'a ByrdOmojokunSettings,
    hessian: Hessian,
    vertical: Vertical,
    horizontal: Horizontal<'a>,
    penalty: Penalty,
    radius: f64,
}

impl<'a> Search<'a> {
    pub fn new(program: &mut Program, run: &mut Run<'_, 'a>) -> Result<Self, NonlinearError> {
        let (settings, pattern) = (&run.settings().byrd_omojokun, program.jacobian_pattern()?);
        let horizontal = Horizontal::new(run, &pattern)?;
        let projection = match settings.vertical {
            VerticalStep::Dogleg => Projection::of_run(run, pattern)?,
            _ => Projection::iterative(pattern, None),
        };
        let start = program.start();
        Ok(Self {
            at: Iterate::new(program, start, (projection, LAXITY), &|| run.is_interrupted())?,
            hessian: Hessian::new(program, run.settings()),
            vertical: Vertical::new(settings.vertical, run.tolerances()),
            penalty: Penalty::new(settings),
            radius: settings.first_radius,
            horizontal,
            settings,
        })
    }

    pub fn take_work(&mut self) -> LinearWork {
        let mut work = self.at.projection.take_work();
        work += self.horizontal.take_work();
        work
    }

    pub fn iterate(
        &mut self,
        program: &mut Program,
        interrupt: Interrupt,
    ) -> Result<Trial, NonlinearError> {
        let ByrdOmojokunSettings { acceptance, growth, vertical_share, .. } = *self.settings;
        let (mut trial, forecast) = self.compose(program, interrupt)?;
        let (room, vertical) = (vertical_share * self.radius, norm(&trial.vertical));
        let penalty = self.penalty.propose(&self.at, &forecast, vertical / room);
        let (objective, violation) = (self.at.sample.objective, self.at.violation());
        let ratio_of = |to: &Option<Sample>| {
            let falls = |to: &Sample| (objective - to.objective, violation - norm(&to.rows));
            to.as_ref().map_or(f64::NEG_INFINITY, |to| forecast.ratio(penalty, falls(to)))
        };

        let mut step = along(&trial.vertical, 1.0, &trial.horizontal);
        let mut candidate = Sample::new(program, along(&self.at.sample.x, 1.0, &step)).ok();
        let mut ratio = ratio_of(&candidate);
        let is_maratos =
            vertical <= WELL_INSIDE * room && vertical <= NEARLY_TANGENT * norm(&trial.horizontal);
        if let Some(first) = &candidate
            && (ratio < acceptance && is_maratos && self.settings.correction)
            && !first.rows.is_empty()
        {
            let correction = self.vertical.correction(&mut self.at, &first.rows, interrupt)?;
            let second = Sample::new(program, along(&first.x, 1.0, &correction)).ok();
            trial.is_corrected = true;
            if ratio_of(&second) >= acceptance {
                (ratio, step) = (ratio_of(&second), along(&step, 1.0, &correction));
                candidate = second;
            }
        }

        if let Some(sample) = candidate.filter(|_| ratio >= acceptance) {
            trial.is_accepted = self.move_to(program, sample, interrupt)?;
            ratio = if trial.is_accepted { ratio } else { f64::NEG_INFINITY };
        }
        self.radius = RadiusRule { acceptance, growth }.next(trial.radius, norm(&step), ratio);
        self.penalty.record(trial.is_accepted.then_some((penalty, violation)));
        let is_interior = vertical < INTERIOR * room && norm(&step) < INTERIOR * trial.radius;
        self.horizontal.record(trial.is_accepted, is_interior, self.radius == trial.radius);
        let (predicted, is_blurred) = (forecast.reduction(penalty), forecast.is_blurred(penalty));
        Ok(Trial { penalty, predicted, is_blurred, ..trial })
    }

    /// Finds v and Zu, and what the models predict of their sum.
    fn compose(
        &mut self,
        program: &mut Program,
        interrupt: Interrupt,
    ) -> Result<(Trial, Forecast), NonlinearError> {
        let (at, radius) = (&mut self.at, self.radius);
        let vertical = self.vertical.step(at, self.settings.vertical_share * radius, interrupt)?;
        let remaining = linearized_violation(&at.slopes.jacobian, &at.sample.rows, &vertical);
        let mut model = dot(&at.slopes.gradient, &vertical);
        let (x, horizontal) = (at.sample.x.clone(), vec![0.0; vertical.len()]);
        let mut trial = Trial { x, radius, vertical, horizontal, ..Trial::default() };
        if !at.is_determined() {
            let point = (&at.sample.x[..], &at.split.multipliers[..]);
            let mut hessian = |vector: &[f64]| self.hessian.times(program, point, vector);
            let bend = hessian(&trial.vertical)?;
            // Along the rows, the projected gradient serves as ∇f does, with less rounding.
            let gradient = along(&at.split.rest, 1.0, &bend);
            let region = Region::ball(Region::radius_left(radius, &trial.vertical));
            model += 0.5 * dot(&bend, &trial.vertical);
            let quadratic = (&gradient[..], &mut hessian as _);
            model += self.horizontal.step(
                &mut at.projection,
                quadratic,
                region,
                &mut trial,
                interrupt,
            )?;
        }
        Ok((trial, Forecast { model, gain: at.violation() - remaining, rounding: at.rounding() }))
    }

    fn move_to(
        &mut self,
        program: &mut Program,
        sample: Sample,
        interrupt: Interrupt,
    ) -> Result<bool, NonlinearError> {
        let Some((left, slopes, split)) = self.at.move_to(program, sample, interrupt)? else {
            return Ok(false);
        };
        let (x, y) = self.at.point();
        let earlier = if self.settings.same_multipliers { y } else { &split.multipliers };
        self.hessian.learn((&left.x, &slopes, earlier), (x, &self.at.slopes, y));
        Ok(true)
    }
}
