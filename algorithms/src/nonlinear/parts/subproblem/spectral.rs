//! The restoration of Andreani, Ramos and Secchin (2024), section 6.1.1.

use std::collections::VecDeque;

use karush_core::nonlinear::NonlinearError;
use karush_core::operator::{Operator, Sparse};
use karush_core::vector::{add_scaled, dot, largest};
use sprs::CsMat;

use super::{QuadraticSolver, Request, Restoration, displaced, infeasibility, misses};
use crate::nonlinear::{Run, Smooth};

/// The first and the least ξ.
const PROXIMITY: (f64, f64) = (1e-4, 1e-16);
/// Below the first of these projected gradients ξ falls, and below the second the search ends.
const FLAT: (f64, f64) = (1e-7, 1e-14);
const MOST_STEPS: usize = 50_000;
const MOST_IDLE_STEPS: usize = 300;
/// A short length is chosen if it is below this share of the long one.
const SHORT_SHARE: f64 = 0.8;
/// The short lengths that are remembered, and likewise the values for the line search.
const MEMORY: usize = 10;
const LENGTHS: (f64, f64) = (1e-30, 1e30);
const ARMIJO: f64 = 1e-4;

/// Restores by projected gradient steps on ½‖misses‖² + ½ξ‖x − start‖², with the lengths ABBmin1
/// of Frassoldati, Zanni and Zanghirati and a nonmonotone line search. It factors nothing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SpectralGradient;

impl Restoration for SpectralGradient {
    fn restore(
        &mut self,
        problem: &mut dyn Smooth,
        request: Request,
        _: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Vec<f64>, NonlinearError> {
        let jacobian = problem.jacobian_pattern()?;
        let mut function = Proximal { problem, request, jacobian, proximity: PROXIMITY.0 };
        let mut best = (infeasibility(&request.from.rows, request.limits), request.from.x.clone());
        let Some(mut at) = function.probe(best.1.clone(), f64::INFINITY) else { return Ok(best.1) };
        let mut length = largest(&function.direction(&at, 1.0)).recip().min(1.0);
        let (mut shorts, mut values) = (Recent::default(), Recent::default());
        let (mut least, mut idle_steps) = (at.value, 0);

        for _ in 0..MOST_STEPS {
            let slope = largest(&function.direction(&at, 1.0));
            let is_stuck = slope <= FLAT.1 || idle_steps >= MOST_IDLE_STEPS;
            if best.0 <= request.target || is_stuck || run.is_interrupted() {
                break;
            }
            if slope <= FLAT.0 && function.proximity > PROXIMITY.1 {
                function.proximity /= 10.0;
                let Some(relaxed) = function.probe(at.x, f64::INFINITY) else { break };
                at = relaxed;
            }
            values.push(at.value);
            let Some(next) = function.search(&at, length, values.fold(f64::max)) else { break };
            length = spectral_length(&at, &next, &mut shorts);
            at = next;
            idle_steps = if at.value < least { 0 } else { idle_steps + 1 };
            least = least.min(at.value);
            if at.infeasibility < best.0 {
                best = (at.infeasibility, at.x.clone());
            }
        }
        Ok(best.1)
    }
}

/// ABBmin1: the long length of Barzilai and Borwein, or the least of their recent short ones.
fn spectral_length(from: &Probe, to: &Probe, shorts: &mut Recent) -> f64 {
    let (mut step, mut change) = (to.x.clone(), to.gradient.clone());
    add_scaled(&mut step, -1.0, &from.x);
    add_scaled(&mut change, -1.0, &from.gradient);
    let curvature = dot(&step, &change);
    let length = if curvature > 0.0 {
        let (long, short) = (dot(&step, &step) / curvature, curvature / dot(&change, &change));
        shorts.push(short);
        if short < SHORT_SHARE * long { shorts.fold(f64::min) } else { long }
    } else {
        largest(&to.x).max(1.0) / largest(&to.gradient)
    };
    length.clamp(LENGTHS.0, LENGTHS.1)
}

#[derive(Default)]
struct Recent(VecDeque<f64>);

impl Recent {
    fn push(&mut self, value: f64) {
        self.0.truncate(MEMORY - 1);
        self.0.push_front(value);
    }

    fn fold(&self, pick: fn(f64, f64) -> f64) -> f64 {
        self.0.iter().copied().fold(f64::NAN, pick)
    }
}

/// The function of (6.1), with its slacks at their best values.
struct Proximal<'a> {
    problem: &'a mut dyn Smooth,
    request: Request<'a>,
    jacobian: CsMat<f64>,
    proximity: f64,
}

struct Probe {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    infeasibility: f64,
}

impl Proximal<'_> {
    /// Evaluates at `x`, unless the value is above `ceiling` or does not exist.
    fn probe(&mut self, x: Vec<f64>, ceiling: f64) -> Option<Probe> {
        let Request { from, limits, .. } = self.request;
        let (mut rows, mut gradient) = (from.rows.clone(), x.clone());
        self.problem.constraints(&x, &mut rows).ok()?;
        let residual = misses(&rows, limits);
        add_scaled(&mut gradient, -1.0, &from.x);
        let value = 0.5 * (dot(&residual, &residual) + self.proximity * dot(&gradient, &gradient));
        (value <= ceiling).then_some(())?;
        self.problem.jacobian(&x, &mut self.jacobian).ok()?;
        gradient.iter_mut().for_each(|entry| *entry *= self.proximity);
        Sparse(&self.jacobian).transpose_multiply_add(1.0, &residual, &mut gradient);
        Some(Probe { x, value, gradient, infeasibility: infeasibility(&rows, limits) })
    }

    /// The projection of a gradient step of this length.
    fn direction(&self, at: &Probe, length: f64) -> Vec<f64> {
        let entries = at.x.iter().zip(&at.gradient).zip(self.problem.bounds().iter());
        entries.map(|((x, slope), (l, u))| (-length * slope).clamp(l - x, u - x)).collect()
    }

    /// Backtracks until the value is sufficiently below `reference`, or the step vanishes.
    fn search(&mut self, at: &Probe, length: f64, reference: f64) -> Option<Probe> {
        let (direction, mut share) = (self.direction(at, length), 1.0);
        let slope = dot(&at.gradient, &direction);
        while share > 0.0 {
            let x = displaced(&at.x, share, &direction, self.problem.bounds());
            if x == at.x {
                break;
            }
            if let Some(next) = self.probe(x, reference + ARMIJO * share * slope) {
                return Some(next);
            }
            share /= 2.0;
        }
        None
    }
}
