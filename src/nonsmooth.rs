//! Sparse solutions: min f(x) + h(x) within bounds, where h may be neither smooth nor convex.
//!
//! ```
//! use karush::nonlinear::Model;
//! use karush::nonsmooth::{Norm, Sparsity};
//! use karush::{Settings, Solver};
//!
//! let mut model = Model::new();
//! let [a, b] = [1.0, 1.0].map(|start| model.variable(-5.0..=5.0, start));
//! model.minimize((a - 2.0).pow(2) + (b - 0.1).pow(2));
//! let sparsity = Sparsity::from(Norm::L1(1.0));
//! let solution = Solver::new(Settings::default()).solve_regularized(&mut model, &sparsity)?;
//! assert!((solution.x[0] - 1.5).abs() < 1e-7 && solution.x[1] == 0.0);
//! # Ok::<(), karush::Error>(())
//! ```

pub use karush_core::nonsmooth::{Norm, Parabola, Regularizer, Sparsity};

use crate::defaults::NONSMOOTH_ALGORITHM;
use crate::nonlinear::{self, NonlinearProblem};
use crate::{Error, Solution, Solver};

impl Solver {
    /// Minimizes a problem's objective plus this regularizer, in place of any that the settings
    /// name. See [`nonsmooth`](self).
    pub fn solve_regularized(
        &mut self,
        problem: &mut dyn NonlinearProblem,
        regularizer: &dyn Regularizer,
    ) -> Result<Solution, Error> {
        let mut method = self.nonlinear_method(NONSMOOTH_ALGORITHM)?;
        nonlinear::drive(self.driver()?, problem, Some(regularizer), &mut *method)
    }
}
