//! Block coordinate descent, for problems whose variables fall into blocks with sets of their own.
//! A set may be nonconvex or in several pieces, and a block can jump from one piece to another.
//!
//! ```
//! use karush::blocks::{BlockObjective, Descent, Patch, Union};
//! use karush::nonlinear::EvaluationError;
//! use karush::{Settings, Solver};
//!
//! /// (x₀ − x₁)², where each variable is a block.
//! struct Gap;
//!
//! impl BlockObjective for Gap {
//!     fn value(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
//!         Ok((x[0] - x[1]).powi(2))
//!     }
//!
//!     fn gradient(&mut self, block: usize, x: &[f64], out: &mut [f64]) -> Result<(), EvaluationError> {
//!         out[0] = 2.0 * (x[block] - x[1 - block]);
//!         Ok(())
//!     }
//! }
//!
//! let apart = Union::new([Patch::new([(0.0, 1.0)]), Patch::new([(4.0, 5.0)])]).unwrap();
//! let (far, mut gap) = (Patch::new([(6.0, 9.0)]), Gap);
//! let mut descent = Descent::new(&mut gap, vec![&apart, &far]);
//! let outcome = Solver::new(Settings::default()).solve_blocks(&mut descent, &[0.5, 8.0])?;
//! assert_eq!((outcome.x, outcome.patches), (vec![5.0, 6.0], vec![1, 0]));
//! # Ok::<(), karush::Error>(())
//! ```

use karush_algorithms::blocks::OwnSolver;
pub use karush_algorithms::blocks::{
    BlockError, BlockModel, BlockObjective, BlockSet, BlockSolver, Descent, Order, Parameters,
    Patch, Solution, Union, Update,
};
use karush_core::newton::Curvature;

use crate::solution::refusal_warning;
use crate::{Error, Solver};

impl Solver {
    /// Descends from a feasible start, within this solver's limits. See [`blocks`](self).
    pub fn solve_blocks(
        &mut self,
        descent: &mut Descent,
        start: &[f64],
    ) -> Result<Solution, Error> {
        self.require_no_algorithm("a block problem")?;
        let mut driver = self.driver()?;
        let (settings, registry) = (driver.budget.settings(), driver.registry);
        if settings.formulation.is_some() || settings.backend.is_some() {
            registry.candidates(
                settings.formulation.as_deref(),
                settings.backend.as_deref(),
                Curvature::Indefinite,
            )?;
        }
        let mut own = OwnSolver::new(registry, &driver.budget);
        let mut solution = descent.run(start, &mut driver.budget, &mut own)?;
        solution.warnings.extend(refusal_warning(solution.status, own.refusal));
        Ok(solution)
    }
}
