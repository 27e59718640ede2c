//! The judge of claims about a nonlinear program, which can only be local.

use super::{Accuracy, Conflict, Limit, Tolerances, Violation};
use crate::nonlinear::{EvaluationError, Evaluator, Form, Outline};
use crate::nonsmooth::Regularizer;
use crate::operator::{add_term_sizes, columns};
use crate::point::Point;
use crate::vector::{largest, largest_of};

/// Large multipliers raise the scale of the dual residual to at most this many gradients.
const MULTIPLIER_CREDIT: f64 = 100.0;
/// However large a row's terms are, it may miss a limit by at most this many tolerances.
const ROW_CEILING: f64 = 1e3;
/// No ceiling is below this fraction of a row's terms, which rounding alone can leave.
const ROUNDING: f64 = 1e-13;
/// The complementarity products together may be this many times what one may be.
const SUM_OF_PRODUCTS: f64 = 1e3;
/// A row's miss times its multiplier, which is about what the miss gains in the objective, may be
/// this many times what the dual residual may be.
const GAIN_BY_MISSING: f64 = 3e3;
/// A point is locally infeasible if a move as large as itself gains this share of the violation.
const STATIONARY: f64 = 1e-3;

/// The functions' values at a point, in the user's units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values {
    /// The point.
    pub x: Vec<f64>,
    /// f(x).
    pub objective: f64,
    /// c(x).
    pub rows: Vec<f64>,
}

impl Values {
    /// Moves to `x`, at no cost if that is where they are.
    pub fn update(&mut self, evaluator: &mut Evaluator, x: &[f64]) -> Result<(), EvaluationError> {
        if self.x != x || x.is_empty() {
            self.x.clear();
            evaluator.constraints(x)?.clone_into(&mut self.rows);
            self.objective = evaluator.objective(x)?;
            self.x.extend_from_slice(x);
        }
        Ok(())
    }
}

/// Measures x and the row multipliers y against the first-order conditions, and fills in the
/// multipliers z that suit them best. A multiplier that leans on a missing limit becomes zero.
///
/// The `gap` is the largest product of a multiplier and the distance to its limit, which counts as
/// at most 1. A complementarity pair must have its smaller side within the tolerance, and each side
/// that vanishes counts as an equation.
pub fn local_accuracy(
    evaluator: &mut Evaluator,
    values: &Values,
    point: &mut Point,
    tolerances: Tolerances,
) -> Result<Accuracy, EvaluationError> {
    regularized_accuracy(evaluator, None, values, point, tolerances)
}

