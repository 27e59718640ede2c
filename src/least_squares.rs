//! Nonlinear least squares with equations: minimize ½‖F(x)‖² subject to c(x) = 0.
//!
//! ```
//! use karush::least_squares::{LeastSquaresProblem, Shape};
//! use karush::nonlinear::EvaluationError;
//! use karush::{Settings, Solver, Status};
//!
//! struct Rosenbrock;
//!
//! impl LeastSquaresProblem for Rosenbrock {
//!     fn shape(&self) -> Shape {
//!         Shape::new([-1.2, 1.0], 2, &[(0, 0), (0, 1), (1, 0)])
//!     }
//!
//!     fn residuals(&self, x: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
//!         values.copy_from_slice(&[10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]);
//!         Ok(())
//!     }
//!
//!     fn residual_jacobian(&self, x: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
//!         entries.copy_from_slice(&[-20.0 * x[0], 10.0, -1.0]);
//!         Ok(())
//!     }
//! }
//!
//! let solution = Solver::new(Settings::default()).solve_least_squares(&Rosenbrock)?;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x[0] - 1.0).abs() < 1e-7);
//! # Ok::<(), karush::Error>(())
//! ```
//!
//! A problem that is written for every [`Real`] type can go through a [`Cascade`] of precisions.

use karush_algorithms::Budget;
pub use karush_algorithms::least_squares::{
    Cascade, DoubleDouble, LeastSquaresProblem, Real, Refinement, Shape, Stage,
};
use karush_algorithms::least_squares::{Functions, LeastSquares, View};
use karush_algorithms::nonlinear::Driver;
use karush_core::nonlinear::Evaluator;

use crate::{Error, Registry, Settings, Solution, Solver, nonlinear};

const PROBLEM: &str = "a least-squares problem";

/// Solves one problem, as [`Solver::solve_least_squares`] does.
pub fn solve(problem: &dyn LeastSquaresProblem, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_least_squares(problem)
}

impl Solver {
    /// Solves a least-squares problem to a local optimum. See [`least_squares`](self).
    pub fn solve_least_squares(
        &mut self,
        problem: &dyn LeastSquaresProblem,
    ) -> Result<Solution, Error> {
        self.require_no_algorithm(PROBLEM)?;
        let functions = Functions::new(problem, self.settings())?;
        let mut solution =
            self.solve_by(&mut View::new(&functions), &mut LeastSquares(&functions))?;
        solution.statistics.evaluations = functions.counts();
        Ok(solution)
    }

    /// The same, in rising precision. The solution is the last point rounded to doubles, as the
    /// checker judges it, and the refinement has all its digits.
    ///
    /// The limits and the cancel flag hold. No monitor, stop test, formulation or backend is used.
    pub fn solve_cascade<P>(
        &mut self,
        problem: &P,
        cascade: Cascade,
    ) -> Result<(Solution, Refinement), Error>
    where
        P: LeastSquaresProblem<f32> + LeastSquaresProblem<f64> + LeastSquaresProblem<DoubleDouble>,
    {
        self.require_no_algorithm(PROBLEM)?;
        self.settings().validate()?;
        let functions = Functions::<f64>::new(problem, self.settings())?;
        let mut view = View::new(&functions);
        // A malformed start is refused now, and not after the work.
        Evaluator::new(&mut view)?;

        let (cancel, registry) = (self.cancel_flag(), Registry::default());
        let mut driver = Driver::new(Budget::new(self.settings(), &cancel, None), &registry);
        let mut refinement = cascade.run(problem, &mut driver)?;
        let mut solution = nonlinear::drive(driver, &mut view, None, &mut refinement)?;
        let evaluations = &mut solution.statistics.evaluations;
        *evaluations = functions.counts();
        refinement.stages.iter().for_each(|stage| *evaluations += stage.evaluations);
        Ok((solution, refinement))
    }
}
