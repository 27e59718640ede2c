//! One solve of a nonlinear program, from the driver's outcome to a solution.

use karush_algorithms::nonlinear::{Driver, Method};
use karush_core::nonlinear::NonlinearProblem;
use karush_core::nonsmooth::{Regularizer, Sparsity};
use karush_core::settings::Algorithm;
use karush_core::status::Status;

use crate::{Error, Solution, Start, Statistics};

pub fn solve(
    driver: Driver,
    problem: &mut dyn NonlinearProblem,
    regularizer: Option<&dyn Regularizer>,
    method: &mut dyn Method,
) -> Result<Solution, Error> {
    let named = driver.budget.settings().regularizer.map(Sparsity::from);
    let mut driver: Driver = driver;
    driver.regularizer = regularizer.or(named.as_ref().map(|named| named as _));
    let class = |&known: &Algorithm| Some((known.name(), super::method(known)?.class()));
    driver.alternatives = Algorithm::ALL.iter().filter_map(class).collect();
    let outcome = driver.solve(problem, method)?;
    let objective = match outcome.accuracy {
        Some(accuracy) => accuracy.objective,
        None if outcome.status == Status::Infeasible => {
            problem.outline().sense.sign() * f64::INFINITY
        }
        None => f64::NAN,
    };
    driver.warnings.extend(outcome.shortfall);
    Ok(Solution {
        status: outcome.status,
        is_global: false,
        objective,
        x: outcome.point.x,
        y: outcome.point.y,
        z: outcome.point.z,
        accuracy: outcome.accuracy,
        regularized: None,
        conflicts: outcome.conflicts,
        warnings: driver.warnings,
        iterations: driver.budget.iterations(),
        algorithm: method.name().parse().unwrap_or(Algorithm::Custom),
        formulation: driver.formulation,
        backend: driver.backend,
        start: if driver.budget.settings().warm_start { Start::Warm } else { Start::Cold },
        statistics: Statistics {
            total_time: driver.budget.elapsed(),
            linear: driver.work,
            evaluations: driver.evaluations,
            ..Statistics::default()
        },
    })
}
