//! The loop of the active-set method.

use std::hash::{DefaultHasher, Hash, Hasher};

use karush_core::backend::LinearError;
use karush_core::operator::{add_term_sizes, columns, times};
use karush_core::vector::{add_scaled, dot, largest, largest_of};

use super::face::Face;
use crate::nonlinear::Run;
use crate::nonlinear::parts::subproblem::region::room;
use crate::nonlinear::parts::subproblem::{Minimizer, Quadratic, Termination};

/// The relative accuracy of a solution.
const ACCURACY: f64 = 1e-10;
/// A multiplier's sign means nothing below this share of its terms.
const ROUNDING: f64 = 1e-14;
/// A step that crosses a bound by this share of its size, or of the point's, does not cross it.
const OVERSHOOT: f64 = 1e-12;
/// The steps allowed are this many, and so many more per variable.
const MOST_STEPS: (usize, usize) = (100, 3);
/// Following negative curvature to a local minimizer can take a step per variable, for a gain that
/// the model seldom delivers.
const MOST_CURVED_STEPS: usize = 30;
/// How often a face may be left before the multipliers take a step.
const MOST_VISITS: usize = 3;
/// A direction along which the merit function falls for this many lengths is a ray.
const LONGEST_STRETCH: f64 = 1e6;
/// In the merit function the rows give this much, so that rounding in them does not count.
const MERIT_GIVE: f64 = 1e-10;
/// Rows are inconsistent if this share of their first violation stays.
const LASTING_SHARE: f64 = 1e-6;

/// The changes in p and in y.
type NewtonStep = (Vec<f64>, Vec<f64>);

/// A point, and the variables that are held at their bounds.
#[derive(Clone)]
pub struct Position {
    pub p: Vec<f64>,
    pub held: Vec<bool>,
}

