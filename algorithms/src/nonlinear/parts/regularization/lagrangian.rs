//! What the outer and inner loops ask of a problem.

use std::rc::Rc;

use karush_core::nonlinear::{EvaluationError, NonlinearError};

use super::{Real, length, moved};
use crate::nonlinear::Progress;

type Evaluation<T> = Result<T, EvaluationError>;

/// The Lagrangian f − yᵀc of a problem with equations, and the Newton steps on it.
///
/// If f is ½‖F‖², the residuals are also variables r of their own. Otherwise F and r are empty.
pub trait Lagrangian<T: Real> {
    /// What is kept of the first derivatives at a point.
    type Slopes;

    /// The functions at `x`.
    fn values(&mut self, x: &[T]) -> Evaluation<Values<T>>;

    /// Their first derivatives.
    fn slopes(&mut self, x: &[T]) -> Evaluation<Self::Slopes>;

    /// ∇f, with `r` in the place of F.
    fn objective_gradient(&self, slopes: &Self::Slopes, r: &[T]) -> Vec<T>;

    /// Jᵀ times `weights`.
    fn pull(&mut self, slopes: &Self::Slopes, weights: &[T]) -> Evaluation<Vec<T>>;

    /// The δ and ε of the outer iteration from `at`, given the δ that the last one left.
    fn target(&mut self, at: &Iterate<T, Self::Slopes>, last_delta: Option<f64>) -> Target;

    /// The Newton step from `at` whose last block row is JΔx + δΔy = −`rows`.
    fn step(
        &mut self,
        at: &Iterate<T, Self::Slopes>,
        rows: &[T],
        delta: f64,
        must_descend: bool,
    ) -> Result<Step<T>, NonlinearError>;

    /// Sees each move, from which a quasi-Newton matrix may learn.
    fn learn(
        &mut self,
        _from: &Iterate<T, Self::Slopes>,
        _to: &Iterate<T, Self::Slopes>,
    ) -> Evaluation<()> {
        Ok(())
    }

    /// Sees each iterate, and says whether to go on. An inner one has a dual step of zero.
    fn continues(&mut self, at: &Iterate<T, Self::Slopes>, progress: Progress) -> bool;
}

/// The parameters of one outer iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    /// δ, the inverse of the penalty.
    pub delta: f64,
    /// ε, by which the error may exceed its share of the last one.
    pub slack: f64,
}

/// The functions at a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Values<T> {
    /// f.
    pub objective: T,
    /// F.
    pub residuals: Vec<T>,
    /// c.
    pub rows: Vec<T>,
}

/// A Newton step.
#[derive(Clone, Debug, PartialEq)]
pub struct Step<T> {
    /// Δx.
    pub x: Vec<T>,
    /// Δr.
    pub r: Vec<T>,
    /// Δy.
    pub y: Vec<T>,
    /// The weight ρ of the merit function's proximal term, if it has one.
    pub proximal_weight: f64,
    /// Whether Δx is known to lead down the merit function.
    pub descends: bool,
}

/// A point w = (x, r, y), and what is known there.
#[derive(Debug)]
pub struct Iterate<T, S> {
    /// The variables.
    pub x: Vec<T>,
    /// The residuals as variables, which differ from F after a full step.
    pub r: Vec<T>,
    /// The multipliers.
    pub y: Vec<T>,
    /// The functions at x.
    pub values: Values<T>,
    /// Their derivatives.
    pub slopes: Rc<S>,
    /// ∇ₓL(w).
    pub gradient: Vec<T>,
}

impl<T: Real, S> Iterate<T, S> {
    /// The point with r = F(x), where the functions have these values.
    pub fn new(
        problem: &mut impl Lagrangian<T, Slopes = S>,
        (x, values): (Vec<T>, Values<T>),
        y: Vec<T>,
    ) -> Evaluation<Self> {
        let (r, slopes) = (values.residuals.clone(), Rc::new(problem.slopes(&x)?));
        Self { x, r, y, values, slopes, gradient: Vec::new() }.completed(problem)
    }

    /// The same x, with r = F(x) and these multipliers.
    pub fn with_multipliers(
        &self,
        problem: &mut impl Lagrangian<T, Slopes = S>,
        y: Vec<T>,
    ) -> Evaluation<Self> {
        let (x, values, slopes) = (self.x.clone(), self.values.clone(), Rc::clone(&self.slopes));
        let r = values.residuals.clone();
        Self { x, r, y, values, slopes, gradient: Vec::new() }.completed(problem)
    }

    /// w + Δw, if the functions can be evaluated there and its error is within `bound`.
    pub fn extrapolated(
        &self,
        problem: &mut impl Lagrangian<T, Slopes = S>,
        step: &Step<T>,
        bound: f64,
    ) -> Option<Self> {
        let one = T::of(1.0);
        let x = moved(&self.x, one, &step.x);
        let values = problem.values(&x).ok().filter(|values| length(&values.rows) <= bound)?;
        let slopes = Rc::new(problem.slopes(&x).ok()?);
        let (r, y) = (moved(&self.r, one, &step.r), moved(&self.y, one, &step.y));
        let next = Self { x, r, y, values, slopes, gradient: Vec::new() }.completed(problem);
        next.ok().filter(|next| next.error() <= bound)
    }

    /// ‖∇ₓL‖.
    pub fn dual_error(&self) -> f64 {
        length(&self.gradient)
    }

    /// ‖c‖.
    pub fn primal_error(&self) -> f64 {
        length(&self.values.rows)
    }

    /// ‖∇ₓL‖ + ‖F − r‖ + ‖c‖.
    pub fn error(&self) -> f64 {
        let mismatch = moved(&self.values.residuals, T::of(-1.0), &self.r);
        self.dual_error() + length(&mismatch) + self.primal_error()
    }

    fn completed(mut self, problem: &mut impl Lagrangian<T, Slopes = S>) -> Evaluation<Self> {
        let pull = problem.pull(&self.slopes, &self.y)?;
        let gradient = problem.objective_gradient(&self.slopes, &self.r);
        self.gradient = moved(&gradient, T::of(-1.0), &pull);
        Ok(self)
    }
}