/// The same, for a minimization whose objective may have a regularizer added. Its subgradient is
/// the one that comes closest to balancing the rest.
pub fn regularized_accuracy(
    evaluator: &mut Evaluator,
    regularizer: Option<&dyn Regularizer>,
    values: &Values,
    point: &mut Point,
    tolerances: Tolerances,
) -> Result<Accuracy, EvaluationError> {
    let (x, sign) = (&values.x[..], evaluator.outline().sense.sign());
    let terms = row_terms(evaluator, values)?;
    let (primal, branch) = feasibility(evaluator.outline(), values, &terms, tolerances);
    let row_limits = branch.as_ref().map_or(evaluator.outline().row_bounds(), Outline::row_bounds);
    for (i, y) in point.y.iter_mut().enumerate() {
        *y = if row_limits.side(i, sign * *y).is_finite() { *y } else { 0.0 };
    }

    let pull = pull_of_rows(evaluator, x, &point.y, &mut point.z)?;
    let gradient = evaluator.gradient(x)?;
    point.z.iter_mut().zip(gradient).for_each(|(z, gradient)| *z = gradient - *z);
    let (size, mut objective) = (largest(gradient), values.objective);
    if let Some(h) = regularizer {
        for (j, z) in point.z.iter_mut().enumerate() {
            let (least, greatest) = h.slopes(j, x[j]);
            (*z, objective) = (*z + (-*z).max(least).min(greatest), objective + h.term(j, x[j]));
            // `max` and `min` pass over NaN, which would then cancel any gradient.
            if least.is_nan() || greatest.is_nan() || objective.is_nan() {
                let variable = evaluator.outline().variable_name(j);
                return Err(EvaluationError::new(format!("the regularizer is NaN at {variable}")));
            }
        }
    }
    let scale = pull.clamp(size, MULTIPLIER_CREDIT * (1.0 + size));
    let gap_scale = scale.min(objective.abs());
    let reach = (tolerances.allowed(gap_scale) / tolerances.allowed(scale)).min(1.0);

    let outline = evaluator.outline();
    let (bounds, row_limits) = match &branch {
        Some(branch) => (branch.bounds(), branch.row_bounds()),
        None => (outline.bounds(), outline.row_bounds()),
    };
    let (mut residual, mut product, mut products) = (0.0_f64, 0.0_f64, 0.0);
    let mut lean = |multiplier: f64, distance: f64| {
        product = product.max(multiplier.abs() * distance.min(1.0));
        products += multiplier.abs() * distance.min(1.0);
    };
    for (j, z) in point.z.iter_mut().enumerate() {
        let distance = (x[j] - bounds.side(j, sign * *z)).abs() - ROUNDING * x[j].abs();
        if distance < reach {
            lean(*z, distance.max(0.0));
        } else {
            residual = residual.max(std::mem::take(z).abs());
        }
    }
    let mut gain = 0.0_f64;
    for (i, &y) in point.y.iter().enumerate().filter(|&(_, &y)| y != 0.0) {
        let limit = row_limits.side(i, sign * y);
        let room = (sign * y).signum() * (values.rows[i] - limit);
        let is_equation = row_limits.lower[i] == row_limits.upper[i];
        let distance = room - row_allowance(tolerances, terms[i], limit);
        lean(y, if is_equation { 0.0 } else { distance.max(0.0) });
        let miss = if is_equation { room.abs() } else { -room };
        gain = gain.max(y.abs() * (miss - ROUNDING * terms[i]));
    }

    let is_finite = largest(&point.y).is_finite() && pull.is_finite() && objective.is_finite();
    let dual = tolerances.judge(if is_finite { residual } else { f64::NAN }, scale);
    let in_sum = tolerances.judge(products / SUM_OF_PRODUCTS, objective.abs());
    let mut gap = tolerances.judge(product, gap_scale).max(in_sum);
    gap.excess = gap.excess.max(tolerances.judge(gain / GAIN_BY_MISSING, scale).excess);
    Ok(Accuracy::new(objective, primal, dual, gap))
}

/// The rows at fault, if the weighted violation Σ yᵢ(limitᵢ − cᵢ(x)) is positive and no move within
/// the bounds reduces it to first order. A weight is positive for a lower limit.
pub fn local_conflicts(
    evaluator: &mut Evaluator,
    x: &[f64],
    weights: &[f64],
    tolerances: Tolerances,
) -> Result<Option<Vec<Conflict>>, EvaluationError> {
    let rows = evaluator.constraints(x)?.to_vec();
    let values = Values { x: x.to_vec(), objective: 0.0, rows };
    let terms = row_terms(evaluator, &values)?;
    let limits = evaluator.outline().row_bounds();
    let usable = |(i, &y): (usize, &f64)| if limits.side(i, y).is_finite() { y } else { 0.0 };
    let weights: Vec<f64> = weights.iter().enumerate().map(usable).collect();
    let mut slope = vec![0.0; x.len()];
    evaluator.jacobian_transpose_product(x, &weights, &mut slope)?;

    let outline = evaluator.outline();
    let room = |j: usize| (x[j] - outline.bounds().side(j, -slope[j])).abs();
    let gain: f64 = (0..x.len()).map(|j| slope[j].abs() * room(j).min(x[j].abs().max(1.0))).sum();
    let (mut violation, mut faults) = (0.0, Vec::new());
    for (i, &y) in weights.iter().enumerate().filter(|&(_, &y)| y != 0.0) {
        let value = outline.row_bounds().side(i, y);
        let share = y * (value - values.rows[i]);
        violation += share;
        if share > y.abs() * row_allowance(tolerances, terms[i], value) {
            faults.push((share, Conflict { limit: Limit::Row(i), is_lower: y > 0.0, value }));
        }
    }
    faults.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Beside the largest share, a very small one is only what the method left unconverged.
    let least = faults.first().map_or(0.0, |first| STATIONARY * first.0);
    faults.retain(|fault| fault.0 >= least);
    let is_proved = !faults.is_empty() && gain <= STATIONARY * violation;
    Ok(is_proved.then(|| faults.into_iter().map(|(_, conflict)| conflict).collect()))
}

