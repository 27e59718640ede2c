//! Least squares with the Jacobian: multipliers, shortest steps and projections.

use karush_core::backend::LinearError;
use karush_core::newton::{Curvature, LinearWork, NewtonSolver};
use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{add_scaled, largest, norm, scaled};
use sprs::CsMat;

use super::craig::Craig;
use super::factored::Factored;
use super::{Interrupt, NullSpace};
use crate::nonlinear::Run;

/// Conjugate gradients leave ‖Ju‖ at this share of a projection ‖u‖.
const TANGENCY: f64 = 1e-10;
/// A projection below this share of its argument has lost digits, and is projected again.
const CANCELLED: f64 = 1e-3;

/// A vector g as u + Jᵀy.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// u. If Ju = 0, it is the projection of g on the null space.
    pub rest: Vec<f64>,
    /// y, which then holds the least-squares multipliers.
    pub multipliers: Vec<f64>,
}

/// A Jacobian J, and the means to solve
///
/// ```text
/// ⎡ I  Jᵀ ⎤ ⎡u⎤   ⎡g⎤
/// ⎣ J  0  ⎦ ⎣y⎦ = ⎣r⎦
/// ```
///
/// Dependent rows are allowed. As a [`NullSpace`] it is the projector I − Jᵀ(JJᵀ)⁻¹J.
pub struct Projection {
    jacobian: CsMat<f64>,
    solver: Solver,
}

enum Solver {
    Factored(Box<Factored>),
    Iterative(Craig),
}

impl Projection {
    /// Solves through a formulation and a backend, for Jacobians with this pattern. With K2 that is
    /// the matrix above, and with K1 it is JJᵀ.
    pub fn factored(
        solver: NewtonSolver,
        pattern: CsMat<f64>,
        threads: usize,
    ) -> Result<Self, LinearError> {
        if pattern.rows() == 0 {
            return Ok(Self::iterative(pattern, None));
        }
        let solver = Solver::Factored(Box::new(Factored::new(solver, &pattern, threads)?));
        Ok(Self { jacobian: pattern, solver })
    }

    /// The same with the pair that a run's settings name. The matrix needs no pivoting, which dense
    /// columns of J can make very slow, so any pair for convex problems suits.
    pub fn of_run(run: &mut Run, pattern: CsMat<f64>) -> Result<Self, NonlinearError> {
        let solver = run.newton_solver(Curvature::Convex)?;
        Ok(Self::factored(solver, pattern, run.settings().threads)?)
    }

    /// Solves by conjugate gradients on JJᵀ, which is never formed. With a `bandwidth`, that many
    /// of its diagonals on each side of the main one precondition them.
    pub fn iterative(pattern: CsMat<f64>, bandwidth: Option<usize>) -> Self {
        Self { jacobian: pattern, solver: Solver::Iterative(Craig::new(bandwidth)) }
    }

    /// Takes in a Jacobian, and does the work that all solves with it share.
    pub fn update(&mut self, jacobian: &CsMat<f64>) -> Result<(), LinearError> {
        self.jacobian.data_mut().copy_from_slice(jacobian.data());
        match &mut self.solver {
            Solver::Factored(solver) => solver.factor(jacobian)?,
            Solver::Iterative(solver) => solver.prepare(jacobian),
        }
        Ok(())
    }

    /// The Jacobian last taken in.
    pub fn jacobian(&self) -> &CsMat<f64> {
        &self.jacobian
    }

    /// Whether it solves by factors, and so to rounding error.
    pub fn is_factored(&self) -> bool {
        matches!(self.solver, Solver::Factored(_))
    }

    /// The work done since it was last taken.
    pub fn take_work(&mut self) -> LinearWork {
        match &mut self.solver {
            Solver::Factored(solver) => solver.take_work(),
            Solver::Iterative(solver) => std::mem::take(&mut solver.work),
        }
    }

    /// The projection u of a gradient, and its multipliers. Conjugate gradients may leave ‖Ju‖ at
    /// `allowed(u)`.
    pub fn split(
        &mut self,
        gradient: &[f64],
        allowed: &dyn Fn(&[f64]) -> f64,
        interrupt: Interrupt,
    ) -> Result<Split, LinearError> {
        let zeros = vec![0.0; self.jacobian.rows()];
        let mut split = self.solve((gradient, &zeros), allowed, interrupt)?;
        if largest(&split.rest) < CANCELLED * largest(gradient) {
            let again = self.solve((&split.rest, &zeros), allowed, interrupt)?;
            add_scaled(&mut split.multipliers, 1.0, &again.multipliers);
            split.rest = again.rest;
        }
        Ok(split)
    }

    /// The same, as accurately as a tangent step needs.
    pub fn split_finely(&mut self, g: &[f64], interrupt: Interrupt) -> Result<Split, LinearError> {
        self.split(g, &|rest| TANGENCY * norm(rest), interrupt)
    }

    /// The shortest v with c + Jv = 0. Conjugate gradients may leave ‖c + Jv‖ at `allowed`.
    pub fn cancel(
        &mut self,
        rows: &[f64],
        allowed: f64,
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, LinearError> {
        let zeros = vec![0.0; self.jacobian.cols()];
        Ok(self.solve((&zeros, &scaled(-1.0, rows)), &|_| allowed, interrupt)?.rest)
    }

    fn solve(
        &mut self,
        sides: (&[f64], &[f64]),
        allowed: &dyn Fn(&[f64]) -> f64,
        interrupt: Interrupt,
    ) -> Result<Split, LinearError> {
        match &mut self.solver {
            Solver::Factored(solver) => solver.solve(sides),
            Solver::Iterative(solver) => solver.solve(&self.jacobian, sides, allowed, interrupt),
        }
    }
}

impl NullSpace for Projection {
    fn dimension(&self) -> usize {
        self.jacobian.cols().saturating_sub(self.jacobian.rows())
    }

    fn project(
        &mut self,
        gradient: &mut [f64],
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, LinearError> {
        let mut rest = self.split_finely(gradient, interrupt)?.rest;
        // What rounding alone has left points anywhere, and must not be followed.
        if largest(&rest) <= f64::EPSILON * largest(gradient) {
            rest.fill(0.0);
        }
        gradient.copy_from_slice(&rest);
        Ok(rest)
    }
}
