//! Step 2, as section 6.1.2 makes it.

use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{add_scaled, largest, largest_of};

use super::search::Search;
use crate::nonlinear::Run;
use crate::nonlinear::parts::subproblem::{Quadratic, Region};

/// The first and the greatest ρ.
const PENALTIES: (f64, f64) = (0.1, 1e20);
/// A repair must cut the error in complementarity to this share.
const COMPLEMENTARITY_SHARE: f64 = 0.1;
/// A repair gives up when it has lost all but this of its gain in the dual residual.
const RESIDUAL_SHARE: f64 = 0.999;

impl Search<'_> {
    /// Takes the estimates (6.2) if they are better, and repairs them if need be. Says whether it
    /// repaired them at a feasible point.
    pub fn estimate_multipliers(&mut self, run: &mut Run) -> Result<bool, NonlinearError> {
        let estimates = self.clipped(self.estimates.clone());
        if self.dual_error(&estimates) < self.dual_error(&self.multipliers) {
            self.multipliers = estimates;
        }
        let (dual, gap) =
            (self.dual_error(&self.multipliers), self.complementarity(&self.multipliers));
        let is_feasible = self.is_feasible();
        // (6.2) never lowers an inequality's multiplier, so one that is too large leads elsewhere.
        let is_stale = gap > dual.max(self.value(&self.at.sample).violation);
        let needs_repair = (is_feasible || is_stale)
            && dual.max(gap) > run.tolerances().absolute
            && self.settings.largest_multiplier > 0.0;
        if needs_repair {
            let repaired = self.repair(run)?.unwrap_or_else(|| vec![0.0; self.multipliers.len()]);
            self.multipliers = self.clipped(repaired);
        }
        Ok(needs_repair && is_feasible)
    }

    /// ∇ₓL.
    pub(super) fn dual_residual(&self, multipliers: &[f64]) -> Vec<f64> {
        let (y, z) = multipliers.split_at(self.at.y.len());
        let mut residual = vec![0.0; z.len()];
        self.at.slopes.lagrangian_gradient(y, &mut residual);
        add_scaled(&mut residual, -1.0, z);
        residual
    }

    fn dual_error(&self, multipliers: &[f64]) -> f64 {
        largest(&self.dual_residual(multipliers))
    }

    /// For each row and bound, how far it is inside its lower and its upper limit.
    fn gaps(&self) -> impl Iterator<Item = (f64, f64)> {
        let values = self.at.sample.rows.iter().chain(&self.at.sample.x);
        values.zip(self.limits.bounds().iter()).map(|(value, (lower, upper))| match lower < upper {
            true => ((value - lower).max(0.0), (upper - value).max(0.0)),
            false => (0.0, 0.0),
        })
    }

    /// ‖min(−g, μ)‖∞.
    fn complementarity(&self, multipliers: &[f64]) -> f64 {
        let error = |((lower, upper), &y): ((f64, f64), &f64)| {
            y.abs().min(if y > 0.0 { lower } else { upper })
        };
        largest_of(self.gaps().zip(multipliers).map(error))
    }

    /// Keeps the multipliers within their limit, and off any side that is missing.
    fn clipped(&self, mut multipliers: Vec<f64>) -> Vec<f64> {
        let most = self.settings.largest_multiplier;
        for (k, y) in multipliers.iter_mut().enumerate() {
            let has_side = self.limits.bounds().side(k, *y).is_finite() && !y.is_nan();
            *y = if has_side { y.clamp(-most, most) } else { 0.0 };
        }
        multipliers
    }

    /// Raises ρ in (6.3) until the multipliers are complementary enough, or no longer any better.
    fn repair(&mut self, run: &mut Run) -> Result<Option<Vec<f64>>, NonlinearError> {
        let enough = (COMPLEMENTARITY_SHARE * self.complementarity(&self.multipliers))
            .max(run.tolerances().absolute);
        let (hopeless, mut penalty) =
            (RESIDUAL_SHARE * self.dual_error(&self.multipliers), PENALTIES.0);
        while penalty < PENALTIES.1 && !run.is_interrupted() {
            let fitted = self.fit(penalty, run)?;
            if self.complementarity(&fitted) <= enough {
                return Ok(Some(fitted));
            } else if self.dual_error(&fitted) > hopeless {
                break;
            }
            penalty *= 10.0;
        }
        Ok(None)
    }

    /// Solves (6.3), whatever the signs, by its dual: a projection of the gradient, in which each
    /// inequality and bound gives way in proportion to ρ times its distance.
    fn fit(&mut self, penalty: f64, run: &mut Run) -> Result<Vec<f64>, NonlinearError> {
        let (m, order) = self.tangent.jacobian.shape();
        let weights: Vec<_> =
            self.gaps().map(|(lower, upper)| penalty * lower.min(upper)).collect();
        let (of_rows, of_bounds) = weights.split_at(m);
        self.tangent.load(&self.at.slopes.jacobian, of_rows, &vec![0.0; m]);
        self.tangent.hessian.data_mut().fill(0.0);
        let (mut gradient, mut diagonal) = (self.at.slopes.gradient.clone(), vec![1.0; order]);
        gradient.resize(order, 0.0);
        let mut region =
            Region { lower: vec![f64::NEG_INFINITY; order], upper: vec![f64::INFINITY; order] };
        for (j, weight) in of_bounds.iter().enumerate() {
            if weight * weight > f64::EPSILON.sqrt() {
                diagonal[j] += weight.powi(-2);
            } else {
                (region.lower[j], region.upper[j]) = (0.0, 0.0);
            }
        }
        let projection = Quadratic {
            gradient: &gradient,
            hessian: &self.tangent.hessian,
            diagonal: &diagonal,
            jacobian: &self.tangent.jacobian,
            targets: &vec![0.0; m],
            softness: 0.0,
            bounds: region.bounds(),
        };
        let found =
            self.solver.solve(&projection, &vec![0.0; order], &self.multipliers[..m], run)?;
        let (mut fitted, mut left) = (found.multipliers, vec![0.0; of_bounds.len()]);
        self.at.slopes.lagrangian_gradient(&fitted, &mut left);
        fitted.extend(
            left.iter().zip(of_bounds).map(|(left, weight)| left / (1.0 + weight * weight)),
        );
        Ok(fitted)
    }
}
