//! The method in any precision, with the constants of section 5.1.

use karush_core::backend::LinearError;
use karush_core::nonlinear::{EvaluationError, NonlinearError};

use super::functions::Jacobians;
use super::{Functions, Real};
use crate::nonlinear::parts::regularization::{
    self, Iterate, Lagrangian, Rules, Step, Target, Values, inner_product, length, moved,
};
use crate::nonlinear::{Ending, Progress};

/// Each δ is at most this share of the last, which starts at 1.
const DELTA_SHARE: f64 = 0.1;
/// The first ε. It then aims at this many times δ, but shrinks by a factor between these two.
const SLACK: f64 = 1e3;
const SLACK_SHARES: (f64, f64) = (0.9, 0.99);
const BACKTRACKING: f64 = 0.25;
/// κ⁻, κ⁺ and the most that κ⁺⁺ can be.
const RHO_DECAY: f64 = 1.0 / 3.0;
const RHO_GROWTH: f64 = 8.0;
const RHO_FIRST_GROWTH: f64 = 100.0;
/// The multipliers from CGLS are only an estimate, and not worth more iterations than this.
const MOST_CGLS_ITERATIONS: usize = 500;

pub(super) type At<T> = Iterate<T, Jacobians<T>>;

/// Who solves the linear systems and judges the iterates.
pub(super) trait Host<T: Real> {
    /// The solution of `[−(H + ρI) Aᵀ Bᵀ; A I 0; B 0 δI]` for a right-hand side, unless the matrix
    /// is singular or has other than n negative eigenvalues.
    fn solve(
        &mut self,
        matrices: (&[T], &Jacobians<T>),
        shifts: (f64, f64),
        right_side: &[T],
    ) -> Result<Option<Vec<T>>, LinearError>;

    /// The error that is aimed at.
    fn tolerance(&self) -> f64;

    /// Sees an iterate, and says whether to go on.
    fn continues(&mut self, at: &At<T>, progress: Progress) -> bool;

    /// Sees a point that is no iterate, and says whether it is a solution.
    fn accepts(&mut self, at: &At<T>) -> bool;
}

/// Solves from `x`, and from the multipliers `y` if there are any.
pub(super) fn solve<T: Real>(
    functions: &Functions<T>,
    host: &mut dyn Host<T>,
    (x, y): (Vec<T>, Option<Vec<T>>),
) -> Result<Ending, NonlinearError> {
    let mut newton = Newton { functions, host, slack: SLACK, last_rho: 0.0 };
    let values = functions.values(&x)?;
    let y = match y {
        Some(y) => y,
        None => multipliers(functions, &functions.jacobians(&x)?, &values.residuals),
    };
    let at = Iterate::new(&mut newton, (x, values), y)?;
    if !newton.continues(&at, Progress::default()) {
        return Ok(Ending::Finished);
    }
    let (armijo, least_delta) = (T::EPSILON.powf(0.25), T::EPSILON.sqrt());
    let rules = Rules { armijo, backtracking: BACKTRACKING, least_delta, safeguards: true };
    regularization::solve(&mut newton, at, rules)
}

struct Newton<'a, T: Real> {
    functions: &'a Functions<'a, T>,
    host: &'a mut dyn Host<T>,
    slack: f64,
    /// The last ρ that was not zero.
    last_rho: f64,
}

impl<T: Real> Newton<'_, T> {
    /// The values of ρ that Algorithm 5.1 tries.
    fn shifts(&self) -> impl Iterator<Item = f64> + use<T> {
        let (first, growth) = match self.last_rho > 0.0 {
            true => ((RHO_DECAY * self.last_rho).max(T::EPSILON.sqrt()), RHO_GROWTH),
            false => (T::EPSILON.cbrt(), RHO_FIRST_GROWTH.min(2.0 * f64::from(T::BITS))),
        };
        let rising = std::iter::successors(Some(first), move |rho| Some(growth * rho));
        std::iter::once(0.0).chain(rising.take_while(|&rho| rho <= T::EPSILON.powi(-2)))
    }

    /// Whether F and c are small, and least-squares multipliers make x a solution.
    fn has_small_residual_exit(&mut self, at: &At<T>) -> bool {
        length(&at.values.residuals).max(at.primal_error()) <= self.host.tolerance().sqrt() && {
            let y = multipliers(self.functions, &at.slopes, &at.values.residuals);
            at.with_multipliers(self, y).is_ok_and(|settled| self.host.accepts(&settled))
        }
    }
}

