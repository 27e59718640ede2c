//! The problem without its fixed variables, in PDCO's units.

use std::cell::RefCell;

use karush_core::check::{Accuracy, Tolerances};
use karush_core::interior::{Iterate, Measures, PrimalDual, ProblemData, Residual};
use karush_core::newton::Bound;
use karush_core::operator::Operator;
use karush_core::point::Point;
use karush_core::settings::pdco::PdcoSettings;
use karush_core::vector::largest;

use super::measure::Evaluation;
use super::start::{first_x, spectral_norm};
use super::{SmoothError, SmoothProblem};
use crate::residuals::ResidualWith;

pub(super) type RegularizedResiduals = ResidualWith<Evaluation>;

/// A [`SmoothProblem`] whose fixed variables are removed, and in which x is divided by β, the
/// multipliers by ζ and the objective by βζ. Nothing else is scaled.
pub struct RegularizedProblem<'a> {
    pub(super) problem: &'a SmoothProblem<'a>,
    pub(super) jacobian: Box<dyn Operator + 'a>,
    /// E, and h.
    pub(super) bounds: Vec<Bound>,
    pub(super) limits: Vec<f64>,
    /// β and ζ.
    pub(super) units: PrimalDual,
    /// x₀, and φ there.
    pub(super) first: Evaluation,
    /// ∇φ(0) if φ is quadratic, and otherwise zero.
    linear: Vec<f64>,
    /// Why the latest evaluation failed, if it did.
    failure: RefCell<Option<SmoothError>>,
    /// The least excess so far and its evaluation, which outlives callbacks that stop answering.
    best: RefCell<(f64, Evaluation)>,
}

impl<'a> RegularizedProblem<'a> {
    /// Scales a problem whose bounds do not cross. The objective must have a value at the start.
    pub fn new(
        problem: &'a SmoothProblem<'a>,
        settings: &PdcoSettings,
    ) -> Result<Self, SmoothError> {
        let (moving, jacobian) = (&problem.moving, problem.restricted_jacobian());
        let (mut first, mut linear) = (Evaluation::new(problem), vec![0.0; problem.d1.len()]);
        if problem.objective.is_quadratic() {
            first.call(problem)?;
            linear.clone_from(&first.gradient);
        }
        moving.iter().for_each(|&j| first.point.x[j] = first_x(problem, j));
        first.call(problem)?;

        let size = |vector: &[f64]| moving.iter().fold(0.0, |most, &j| vector[j].abs().max(most));
        let pull = || (moving.len() as f64).sqrt() * spectral_norm(&*jacobian);
        let units = PrimalDual {
            primal: settings.primal_scale.unwrap_or_else(|| size(&first.point.x).max(1.0)),
            dual: settings.dual_scale.unwrap_or_else(|| (size(&first.gradient) + pull()).max(1.0)),
        };

        let (mut bounds, mut limits, given) = (Vec::new(), Vec::new(), problem.limits.bounds());
        for (variable, &j) in moving.iter().enumerate() {
            let sides = [(1.0, given.lower[j]), (-1.0, given.upper[j])];
            for (sign, limit) in sides.into_iter().filter(|(_, limit)| limit.is_finite()) {
                bounds.push(Bound { variable, sign });
                limits.push(sign * limit / units.primal);
            }
        }
        let (failure, best) = (RefCell::new(None), RefCell::new((f64::INFINITY, first.clone())));
        Ok(Self { problem, jacobian, bounds, limits, units, first, linear, failure, best })
    }

    /// Why the objective had no value at the point last evaluated, if it had none.
    pub fn take_failure(&self) -> Option<SmoothError> {
        self.failure.take()
    }

    /// An iterate as a point of the user's problem within its bounds, with its accuracy and φ. If
    /// the callbacks fail there, it is the best point at which they have answered.
    pub fn judge(&self, iterate: &Iterate, tolerances: Tolerances) -> (Point, Accuracy, f64) {
        let best = &self.best.borrow().1;
        let mut evaluation = best.clone();
        self.unscale(iterate, &mut evaluation.point);
        for (x, (lower, upper)) in
            evaluation.point.x.iter_mut().zip(self.problem.limits.bounds().iter())
        {
            *x = x.max(lower).min(upper);
        }
        if evaluation.call(self.problem).is_err() {
            evaluation.assign(best);
        }
        let accuracy = evaluation.measure(self.problem, &self.linear, tolerances);
        (evaluation.point, accuracy, evaluation.value)
    }

