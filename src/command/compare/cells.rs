//! What each column holds.

use karush::lab::{Extremes, NewtonSystem, Request};
use karush::nonlinear::Outline;
use karush::seams::LinearWork;
use karush::{Iteration, Solution};

use super::tables::Row;
use super::worker::Procedure;

pub fn result(problem: &Outline, solution: &Solution) -> Row {
    let (mut row, statistics) = (Row::default(), solution.statistics);
    row.text("status", solution.status);
    if !solution.warnings.is_empty() {
        row.text("reason", solution.warnings.join("; "));
    }
    if solution.objective.is_finite() {
        row.number("objective", solution.objective);
    }
    row.count("iterations", solution.iterations);
    row.number("seconds", statistics.total_time.as_secs_f64());
    row.count("variables", problem.variable_count());
    row.count("rows", problem.row_count());
    row.number("analysis_seconds", statistics.linear.analysis_time.as_secs_f64());
    work(&mut row, LinearWork::default(), statistics.linear);
    row
}

/// Each iterate that a step led to, after the one that it started from.
pub fn steps(iterates: &[Iteration]) -> impl Iterator<Item = (&Iteration, &Iteration)> {
    iterates.array_windows().map(|[a, b]| (a, b)).filter(|(a, b)| a.number < b.number)
}

pub fn iterations(iterates: &[Iteration]) -> Vec<Row> {
    let row = |(before, after): (&Iteration, &Iteration)| {
        let (mut row, accuracy) = (Row::default(), after.measures.accuracy);
        row.count("iteration", after.number);
        row.text("phase", format!("{:?}", after.phase).to_lowercase());
        row.number("objective", accuracy.objective);
        row.number("primal", accuracy.primal.size);
        row.number("dual", accuracy.dual.size);
        row.number("gap", accuracy.gap.size);
        row.number("mu", after.complementarity);
        row.number("step_primal", after.step.primal);
        row.number("step_dual", after.step.dual);
        work(&mut row, before.work, after.work);
        row
    };
    steps(iterates).map(row).collect()
}

/// The work between two readings. The three times do not overlap.
fn work(row: &mut Row, before: LinearWork, after: LinearWork) {
    let count = |of: fn(LinearWork) -> usize| of(after).saturating_sub(of(before));
    row.count("factor_entries", after.factor_entries);
    row.count("factorizations", count(|work| work.factorizations));
    row.count("solves", count(|work| work.solves));
    row.count("refinements", count(|work| work.refinements));
    row.count("krylov_iterations", count(|work| work.krylov_iterations));
    let assembly = after.assembly_time.saturating_sub(before.assembly_time);
    let factoring = after.factor_time.saturating_sub(before.factor_time + assembly);
    row.number("assemble_seconds", assembly.as_secs_f64());
    row.number("factor_seconds", factoring.as_secs_f64());
    row.number("solve_seconds", after.solve_time.saturating_sub(before.solve_time).as_secs_f64());
}

pub fn measurements(system: &NewtonSystem, procedure: &Procedure, is_last: bool) -> Row {
    let mut row = Row::default();
    row.count("order", system.order());
    row.count("replaced_pivots", system.replaced_pivots);
    row.number("backward_error", system.backward_error);
    if !procedure.condition {
        return row;
    }
    let mut request = Request::default();
    (request.spectrum, request.extended) = (procedure.spectrum, procedure.extended);
    request.dense_limit = procedure.dense_limit;
    let found = system.measure(&request);
    if let Some(condition) = found.condition {
        row.number("condition", condition.value);
        row.text("condition_kind", condition.kind);
    }
    if let Some(inertia) = found.inertia {
        row.count("positive", inertia.positive);
        row.count("negative", inertia.negative);
        row.count("zero", inertia.zero);
    }
    if let Some(eigenvalues) = found.eigenvalues {
        let listed: Vec<_> = eigenvalues.iter().map(|value| format!("{value:?}")).collect();
        row.0.insert("eigenvalues".into(), listed.join(" "));
        extremes(&mut row, "", Some(Extremes::of(&eigenvalues)));
        extremes(&mut row, "bound_", system.bounds());
        extremes(&mut row, "limit_", is_last.then(|| system.limit_bounds()).flatten());
    }
    row
}

fn extremes(row: &mut Row, prefix: &str, extremes: Option<Extremes>) {
    let Extremes { negative, positive } = extremes.unwrap_or_default();
    for (sign, range) in [("negative", negative), ("positive", positive)] {
        if let Some((least, greatest)) = range {
            row.number(&format!("{prefix}{sign}_min"), least);
            row.number(&format!("{prefix}{sign}_max"), greatest);
        }
    }
}
