//! An iterate of the barrier problem: min f − μ Σ ln s subject to c = 0.

use karush_core::nonlinear::EvaluationError;
use karush_core::vector::{dot, largest};

use crate::nonlinear::parts::{Boundary, Merit};
use crate::nonlinear::{Sample, Slopes, Smooth};

/// κd. The barrier of a lone bound also has this slope, which keeps x from running away from it.
const DAMPING: f64 = 1e-5;
/// κΣ. A multiplier stays within this factor of μ/s.
const WIDEST_DEVIATION: f64 = 1e10;
/// A slack variable is reset only if it keeps this share of its distance to each limit.
const KEPT_DISTANCE: f64 = 0.5;
/// Multipliers whose mean is above this scale the errors down.
const LARGE_MULTIPLIER: f64 = 100.0;

#[derive(Clone, Debug)]
pub struct State {
    pub sample: Sample,
    /// The distance s to each bound.
    pub slacks: Vec<f64>,
    pub y: Vec<f64>,
    /// One multiplier per bound.
    pub z: Vec<f64>,
    /// The barrier term for μ = 1.
    barrier: f64,
}

/// How far an iterate is from the central path.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    pub dual: f64,
    pub primal: f64,
    /// The least and greatest complementarity products.
    products: (f64, f64),
    multiplier_scale: f64,
}

impl Errors {
    /// E_μ, the error in the optimality conditions of the barrier problem.
    pub fn at(self, mu: f64) -> f64 {
        let off_centre = (mu - self.products.0).max(self.products.1 - mu).max(0.0);
        self.dual.max(self.primal).max(off_centre / self.multiplier_scale)
    }
}

impl State {
    pub fn new(sample: Sample, boundary: &Boundary, y: Vec<f64>, z: Vec<f64>) -> Self {
        let slacks = boundary.slacks(&sample.x);
        Self { barrier: barrier_term(boundary, &slacks), sample, slacks, y, z }
    }

    /// Moves to the primal point `from + length · step`, and evaluates there.
    pub fn place(
        &mut self,
        problem: &mut dyn Smooth,
        boundary: &Boundary,
        (from, length, step): (&Self, f64, &[f64]),
    ) -> Result<(), EvaluationError> {
        self.sample.x.copy_from_slice(&from.sample.x);
        self.slacks.copy_from_slice(&from.slacks);
        boundary.advance(&mut self.sample.x, &mut self.slacks, length, step);
        self.sample.evaluate(problem)?;
        self.reset_slacks(problem, boundary);
        self.barrier = barrier_term(boundary, &self.slacks);
        Ok(())
    }

    /// Sets each slack variable to its row's value, unless that takes it much nearer to a limit.
    /// Otherwise the curvature of an inequality that is far from active would count as violation.
    fn reset_slacks(&mut self, problem: &dyn Smooth, boundary: &Boundary) {
        let (first, rows) = (problem.decision_count(), problem.slack_rows());
        let mut place = boundary.bounds.partition_point(|bound| bound.variable < first);
        for (bounds, &row) in
            boundary.bounds[place..].chunk_by(|a, b| a.variable == b.variable).zip(rows)
        {
            let (slacks, change) =
                (&mut self.slacks[place..][..bounds.len()], self.sample.rows[row]);
            if bounds
                .iter()
                .zip(&*slacks)
                .all(|(bound, s)| s + bound.sign * change >= KEPT_DISTANCE * s)
            {
                bounds.iter().zip(slacks).for_each(|(bound, s)| *s += bound.sign * change);
                self.sample.x[bounds[0].variable] += change;
                self.sample.rows[row] = 0.0;
            }
            place += bounds.len();
        }
    }

    /// θ = ‖c‖₁ and φ.
    pub fn merit(&self, mu: f64) -> Merit {
        let violation = self.sample.rows.iter().map(|row| row.abs()).sum();
        Merit { violation, objective: self.sample.objective + mu * self.barrier }
    }

    /// The derivative of φ along a step.
    pub fn slope(&self, slopes: &Slopes, boundary: &Boundary, mu: f64, step: &[f64]) -> f64 {
        let bounds = self.slacks.iter().zip(&boundary.is_alone).zip(boundary.changes(step));
        let of_barrier =
            bounds.map(|((s, &is_alone), change)| change * (damping(is_alone) - 1.0 / s));
        dot(&slopes.gradient, step) + mu * of_barrier.sum::<f64>()
    }

    /// The mean complementarity product, which is zero without bounds.
    pub fn mean_product(&self) -> f64 {
        dot(&self.slacks, &self.z) / self.z.len().max(1) as f64
    }

    /// Overwrites `residual` with ∇f − Jᵀy − Eᵀz, and measures the iterate.
    pub fn errors(&self, slopes: &Slopes, boundary: &Boundary, residual: &mut [f64]) -> Errors {
        slopes.lagrangian_gradient(&self.y, residual);
        boundary.add_pull(-1.0, &self.z, residual);
        let scale =
            |sum: f64, count: usize| (sum / count.max(1) as f64 / LARGE_MULTIPLIER).max(1.0);
        let (sum_y, sum_z) = (self.y.iter().map(|y| y.abs()).sum::<f64>(), self.z.iter().sum());
        let products = self.slacks.iter().zip(&self.z).map(|(s, z)| s * z);
        Errors {
            dual: largest(residual) / scale(sum_y + sum_z, self.y.len() + self.z.len()),
            primal: largest(&self.sample.rows),
            products: products
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), product| {
                    (least.min(product), most.max(product))
                }),
            multiplier_scale: scale(sum_z, self.z.len()),
        }
    }

    /// Keeps Z/S near μ/S², the Hessian of the barrier.
    pub fn safeguard_multipliers(&mut self, mu: f64) {
        for (z, s) in self.z.iter_mut().zip(&self.slacks) {
            *z = z.min(WIDEST_DEVIATION * mu / s).max(mu / (WIDEST_DEVIATION * s));
        }
    }
}

pub fn damping(is_alone: bool) -> f64 {
    if is_alone { DAMPING } else { 0.0 }
}

/// Σ (κd s − ln s), with one logarithm for several distances where their product cannot overflow.
fn barrier_term(boundary: &Boundary, slacks: &[f64]) -> f64 {
    let logarithm = |group: &[f64]| match group.iter().product::<f64>() {
        product if product.is_normal() => product.ln(),
        _ => group.iter().map(|s| s.ln()).sum(),
    };
    let lone = slacks.iter().zip(&boundary.is_alone).map(|(s, &is_alone)| damping(is_alone) * s);
    lone.sum::<f64>() - slacks.chunks(8).map(logarithm).sum::<f64>()
}