    /// Overwrites all of `point` but its fixed variables.
    pub(super) fn unscale(&self, iterate: &Iterate, point: &mut Point) {
        let (moving, given) = (&self.problem.moving, self.problem.limits.bounds());
        let stays_inside = !self.problem.objective.is_quadratic();
        for (&j, x) in moving.iter().zip(&iterate.x) {
            (point.x[j], point.z[j]) = (self.units.primal * x, 0.0);
            if stays_inside {
                // The slacks are positive, so only rounding can have put x on a bound.
                point.x[j] =
                    point.x[j].max(given.lower[j].next_up()).min(given.upper[j].next_down());
            }
        }
        point.y.iter_mut().zip(&iterate.y).for_each(|(y, scaled)| *y = self.units.dual * scaled);
        for (bound, z) in self.bounds.iter().zip(&iterate.z) {
            point.z[moving[bound.variable]] += bound.sign * self.units.dual * z;
        }
    }
}

impl ProblemData for RegularizedProblem<'_> {
    type Variables = Iterate;
    type Residuals = RegularizedResiduals;

    fn guess(&self) -> Iterate {
        let (moving, rows) = (&self.problem.moving, self.problem.d2.len());
        let x: Vec<f64> =
            moving.iter().map(|&j| self.first.point.x[j] / self.units.primal).collect();
        let slack = |(bound, limit): (&Bound, &f64)| bound.sign * x[bound.variable] - limit;
        let s = self.bounds.iter().zip(&self.limits).map(slack).collect();
        Iterate { x, s, ..Iterate::zeros(0, rows, self.bounds.len()) }
    }

    fn residuals(&self) -> RegularizedResiduals {
        let (rows, variables) = self.jacobian.shape();
        let residual = Residual::zeros(variables, rows, self.bounds.len());
        ResidualWith { residual, workspace: self.first.clone() }
    }

    fn norm(&self) -> f64 {
        let targets = largest(self.problem.limits.row_bounds().lower) / self.units.primal;
        largest(&self.limits).max(targets).max(1.0)
    }

    fn evaluate(
        &self,
        point: &Iterate,
        tolerances: Tolerances,
        residuals: &mut RegularizedResiduals,
    ) -> Measures {
        let ResidualWith { residual, workspace: evaluation } = residuals;
        let Residual { dual, primal, slack, .. } = residual;
        self.unscale(point, &mut evaluation.point);
        self.failure.replace(evaluation.call(self.problem).err());
        if self.failure.borrow().is_some() {
            dual.fill(f64::NAN);
            let unknown = tolerances.judge(f64::NAN, 0.0);
            let accuracy = Accuracy::new(f64::NAN, unknown, unknown, unknown);
            return Measures::new(accuracy, PrimalDual::both(f64::INFINITY), f64::NAN);
        }
        let accuracy = evaluation.measure(self.problem, &self.linear, tolerances);
        let (least_excess, best) = &mut *self.best.borrow_mut();
        if accuracy.excess() < *least_excess {
            *least_excess = accuracy.excess();
            best.assign(evaluation);
        }

        let PrimalDual { primal: beta, dual: zeta } = self.units;
        dual.iter_mut()
            .zip(&self.problem.moving)
            .for_each(|(r, &j)| *r = evaluation.dual[j] / zeta);
        primal.iter_mut().zip(&evaluation.primal).for_each(|(r, unscaled)| *r = unscaled / beta);
        for (k, bound) in self.bounds.iter().enumerate() {
            slack[k] = bound.sign * point.x[bound.variable] - self.limits[k] - point.s[k];
        }
        let primal = largest(primal).max(largest(slack));
        let infeasibility = PrimalDual { primal, dual: largest(dual) };
        Measures::new(accuracy, infeasibility, evaluation.gap / (beta * zeta))
    }
}
