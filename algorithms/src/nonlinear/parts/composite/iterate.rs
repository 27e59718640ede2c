//! A point of a problem with equations, and what the composite steps from it share.

use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{largest, norm};

use super::{Interrupt, Projection, Rounding, Split};
use crate::nonlinear::{Sample, Slopes, Smooth};

/// The rows span a gradient if they leave no more than this share of it.
const SPANNED: f64 = 1e-12;

/// A point with its derivatives and its least-squares multipliers.
#[non_exhaustive]
pub struct Iterate {
    /// x, f and c.
    pub sample: Sample,
    /// ∇f and J.
    pub slopes: Slopes,
    /// The means to solve with J.
    pub projection: Projection,
    /// The multipliers y, and the projected gradient ∇f − Jᵀy.
    pub split: Split,
    /// An iterative projection may leave the multipliers' residual at this share of the error in
    /// the optimality conditions.
    laxity: f64,
}

impl Iterate {
    /// Evaluates at `x`. An iterative projection may leave ‖J(∇f − Jᵀy)‖ at `laxity` times the
    /// largest entry of c and of ∇f − Jᵀy, here and at later points.
    pub fn new(
        problem: &mut dyn Smooth,
        x: Vec<f64>,
        (projection, laxity): (Projection, f64),
        interrupt: Interrupt,
    ) -> Result<Self, NonlinearError> {
        let sample = Sample::new(problem, x)?;
        let slopes = Slopes::new(problem, &sample.x)?;
        let mut iterate = Self { sample, slopes, projection, split: Split::default(), laxity };
        iterate.estimate(interrupt)?;
        Ok(iterate)
    }

    /// Moves to a point, and returns the one that it leaves. If the derivatives cannot be evaluated
    /// there, it stays and returns none.
    pub fn move_to(
        &mut self,
        problem: &mut dyn Smooth,
        sample: Sample,
        interrupt: Interrupt,
    ) -> Result<Option<(Sample, Slopes, Split)>, NonlinearError> {
        let mut slopes = self.slopes.clone();
        if slopes.evaluate(problem, &sample.x).is_err() {
            return Ok(None);
        }
        let sample = std::mem::replace(&mut self.sample, sample);
        let slopes = std::mem::replace(&mut self.slopes, slopes);
        let split = std::mem::take(&mut self.split);
        self.estimate(interrupt)?;
        Ok(Some((sample, slopes, split)))
    }

    /// x and y.
    pub fn point(&self) -> (&[f64], &[f64]) {
        (&self.sample.x, &self.split.multipliers)
    }

    /// ‖c‖.
    pub fn violation(&self) -> f64 {
        norm(&self.sample.rows)
    }

    /// Whether the rows leave nothing to optimize: they are no fewer than the variables, and no
    /// dependence among them shows in the projected gradient.
    pub fn is_determined(&self) -> bool {
        let (m, n) = self.slopes.jacobian.shape();
        let is_spanned = largest(&self.split.rest) <= SPANNED * largest(&self.slopes.gradient);
        m >= n && (is_spanned || (m == n && !self.projection.is_factored()))
    }

    /// The rounding error of the functions here.
    pub fn rounding(&self) -> Rounding {
        Rounding::new(&self.sample, &self.slopes, &self.split.multipliers)
    }

    fn estimate(&mut self, interrupt: Interrupt) -> Result<(), NonlinearError> {
        self.projection.update(&self.slopes.jacobian)?;
        let violation = largest(&self.sample.rows);
        let allowed = |rest: &[f64]| self.laxity * violation.max(largest(rest));
        self.split = self.projection.split(&self.slopes.gradient, &allowed, interrupt)?;
        Ok(())
    }
}
