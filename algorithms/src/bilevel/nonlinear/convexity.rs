//! Looks for evidence that a follower is not convex, at seeded points of its feasible set.

use karush_core::bilevel::nonlinear::BilevelProblem;
use karush_core::expression::Model;
use karush_core::integer::Request;
use karush_core::nonlinear::{NonlinearProblem, Outline};
use karush_core::vector::{largest, largest_of};
use nalgebra::DMatrix;

use super::functions::{Entries, Functions, by_rows, costs, inside, mirrored};
use crate::bilevel::Unsupported;

const SAMPLES: usize = 16;
/// A sample that breaks a row is moved halfway to the follower's answer, at most this often.
const MOST_HALVINGS: usize = 12;
/// Curvature below this share of a function's derivatives may be rounding error.
const NOISE: f64 = 1e-8;
/// A point may miss a row by this much and still be examined.
const ROW_MARGIN: f64 = 1e-9;

/// Refuses a follower that, at the leader's part of `x`, shows a function curving the wrong way.
pub fn require_convex(
    problem: &BilevelProblem,
    index: usize,
    x: &[f64],
    request: &Request,
) -> Result<(), Unsupported> {
    let follower = &problem.followers()[index];
    let mut functions = Functions::new(costs_as_rows(problem.follower_model(index, x)));
    let anchor = functions.outline().start.clone();
    let mut previous = None;
    for sample in samples(functions.outline()) {
        let Some(point) = feasible_towards(&mut functions, sample, &anchor) else { continue };
        if let Some(row) = wrongly_curved(&mut functions, &point, previous.as_deref(), request) {
            let function = match follower.rows().get(row) {
                Some(&row) => format!("the row {}", problem.joint().outline().row_name(row)),
                None if follower.objectives().len() == 1 => "the objective".into(),
                None => format!("objective {}", row - follower.rows().len()),
            };
            let evidence = format!("{function} of follower {index} curves the wrong way");
            return Err(Unsupported::new("nonconvex followers", evidence));
        }
        previous = Some(point);
    }
    Ok(())
}

/// What to divide a model's objectives by, so that tiny units cannot slip under a tolerance.
pub fn unit(model: &Model) -> f64 {
    let mut functions = Functions::new(costs_as_rows(model.clone()));
    let jacobians = samples(model.outline()).into_iter().filter_map(|x| functions.jacobian(&x));
    let of_costs = jacobians.flatten().filter(|entry| entry.0 >= model.outline().row_count());
    let size = largest_of(of_costs.map(|entry| entry.2));
    if size > 0.0 { size.min(1.0) } else { 1.0 }
}

/// The model with a row for each cost, whose upper limit is out of reach but calls for convexity.
fn costs_as_rows(mut model: Model) -> Model {
    for cost in costs(&model) {
        let row = model.constrain(cost, ..);
        model.outline_mut().row_upper[row] = f64::MAX;
    }
    model
}

/// The start, and then points around it that reach across each finite interval.
fn samples(outline: &Outline) -> Vec<Vec<f64>> {
    let (mut random, start) = (fastrand::Rng::with_seed(0), inside(outline, outline.start.clone()));
    let mut draw = |(&x, (lower, upper)): (&f64, (f64, f64))| {
        let reach = 4.0 * (1.0 + x.abs());
        let low = if lower.is_finite() { lower } else { x - reach };
        let high = if upper.is_finite() { upper } else { x + reach };
        low + random.f64() * (high - low)
    };
    let others =
        (0..SAMPLES).map(|_| start.iter().zip(outline.bounds().iter()).map(&mut draw).collect());
    [start.clone()].into_iter().chain(others).collect()
}

/// Equations are not asked for, since no sample would meet them.
fn feasible_towards(
    functions: &mut Functions,
    mut x: Vec<f64>,
    anchor: &[f64],
) -> Option<Vec<f64>> {
    for _ in 0..MOST_HALVINGS {
        let holds = |(value, (lower, upper)): (f64, (f64, f64))| {
            lower == upper || (lower - ROW_MARGIN..=upper + ROW_MARGIN).contains(&value)
        };
        if let Some(rows) = functions.rows(&x)
            && rows.into_iter().zip(functions.outline().row_bounds().iter()).all(holds)
        {
            return Some(x);
        }
        x = inside(functions.outline(), x.iter().zip(anchor).map(|(x, to)| 0.5 * (x + to)));
    }
    None
}

/// A row whose Hessian at `x` has the wrong sign, or whose tangent there passes the wrong side of
/// its value at the other point. The second test also sees kinks and jumps.
fn wrongly_curved(
    functions: &mut Functions,
    x: &[f64],
    other: Option<&[f64]>,
    request: &Request,
) -> Option<usize> {
    let (other, count) = (other.unwrap_or(x), functions.outline().row_count());
    let (there, here) = (functions.rows(other)?, functions.rows(x)?);
    let slopes = by_rows(&functions.jacobian(x)?, count);
    (0..count).take_while(|_| request.interruption().is_none()).find(|&row| {
        if functions.is_row_linear(row) {
            return false;
        }
        let terms = slopes[row].iter().map(|&(j, slope)| slope * (other[j] - x[j]));
        let rise = there[row] - here[row] - terms.clone().sum::<f64>();
        let size = there[row].abs() + here[row].abs() + terms.map(f64::abs).sum::<f64>();
        let mut weights = vec![0.0; count];
        weights[row] = 1.0;
        let hessian = functions.hessian(x, 0.0, &weights).unwrap_or_default();
        let steepest = largest_of(slopes[row].iter().map(|term| term.1)) / (1.0 + largest(x));
        let shift = NOISE * (largest_of(hessian.iter().map(|entry| entry.2)) + steepest);
        [1.0, -1.0].into_iter().any(|sign| {
            functions.outline().row_bounds().side(row, -sign).is_finite()
                && (sign * rise < -NOISE * size || !is_semidefinite(&hessian, sign, shift, x.len()))
        })
    })
}

fn is_semidefinite(triangle: &Entries, sign: f64, shift: f64, order: usize) -> bool {
    let mut margins = vec![shift; order];
    for (i, j, value) in mirrored(triangle.clone()) {
        margins[i] += if i == j { sign * value } else { -value.abs() };
    }
    if margins.iter().all(|&margin| margin >= 0.0) {
        return true;
    }
    let mut curved: Vec<_> = triangle.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    curved.sort_unstable();
    curved.dedup();
    let mut dense = DMatrix::from_diagonal_element(curved.len(), curved.len(), shift);
    for (i, j, value) in mirrored(triangle.clone()) {
        let [i, j] = [i, j].map(|variable| curved.partition_point(|&other| other < variable));
        dense[(i, j)] += sign * value;
    }
    dense.cholesky().is_some()
}