pub struct Search<'a> {
    pub(super) problem: &'a Quadratic<'a>,
    pub(super) face: &'a mut Face,
    pub(super) at: Position,
    /// The multipliers ŷ of the augmented Lagrangian.
    anchor: Vec<f64>,
    /// The largest entry of any reduced gradient so far.
    steepest: f64,
    /// The last conjugate direction on this face, and the slope of the Newton step in it.
    conjugate: Option<(Vec<f64>, f64)>,
    /// Digests of the faces that have been left since the anchor moved.
    left: Vec<u64>,
    /// The blocked steps to let pass before the next leap, and the wait after another that fails.
    pub(super) wait: (usize, usize),
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Quadratic<'a>, face: &'a mut Face, p: &[f64], y: &[f64]) -> Self {
        let held = p.iter().zip(problem.bounds.iter()).map(|(&p, (l, u))| p <= l || p >= u);
        let at = Position { p: p.to_vec(), held: held.collect() };
        let (anchor, left) = (y.to_vec(), Vec::new());
        Self { problem, face, at, anchor, steepest: 0.0, conjugate: None, left, wait: (0, 1) }
    }

    pub fn minimize(mut self, run: &Run) -> Result<Minimizer, LinearError> {
        let mut multipliers = self.anchor.clone();
        let termination = self.descend(&mut multipliers, run)?;
        Ok(Minimizer { step: self.at.p, multipliers, termination })
    }

    fn descend(&mut self, y: &mut [f64], run: &Run) -> Result<Termination, LinearError> {
        let first_violation = largest(&self.problem.shortfall(&self.at.p));
        let (mut last_violation, mut curved_steps, mut has_retried) = (f64::INFINITY, 0, false);
        for _ in 0..MOST_STEPS.0 + MOST_STEPS.1 * self.at.p.len() {
            if curved_steps >= MOST_CURVED_STEPS || run.is_interrupted() {
                break;
            }
            let Some((mut step, change)) = self.newton(&self.at.clone())? else {
                return Ok(Termination::Unbounded);
            };
            y.copy_from_slice(&self.anchor);
            add_scaled(y, 1.0, &change);
            let is_stationary = self.is_unshifted(&step);
            if !is_stationary {
                curved_steps += usize::from(self.face.has_negative_curvature());
                if !self.stretch(&mut step) {
                    return Ok(Termination::Unbounded);
                }
            }
            if !self.advance(&step)? || self.release(y) {
                continue;
            }

            // The augmented Lagrangian is at its minimum, so the multipliers take a step.
            if is_stationary {
                let Some(violation) = self.violation(y, &change) else {
                    return Ok(Termination::Solved);
                };
                let is_stuck = violation > 0.5 * std::mem::replace(&mut last_violation, violation);
                if is_stuck && std::mem::replace(&mut has_retried, true) {
                    let lasts =
                        first_violation > 0.0 && violation > LASTING_SHARE * first_violation;
                    return Ok(if lasts { Termination::Inconsistent } else { Termination::Solved });
                } else if is_stuck {
                    // The shift may date from an earlier face, and only hold this one back.
                    self.face.set_give(0.0);
                }
            }
            self.anchor.copy_from_slice(y);
            self.left.clear();
        }
        Ok(Termination::Unfinished)
    }

    /// The step to the minimizer on a face, or none if the problem is unbounded.
    pub(super) fn newton(&mut self, at: &Position) -> Result<Option<NewtonStep>, LinearError> {
        let mut residual = self.problem.reduced_gradient(&at.p, &self.anchor);
        residual.iter_mut().zip(&at.held).filter(|e| *e.1).for_each(|(entry, _)| *entry = 0.0);
        self.steepest = self.steepest.max(largest(&residual));
        residual.extend(self.row_residual(&at.p));
        if !self.face.is_factored_for(&at.held) {
            self.conjugate = None;
        }
        let is_free = self.problem.bounds.iter().all(|(l, u)| l.is_infinite() && u.is_infinite());
        let solution = self.face.solve(self.problem, &at.held, &residual, is_free)?;
        Ok(solution.map(|mut step| {
            let change = step.split_off(at.p.len());
            // Holding a bound that only rounding crosses would make the rows dependent.
            let noise = OVERSHOOT * largest(&at.p).max(largest(&step));
            for ((step, p), (lower, upper)) in
                step.iter_mut().zip(&at.p).zip(self.problem.bounds.iter())
            {
                let within = step.clamp(lower - p, upper - p);
                if (*step - within).abs() <= noise {
                    *step = within;
                }
            }
            (step, change)
        }))
    }

    /// The augmented Lagrangian, up to a constant.
    pub(super) fn merit(&self, p: &[f64]) -> f64 {
        let rows = self.row_residual(p);
        self.problem.value(p) + dot(&self.anchor, &rows) + 0.5 * self.weighted(&rows, &rows)
    }

    fn row_residual(&self, p: &[f64]) -> Vec<f64> {
        let mut rows = self.problem.shortfall(p);
        add_scaled(&mut rows, -self.problem.softness, &self.anchor);
        rows
    }

    /// The inner product of the penalty term.
    fn weighted(&self, a: &[f64], b: &[f64]) -> f64 {
        let softness = self.problem.softness;
        let give = if softness > 0.0 { self.face.give } else { self.face.give.max(MERIT_GIVE) };
        let terms = a.iter().zip(b).zip(&self.face.row_units);
        terms.map(|((a, b), unit)| a * b / (softness + give * unit)).sum()
    }

    /// Whether the shift of the Hessian makes no difference to a Newton step.
    fn is_unshifted(&self, step: &[f64]) -> bool {
        let (length, noise) = (largest(step), ROUNDING * largest(self.problem.gradient));
        self.face.shift() * length <= noise + ACCURACY * self.steepest
            || length <= ACCURACY * largest(&self.at.p)
    }

    /// Turns a shifted Newton step into one of conjugate gradients. Returns false if that is a ray.
    fn stretch(&mut self, step: &mut [f64]) -> bool {
        let (problem, p) = (self.problem, &self.at.p);
        let (gradient, rows) = (problem.reduced_gradient(p, &self.anchor), self.row_residual(p));
        let along = |step: &[f64]| {
            let change = times(problem.jacobian, step);
            let slope = dot(&gradient, step) - self.weighted(&rows, &change);
            (slope, dot(step, &problem.curvature_times(step)) + self.weighted(&change, &change))
        };
        let (newton_slope, mut direction) = (along(step).0, step.to_vec());
        if let Some((last, last_slope)) = &self.conjugate {
            add_scaled(&mut direction, newton_slope / last_slope, last);
        }
        let (slope, curvature) = along(&direction);
        self.conjugate = None;
        if slope < 0.0 && newton_slope < 0.0 {
            let length = -slope / curvature.max(-slope / LONGEST_STRETCH);
            let is_ray = curvature <= -slope / LONGEST_STRETCH;
            if is_ray && room(p, &direction, problem.bounds).is_infinite() {
                return false;
            }
            step.iter_mut().zip(&direction).for_each(|(step, entry)| *step = length * entry);
            self.conjugate = Some((direction, newton_slope));
        }
        true
    }

    /// Lets go of the variables that pull away from their bounds, and says whether it did.
    ///
    /// Letting go of all can lead back to the same face. The one that pulls hardest is sure to move
    /// inwards, so then it goes alone. If even that leads back, its pull is rounding error.
    fn release(&mut self, y: &[f64]) -> bool {
        let (Position { p, held }, problem) = (&mut self.at, self.problem);
        let mut digest = DefaultHasher::new();
        (0..p.len()).for_each(|j| (held[j], p[j] <= problem.bounds.lower[j]).hash(&mut digest));
        let visits = self.left.iter().filter(|&&face| face == digest.finish()).count();
        self.left.push(digest.finish());

        let (gradient, mut pulled) = (problem.reduced_gradient(p, y), Vec::new());
        for (j, (rows, entries)) in columns(problem.jacobian).enumerate() {
            let terms: f64 = rows.iter().zip(entries).map(|(&i, a)| (a * y[i]).abs()).sum();
            let is_clear = gradient[j].abs() > ROUNDING * (terms + problem.gradient[j].abs());
            if held[j] && is_clear && p[j] != problem.bounds.side(j, gradient[j]) {
                pulled.push(j);
            }
        }
        if visits > 0 {
            pulled.sort_by(|&a, &b| gradient[b].abs().total_cmp(&gradient[a].abs()));
            pulled.truncate(usize::from(visits < MOST_VISITS));
        }
        pulled.iter().for_each(|&j| held[j] = false);
        !pulled.is_empty()
    }

    /// What the rows' shift leaves of their violation, unless that is negligible. Soft rows
    /// are content with being a little softer.
    fn violation(&self, y: &[f64], change: &[f64]) -> Option<f64> {
        let mut terms: Vec<_> = self.problem.targets.iter().map(|b| b.abs()).collect();
        add_term_sizes(self.problem.jacobian, &self.at.p, &mut terms);
        let misses = change.iter().zip(&self.face.row_units).map(|(change, unit)| change * unit);
        let violation = self.face.give * largest_of(misses);
        let has_settled = largest(change) <= ACCURACY * largest(y);
        (violation > ROUNDING * largest(&terms) && !has_settled && self.problem.softness == 0.0)
            .then_some(violation)
    }
}
