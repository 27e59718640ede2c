//! One solve of a nonlinear program, from the driver's outcome to a solution.

use karush_algorithms::nonlinear::{Driver, Method};
use karush_core::nonlinear::NonlinearProblem;
use karush_core::nonsmooth::{Regularizer, Sparsity};
use karush_core::settings::Algorithm;
use karush_core::status::{Guarantee, Status};

use crate::{Error, Solution, Start, Statistics, VariableKind};

pub fn drive(
    driver: Driver,
    problem: &mut dyn NonlinearProblem,
    regularizer: Option<&dyn Regularizer>,
    method: &mut dyn Method,
) -> Result<Solution, Error> {
    let outline = problem.outline();
    // The driver refuses levels, which are the better reason.
    if let ([first, ..], false) = (&outline.integers[..], outline.has_levels) {
        let (variable, count) = (outline.variable_name(*first), outline.integers.len());
        return Err(Error::Discrete { variable, kind: VariableKind::Integer, count });
    }
    let named = driver.budget.settings().regularizer.map(Sparsity::from);
    let mut driver: Driver = driver;
    driver.regularizer = regularizer.or(named.as_ref().map(|named| named as _));
    let class = |&known: &Algorithm| Some((known.name(), super::methods::builtin(known)?.class()));
    driver.alternatives = Algorithm::ALL.iter().filter_map(class).collect();
    let outcome = driver.solve(problem, method)?;
    let (status, sense) = (outcome.status, problem.outline().sense);
    let algorithm = method.name().parse().unwrap_or(Algorithm::Custom);
    driver.warnings.extend(outcome.shortfall);
    Ok(Solution {
        guarantee: (status == Status::Optimal).then_some(Guarantee::Local),
        conflicts: outcome.conflicts,
        warnings: driver.warnings,
        iterations: driver.budget.iterations(),
        formulation: driver.formulation,
        backend: driver.backend,
        start: if driver.budget.settings().warm_start { Start::Warm } else { Start::Cold },
        statistics: Statistics {
            total_time: driver.budget.elapsed(),
            linear: driver.work,
            evaluations: driver.evaluations,
            ..Statistics::default()
        },
        ..Solution::empty(status, sense, algorithm).at(outcome.point, outcome.accuracy)
    })
}
