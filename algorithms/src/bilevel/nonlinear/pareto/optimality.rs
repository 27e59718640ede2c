//! What can be claimed of a point whose tangent direction vanishes.

use karush_core::vector::largest;
use nalgebra::DMatrix;

use super::conditions::Conditions;
use super::tangent::Tangent;
use crate::bilevel::nonlinear::run::Run;

/// The half-width of the box on x in which a gain is sought.
const NEIGHBOURHOOD: f64 = 1e-3;
/// A gain counts if it is above this, in the leader's unit and per unit of its gradient.
const LEAST_GAIN: f64 = 1e-6;
/// A variable this near a bound is on it.
const ACTIVE: f64 = 1e-7;
/// Unit vectors are dependent if a singular value of theirs is below this.
const DEPENDENCE: f64 = 1e-8;
/// The most variables for which that dense test is made.
const GREATEST_ORDER: usize = 500;

/// Whether the leader gains nothing on the tangent set near x, however far the rest of s moves.
/// A short direction does not show that, since large multipliers shorten it too.
pub fn is_stationary(run: &Run, conditions: &mut Conditions, tangent: &Tangent) -> bool {
    let half_width = |j| if conditions.x.contains(&j) { NEIGHBOURHOOD } else { f64::INFINITY };
    tangent.minimize_objective(run, conditions, half_width).is_some_and(|step| {
        let v = tangent.moved(conditions, 1.0, &step.x);
        gains_nothing(conditions, tangent.z, &v[conditions.x.clone()]) == Some(true)
    })
}

/// Whether the leader would gain nothing even if it could pick any feasible point nearby.
pub fn is_high_point(run: &Run, conditions: &mut Conditions, z: &[f64]) -> bool {
    let mut model = conditions.functions.model.clone();
    model.outline_mut().start = z[conditions.x.clone()].to_vec();
    let solved = run.solvers.minimize(&mut model, &run.request);
    solved.is_ok_and(|point| gains_nothing(conditions, z, &point.x) == Some(true))
}

/// Whether no other weights have this answer. If some do, efficient points nearby may belong to
/// weights far away, which a local method cannot see. Example 2 of the paper stalls so.
pub fn has_unique_weights(conditions: &mut Conditions, z: &[f64]) -> bool {
    let x = &z[conditions.x.clone()];
    let (n, rows) = (x.len(), conditions.w.len() + conditions.mu.len());
    let Some(jacobian) = conditions.functions.jacobian(x) else { return false };
    let active: Vec<_> = conditions.bounds.iter().filter(|one| one.distance(x) <= ACTIVE).collect();
    if rows + active.len() > n + 1 || n > GREATEST_ORDER {
        return false;
    }
    let mut columns = DMatrix::zeros(n + 1, rows + active.len());
    jacobian.into_iter().for_each(|(row, j, slope)| columns[(j, row)] += slope);
    conditions.w.clone().for_each(|i| columns[(n, i)] = 1.0);
    active.iter().enumerate().for_each(|(k, bound)| columns[(bound.variable, rows + k)] = 1.0);
    columns.column_iter_mut().for_each(|mut column| _ = column.try_normalize_mut(0.0));
    columns.singular_values().iter().all(|&value| value > DEPENDENCE)
}

fn gains_nothing(conditions: &mut Conditions, z: &[f64], other: &[f64]) -> Option<bool> {
    let (x, functions) = (&z[conditions.x.clone()], &mut conditions.functions);
    let allowed = LEAST_GAIN * (1.0 + largest(&functions.gradient(x)?));
    Some(functions.cost(x)? - functions.cost(other)? <= allowed)
}
