//! The quadratic subproblem, and the seam for its solvers.

use karush_core::nonlinear::NonlinearError;
use karush_core::operator::{self, Operator, Sparse, Symmetric};
use karush_core::problem::Intervals;
use karush_core::vector::{add_scaled, dot, largest};
use sprs::CsMat;

use super::ActiveSet;
use super::region::{displaced, room};
use crate::nonlinear::Run;

/// Minimize q(p) = gᵀp + ½pᵀ(H + R)p subject to Ap = b and bounds on p. It need not be convex.
///
/// With a softness D > 0, the term ‖Ap − b‖²/2D takes the place of the equations.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic<'a> {
    /// g.
    pub gradient: &'a [f64],
    /// The upper triangle of H, by columns.
    pub hessian: &'a CsMat<f64>,
    /// The diagonal of R.
    pub diagonal: &'a [f64],
    /// A, by columns. Its rows may be dependent.
    pub jacobian: &'a CsMat<f64>,
    /// b.
    pub targets: &'a [f64],
    /// D.
    pub softness: f64,
    /// The limits on p, which may be equal.
    pub bounds: Intervals<'a>,
}

impl Quadratic<'_> {
    /// (H + R)p.
    pub fn curvature_times(&self, p: &[f64]) -> Vec<f64> {
        let mut product: Vec<_> = self.diagonal.iter().zip(p).map(|(r, p)| r * p).collect();
        Symmetric(self.hessian).multiply_add(1.0, p, &mut product);
        product
    }

    /// q(p).
    pub fn value(&self, p: &[f64]) -> f64 {
        dot(self.gradient, p) + 0.5 * dot(p, &self.curvature_times(p))
    }

    /// ∇q(p) − Aᵀy. At a solution these are the multipliers of the bounds.
    pub fn reduced_gradient(&self, p: &[f64], y: &[f64]) -> Vec<f64> {
        let mut gradient = self.curvature_times(p);
        add_scaled(&mut gradient, 1.0, self.gradient);
        Sparse(self.jacobian).transpose_multiply_add(-1.0, y, &mut gradient);
        gradient
    }

    /// b − Ap.
    pub fn shortfall(&self, p: &[f64]) -> Vec<f64> {
        let mut shortfall = self.targets.to_vec();
        Sparse(self.jacobian).multiply_add(-1.0, p, &mut shortfall);
        shortfall
    }

    /// The minimizer of q along a direction of descent from `p`, within finite bounds.
    pub fn cauchy_point(&self, p: &[f64], direction: &[f64]) -> Vec<f64> {
        let bent = self.curvature_times(direction);
        let slope = dot(self.gradient, direction) + dot(&bent, p);
        ray_minimum(p, direction, (slope, dot(&bent, direction)), self.bounds)
    }
}

/// Where a solver of a [`Quadratic`] stopped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Minimizer {
    /// p, within its bounds.
    pub step: Vec<f64>,
    /// y, one per row, such that ∇q − Aᵀy vanishes where no bound is active.
    pub multipliers: Vec<f64>,
    /// Why it stopped.
    pub termination: Termination,
}

impl Minimizer {
    /// Puts a solver's answer together.
    pub fn new(step: Vec<f64>, multipliers: Vec<f64>, termination: Termination) -> Self {
        Self { step, multipliers, termination }
    }
}

/// Why a solver of a [`Quadratic`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// The first-order conditions hold.
    Solved,
    /// No point within the bounds satisfies the rows.
    Inconsistent,
    /// q has no lower bound.
    Unbounded,
    /// It ran out of steps or time.
    Unfinished,
}

/// Finds a local minimizer of a [`Quadratic`].
pub trait QuadraticSolver {
    /// Forgets what it has kept, before a new run.
    fn reset(&mut self) {}

    /// Starts from `step`, which is within the bounds, and from estimates of the multipliers. If
    /// `step` satisfies the rows, the answer should too, with no greater q, however it ends.
    fn solve(
        &mut self,
        problem: &Quadratic,
        step: &[f64],
        multipliers: &[f64],
        run: &mut Run,
    ) -> Result<Minimizer, NonlinearError>;

    /// Whether H + R is positive definite on the null space of A, whatever the bounds.
    fn is_convex(&mut self, problem: &Quadratic, run: &mut Run) -> Result<bool, NonlinearError> {
        ActiveSet::default().is_convex(problem, run)
    }
}

/// Minimize M(p) = ½‖Ap + c‖² within bounds on p.
#[derive(Clone, Copy, Debug)]
pub struct LeastSquares<'a> {
    /// A, by columns.
    pub jacobian: &'a CsMat<f64>,
    /// c.
    pub rows: &'a [f64],
    /// The limits on p, which admit zero.
    pub bounds: Intervals<'a>,
}

impl LeastSquares<'_> {
    /// Ap.
    pub fn change(&self, p: &[f64]) -> Vec<f64> {
        operator::times(self.jacobian, p)
    }

    /// M(0) − M(p), without the cancellation of a subtraction.
    pub fn reduction(&self, p: &[f64]) -> f64 {
        let change = self.change(p);
        -dot(self.rows, &change) - 0.5 * dot(&change, &change)
    }

    /// The projection of −∇M(0) on the bounds.
    pub fn steepest_descent(&self) -> Vec<f64> {
        let mut direction = vec![0.0; self.jacobian.cols()];
        Sparse(self.jacobian).transpose_multiply_add(-1.0, self.rows, &mut direction);
        super::project(&mut direction, self.bounds);
        direction
    }

    /// The minimizer of M along a direction of descent from zero.
    pub fn cauchy_point(&self, direction: &[f64]) -> Vec<f64> {
        let (origin, change) = (vec![0.0; direction.len()], self.change(direction));
        let terms = (dot(self.rows, &change), dot(&change, &change));
        ray_minimum(&origin, direction, terms, self.bounds)
    }

    /// Minimizes M(p) + ½σ‖p‖² for a `regularization` σ > 0, without forming AᵀA.
    pub fn solve(
        &self,
        regularization: f64,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Vec<f64>, NonlinearError> {
        let (m, n) = self.jacobian.shape();
        // The objective is scaled so that R is as large as A, which makes its entries good pivots.
        let (size, zeros) =
            (largest(self.jacobian.data()).max(regularization.sqrt()), vec![0.0; n]);
        let problem = Quadratic {
            gradient: &zeros,
            hessian: &operator::zero(n),
            diagonal: &vec![size; n],
            jacobian: self.jacobian,
            targets: &self.rows.iter().map(|row| -row).collect::<Vec<_>>(),
            softness: regularization / size,
            bounds: self.bounds,
        };
        Ok(solver.solve(&problem, &zeros, &vec![0.0; m], run)?.step)
    }
}

fn ray_minimum(
    from: &[f64],
    direction: &[f64],
    (slope, curvature): (f64, f64),
    bounds: Intervals,
) -> Vec<f64> {
    let free_length = if curvature > 0.0 { -slope / curvature } else { f64::MAX };
    let length = if slope < 0.0 { free_length.min(room(from, direction, bounds)) } else { 0.0 };
    displaced(from, length, direction, bounds)
}
