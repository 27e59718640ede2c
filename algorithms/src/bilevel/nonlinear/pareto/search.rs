//! Steps 4 to 7: from a restored point to the next iterate.

use karush_core::settings::pareto::Merit as Variant;
use karush_core::vector::{dot, largest, norm};

use super::conditions::Conditions;
use super::tangent::{Tangent, least_squares_multipliers};
use crate::bilevel::nonlinear::run::Run;
use crate::nonlinear::parts::Merit;
use crate::nonlinear::parts::subproblem::SharpLagrangian;

/// τ₁ and τ₂. A fall of τ₁δ or τ₂ in L is enough, however well the direction does.
const ENOUGH: (f64, f64) = (1e-2, 1e-3);
/// The factors on δ when L falls by too little, and when the merit function does.
const BACKTRACKING: f64 = 0.8;
const SHRINKAGE: f64 = 0.5;
/// The share of the predicted reduction that must be achieved.
const ACCEPTANCE: f64 = 0.1;
/// M, the greatest size of a multiplier.
const GREATEST_MULTIPLIER: f64 = 1e16;
/// What the sub-solvers' errors may add to L, per unit of it, and to ‖C‖.
const NOISE: f64 = 1e-10;

/// The state of Algorithm 1.
pub struct Iterate {
    pub s: Vec<f64>,
    /// λ, which is empty while it is zero.
    pub lambda: Vec<f64>,
    pub penalty: SharpLagrangian,
    pub xi: f64,
}

/// The next iterate, with its ratio Ared/Pred and its δ, unless δ falls below δ_min first.
pub fn next_iterate(
    run: &Run,
    conditions: &mut Conditions,
    from: &Iterate,
    tangent: &Tangent,
    d: &[f64],
) -> Option<(Iterate, f64, f64)> {
    let (settings, Iterate { s, lambda, xi, .. }) = (&run.settings.pareto, from);
    let before = merit(conditions, s, lambda, *xi)?;
    let restored = merit(conditions, tangent.z, lambda, *xi)?;
    let residual = conditions.residual(tangent.z, *xi)?;
    let noise = Merit { objective: NOISE * (1.0 + before.objective.abs()), violation: NOISE };
    let (mut radius, mut penalty, mut trusts_solver) = (settings.radius, from.penalty, true);
    while radius >= 0.5 * settings.stationarity && run.request.interruption().is_none() {
        // Step 4.
        let along = tangent.moved(conditions, (radius / largest(d)).min(1.0), d);
        let enough = restored.objective - (ENOUGH.0 * radius).min(ENOUGH.1);
        let at_break = conditions.lagrangian(&along, lambda, *xi).unwrap_or(f64::INFINITY);
        let ceiling = at_break.min(restored.objective).max(enough) + noise.objective;
        let solved = match trusts_solver {
            false => None,
            true if lambda.is_empty() => tangent.minimize_objective(run, conditions, radius),
            true => tangent.minimize_lagrangian(run, conditions, lambda, radius),
        };
        let v = solved.as_ref().map_or(along, |step| tangent.moved(conditions, 1.0, &step.x));
        let lagrangian = conditions.lagrangian(&v, lambda, *xi).filter(|value| *value <= ceiling);
        trusts_solver = solved.is_some() && lagrangian.is_some();
        let Some(lagrangian) = lagrangian else {
            radius *= BACKTRACKING;
            continue;
        };

        // Step 5. The subproblem's multipliers are the change in λ, since L holds λ already.
        let old = |i: usize| lambda.get(i).copied().unwrap_or(0.0);
        let mut next = match (settings.merit, solved) {
            (Variant::Objective, _) => Vec::new(),
            (_, Some(step)) => (0..residual.len()).map(|i| old(i) - step.y[i]).collect(),
            (_, None) => least_squares_multipliers(run, conditions, &v).unwrap_or(lambda.clone()),
        };
        next.iter_mut().for_each(|y| *y = y.clamp(-GREATEST_MULTIPLIER, GREATEST_MULTIPLIER));
        let change: Vec<_> =
            (0..residual.len()).map(|i| next.get(i).map_or(0.0, |y| y - old(i))).collect();

        // Steps 6 and 7.
        let modelled = Merit { objective: lagrangian + dot(&residual, &change), ..restored };
        let gain = before.violation - restored.violation;
        if let Some(lowered) = penalty.lowered(before, modelled, 0.5 * gain, noise)
            && let Some(after) = merit(conditions, &v, &next, *xi)
        {
            penalty = lowered;
            let predicted = penalty.value(before) - penalty.value(modelled);
            if penalty.falls(before, after, ACCEPTANCE * predicted, noise) {
                let ratio = (penalty.value(before) - penalty.value(after)) / predicted;
                return Some((Iterate { s: v, lambda: next, penalty, xi: *xi }, ratio, radius));
            }
        }
        radius *= SHRINKAGE;
    }
    None
}

/// L(s, λ) and ‖C(s)‖.
fn merit(conditions: &mut Conditions, s: &[f64], lambda: &[f64], xi: f64) -> Option<Merit> {
    let violation = norm(&conditions.residual(s, xi)?);
    Some(Merit { objective: conditions.lagrangian(s, lambda, xi)?, violation })
}