impl<T: Real> Lagrangian<T> for Newton<'_, T> {
    type Slopes = Jacobians<T>;

    fn values(&mut self, x: &[T]) -> Result<Values<T>, EvaluationError> {
        self.functions.values(x)
    }

    fn slopes(&mut self, x: &[T]) -> Result<Jacobians<T>, EvaluationError> {
        self.functions.jacobians(x)
    }

    fn objective_gradient(&self, slopes: &Jacobians<T>, r: &[T]) -> Vec<T> {
        self.functions.gradient(slopes, r)
    }

    fn pull(&mut self, slopes: &Jacobians<T>, weights: &[T]) -> Result<Vec<T>, EvaluationError> {
        Ok(self.functions.pull(slopes, weights))
    }

    fn target(&mut self, at: &At<T>, last_delta: Option<f64>) -> Target {
        let ceiling = DELTA_SHARE * last_delta.unwrap_or(1.0);
        let (delta, slack) = (ceiling.min(at.error()).max(T::EPSILON.sqrt()), self.slack);
        self.slack = (SLACK * delta).clamp(SLACK_SHARES.0 * slack, SLACK_SHARES.1 * slack);
        Target { delta, slack }
    }

    fn step(
        &mut self,
        at: &At<T>,
        rows: &[T],
        delta: f64,
        _: bool,
    ) -> Result<Step<T>, NonlinearError> {
        let hessian = self.functions.hessian(&at.x, &at.r, &at.y)?;
        let mut right_side = at.gradient.clone();
        right_side.extend(moved(&at.r, T::of(-1.0), &at.values.residuals));
        right_side.extend(rows.iter().map(|&row| -row));
        for rho in self.shifts() {
            let matrices = (&hessian[..], &*at.slopes);
            if let Some(mut x) = self.host.solve(matrices, (rho, delta), &right_side)? {
                self.last_rho = if rho > 0.0 { rho } else { self.last_rho };
                let y = x.split_off(at.x.len() + at.r.len());
                let r = x.drain(at.x.len()..).map(|entry| -entry).collect();
                return Ok(Step { x, r, y, proximal_weight: 0.0, descends: true });
            }
        }
        Err(LinearError::Breakdown.into())
    }

    fn continues(&mut self, at: &At<T>, progress: Progress) -> bool {
        self.host.continues(at, progress) && !self.has_small_residual_exit(at)
    }
}

/// The y that minimizes ‖Bᵀy − AᵀF‖, by CGLS.
fn multipliers<T: Real>(functions: &Functions<T>, at: &Jacobians<T>, residuals: &[T]) -> Vec<T> {
    let mut misfit = functions.gradient(at, residuals);
    let mut direction = functions.push(at, &misfit);
    let mut y = vec![T::of(0.0); direction.len()];
    let mut size = inner_product(&direction, &direction);
    let goal = T::of(T::EPSILON) * size;
    for _ in 0..MOST_CGLS_ITERATIONS {
        let pull = functions.pull(at, &direction);
        let step = size / inner_product(&pull, &pull);
        if size <= goal || !step.to_f64().is_finite() {
            break;
        }
        (y, misfit) = (moved(&y, step, &direction), moved(&misfit, -step, &pull));
        let slope = functions.push(at, &misfit);
        let last_size = std::mem::replace(&mut size, inner_product(&slope, &slope));
        direction = moved(&slope, size / last_size, &direction);
    }
    y
}
