//! The seam for restoring feasibility.

use karush_core::nonlinear::NonlinearError;
use karush_core::problem::Intervals;

use super::QuadraticSolver;
use crate::nonlinear::{Run, Sample, Smooth};

/// What a restoration is asked for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// Where it starts.
    pub from: &'a Sample,
    /// The limits on the rows.
    pub limits: Intervals<'a>,
    /// The violation to reach: the norm of the equations' misses plus that of the inequalities'.
    pub target: f64,
}

impl Request<'_> {
    /// Whether these values of the rows are good enough.
    pub fn is_met_by(&self, rows: &[f64]) -> bool {
        infeasibility(rows, self.limits) <= self.target
    }

    /// Has a restoration answer, and evaluates at its point, moved within the bounds. There is no
    /// answer if the functions do not exist there.
    ///
    /// # Panics
    /// If the point is not as long as the one it started from.
    pub fn put_to(
        self,
        restoration: &mut dyn Restoration,
        problem: &mut dyn Smooth,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Option<Sample>, NonlinearError> {
        let mut x = restoration.restore(problem, self, solver, run)?;
        assert_eq!(x.len(), self.from.x.len(), "a restoration must return every variable");
        super::project(&mut x, problem.bounds());
        Ok(Sample::new(problem, x).ok())
    }
}

/// Finds a point nearby that violates the rows by less. A closure from point to point is one.
///
/// The point is that of the method's [`Program`](crate::nonlinear::Program): it lacks the user's
/// fixed variables, and ends with the slacks, if there are any.
pub trait Restoration {
    /// A point that meets the request, or else the best one found. The methods' guarantees need its
    /// distance from the start to be at most a multiple of the violation there.
    fn restore(
        &mut self,
        problem: &mut dyn Smooth,
        request: Request,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Vec<f64>, NonlinearError>;
}

impl<F: FnMut(&[f64]) -> Vec<f64>> Restoration for F {
    fn restore(
        &mut self,
        _: &mut dyn Smooth,
        request: Request,
        _: &mut dyn QuadraticSolver,
        _: &mut Run,
    ) -> Result<Vec<f64>, NonlinearError> {
        Ok(self(&request.from.x))
    }
}

/// How far each row is above its limits, which is negative if it is below them.
pub fn misses(rows: &[f64], limits: Intervals) -> Vec<f64> {
    rows.iter().zip(limits.iter()).map(|(row, (l, u))| row - row.clamp(l, u)).collect()
}

/// φ, the Euclidean norm of the equations' misses plus that of the inequalities'.
pub fn infeasibility(rows: &[f64], limits: Intervals) -> f64 {
    let mut squares = [0.0, 0.0];
    for (row, (lower, upper)) in rows.iter().zip(limits.iter()) {
        squares[usize::from(lower < upper)] += (row - row.clamp(lower, upper)).powi(2);
    }
    squares[0].sqrt() + squares[1].sqrt()
}