/// The violation, and the limits of the branch of a complementarity problem that the point is on.
fn feasibility(
    outline: &Outline,
    Values { x, rows, .. }: &Values,
    terms: &[f64],
    tolerances: Tolerances,
) -> (Violation, Option<Outline>) {
    let (mut size, mut excess) = (0.0_f64, 0.0_f64);
    let mut miss = |error: f64, allowed: f64| {
        (size, excess) = (size.max(error), excess.max(error / allowed));
    };
    for (i, (lower, upper)) in outline.row_bounds().iter().enumerate() {
        let nearest = rows[i].max(lower).min(upper);
        miss((rows[i] - nearest).abs(), row_allowance(tolerances, terms[i], nearest));
    }
    let branch = (!outline.complementarity.is_empty()).then(|| {
        let mut limits = Outline::new(0, 0)
            .with_bounds(&*outline.lower, &*outline.upper)
            .with_row_bounds(&*outline.row_lower, &*outline.row_upper);
        for pair in &outline.complementarity {
            let (i, j) = (pair.row, pair.variable);
            let (lower, upper) = (outline.lower[j], outline.upper[j]);
            let allowed = row_allowance(tolerances, terms[i], 0.0);
            miss((x[j] - (x[j] - rows[i]).max(lower).min(upper)).abs(), allowed);
            if rows[i].abs() <= allowed {
                (limits.row_lower[i], limits.row_upper[i]) = (0.0, 0.0);
            }
            if let Some(limit) = [lower, upper].into_iter().find(|l| (x[j] - l).abs() <= allowed) {
                (limits.lower[j], limits.upper[j]) = (limit, limit);
            }
        }
        limits
    });
    (Violation { size, excess }, branch)
}

/// Huge variables inflate a row's terms, so its allowance also has a ceiling.
fn row_allowance(tolerances: Tolerances, terms: f64, limit: f64) -> f64 {
    let ceiling = ROW_CEILING * tolerances.allowed(limit.abs().max(1.0));
    tolerances.allowed(terms).min(ceiling.max(ROUNDING * terms))
}

/// |J||x|, the size of each row's terms. With products alone, the size of its value.
fn row_terms(evaluator: &mut Evaluator, values: &Values) -> Result<Vec<f64>, EvaluationError> {
    if evaluator.jacobian_form() == Form::Products {
        return Ok(values.rows.iter().map(|value| value.abs()).collect());
    }
    let mut terms = vec![0.0; values.rows.len()];
    add_term_sizes(evaluator.jacobian(&values.x)?, &values.x, &mut terms);
    Ok(terms)
}

/// Overwrites `pull` with Jᵀy, and returns the size of its terms.
fn pull_of_rows(
    evaluator: &mut Evaluator,
    x: &[f64],
    y: &[f64],
    pull: &mut Vec<f64>,
) -> Result<f64, EvaluationError> {
    pull.resize(x.len(), 0.0);
    if evaluator.jacobian_form() == Form::Products {
        evaluator.jacobian_transpose_product(x, y, pull)?;
        return Ok(largest(pull));
    }
    let terms = columns(evaluator.jacobian(x)?).zip(pull).map(|((rows, entries), pull)| {
        let terms;
        (*pull, terms) =
            super::sums::sum_and_scale(rows.iter().zip(entries).map(|(&i, a)| a * y[i]));
        terms
    });
    Ok(largest_of(terms))
}
