//! What can be claimed of an efficient point. A vanishing tangent direction shows too little: it
//! sees neither the branches beyond a kink, nor the other weights that give the same point.

use karush_core::bilevel::nonlinear::{BilevelProblem, Follower, Objective};
use karush_core::expression::Expression;
use karush_core::vector::largest;
use nalgebra::DMatrix;

use crate::bilevel::nonlinear::functions::{Functions, by_rows, cost, costs};
use crate::bilevel::nonlinear::response::Answer;
use crate::bilevel::nonlinear::run::{Ending, Run};
use crate::bilevel::nonlinear::{ONE_OBJECTIVE, stationarity};

/// A gain counts if it is above this, per unit of the leader's cost and of its gradient.
const LEAST_GAIN: f64 = 1e-6;
/// A variable or row this near a limit is on it.
const ACTIVE: f64 = 1e-6;
/// Two solves of the follower that differ by less have found one optimum.
const SAME: f64 = 1e-4;
/// Unit vectors are dependent if a singular value of theirs is below this.
const DEPENDENCE: f64 = 1e-8;
/// The most variables for which that dense test is made.
const GREATEST_ORDER: usize = 500;

const OTHER_WEIGHTS: &str =
    "weights near these do no better, but others give the same point and may lead further";

/// How a run ends at its best point, unless nearby weights may still improve on that.
pub fn verdict(run: &mut Run, unit: f64) -> Option<Ending> {
    let at = run.best.clone()?;
    if is_high_point(run, &at, unit) == Some(true) {
        return Some(Ending::Stationary);
    }
    is_stationary(run, &at)?.then(|| match has_unique_weights(run, &at) {
        Some(true) => Ending::Stationary,
        _ => Ending::Stalled(OTHER_WEIGHTS.into()),
    })
}

/// Whether the leader would gain nothing even if it could pick any feasible point nearby.
fn is_high_point(run: &mut Run, at: &Answer, unit: f64) -> Option<bool> {
    let mut model = run.joint.model.clone();
    model.minimize(cost(&model) / unit);
    model.outline_mut().start.clone_from(&at.x);
    let free = run.solvers.minimize(&mut model, &run.request).ok()?;
    let allowed = LEAST_GAIN * (unit + largest(&run.joint.gradient(&at.x)?));
    // A solver that ends at a worse point has shown nothing of this one.
    Some((at.cost - run.joint.cost(&free.x)?).abs() <= allowed)
}

/// The first-order test, on the bilevel problem (6) whose leader picks the weights.
fn is_stationary(run: &Run, at: &Answer) -> Option<bool> {
    let (mut model, weights) = (run.joint.model.clone(), &at.multipliers(0).weights);
    let (x, least) = (model.variables(), run.settings.pareto.least_weight);
    model.outline_mut().start.clone_from(&at.x);
    let w: Vec<_> = weights.iter().map(|&weight| model.variable(least.., weight)).collect();
    model.equate(w.iter().sum::<Expression>(), 1.0);
    let terms =
        costs(run.problem.follower_functions(0)).into_iter().zip(w).map(|(cost, w)| cost * w);
    let rows = run.problem.followers()[0].rows().to_vec();
    let follower = Follower::new(x, rows, [Objective::minimize(terms.sum::<Expression>())]);
    let (problem, mut silent) = (BilevelProblem::new(model, [follower]).ok()?, |_: &_| {});

    let cancel = run.request.cancel.clone();
    let mut weighted = Run::new(&problem, run.settings, run.solvers, cancel, &mut silent).ok()?;
    weighted.request = run.request.clone();
    let again = weighted.respond(&[&at.x[..], weights].concat(), ONE_OBJECTIVE)?;
    // A nonconvex follower may have gone to another of its optima.
    let is_same = at.x.iter().zip(&again.x).all(|(a, b)| (a - b).abs() <= SAME * (1.0 + a.abs()));
    Some(is_same && stationarity::holds(&mut weighted, &again).ok()?)
}

/// Whether no other weights have this answer. If some do, efficient points nearby may belong to
/// weights far away, which a local method cannot see. Example 2 of the paper stalls so.
fn has_unique_weights(run: &mut Run, at: &Answer) -> Option<bool> {
    let (x, n) = (&at.x, at.x.len());
    let is_on =
        |value: f64, (lower, upper): (f64, f64)| (value - lower).min(upper - value) <= ACTIVE;
    let (rows, jacobian) = (run.joint.rows(x)?, run.joint.jacobian(x)?);
    let outline = run.joint.outline();
    let of_rows =
        by_rows(&jacobian, rows.len()).into_iter().zip(rows).zip(outline.row_bounds().iter());
    let of_bounds = (0..n).map(|j| vec![(j, 1.0)]).zip(x.clone()).zip(outline.bounds().iter());
    let active = of_rows.chain(of_bounds).filter(|&((_, value), limits)| is_on(value, limits));
    let mut vectors: Vec<_> = active.map(|((normal, _), _)| normal).collect();

    let (functions, count) = (run.problem.follower_functions(0), at.multipliers(0).weights.len());
    if vectors.len() + count > n + 1 || n > GREATEST_ORDER {
        return Some(false);
    }
    for objective in 0..count {
        let gradient = Functions::new(functions.with_objective(objective)?).gradient(x)?;
        vectors.push(gradient.into_iter().chain([run.units[0]]).enumerate().collect());
    }
    let mut matrix = DMatrix::<f64>::zeros(n + 1, vectors.len());
    for (mut column, terms) in matrix.column_iter_mut().zip(vectors) {
        terms.into_iter().for_each(|(j, value)| column[j] += value);
        column.try_normalize_mut(0.0);
    }
    Some(matrix.singular_values().iter().all(|&value| value > DEPENDENCE))
}
