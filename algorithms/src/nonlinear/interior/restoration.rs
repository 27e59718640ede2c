//! The restoration phase, section 3.3 of Wächter and Biegler: the same iteration, on a problem that
//! minimizes the violation, until the filter accepts a point.

use karush_core::nonlinear::NonlinearError;
use karush_core::progress::Phase;
use karush_core::settings::interior::BarrierUpdate;
use karush_core::vector::{add_scaled, largest};

use super::barrier::Barrier;
use super::elastic::{Elastic, PRICE};
use super::line_search::History;
use super::search::Search;
use super::state::State;
use crate::nonlinear::parts::{Boundary, longest_step};
use crate::nonlinear::{Ending, Program, Progress, Run, Sample, Smooth};

/// κresto. The phase must cut the violation to this share.
const REDUCTION: f64 = 0.9;
/// Multipliers of bounds that end the phase above this all start again from 1.
const LARGEST_MULTIPLIER: f64 = 1e3;
/// The phase has found a least violation when its own error is this small, next to that violation.
const SOLVED: f64 = 1e-8;
/// The phase ends after this many failed line searches of its own.
const MOST_FAILURES: usize = 5;
/// The least δw after a failure at a feasible point, and its growth.
const CAUTION: (f64, f64) = (1e-4, 1e3);

/// Moves the search to a point that misses the rows by less, or says why the run must end.
pub fn restore(
    search: &mut Search,
    program: &mut Program,
    run: &mut Run,
) -> Result<Result<Progress, Ending>, NonlinearError> {
    search.barrier.hold();
    search.history = History::default();
    let (mu, n) = (search.barrier.mu, program.variable_count());
    let entry = search.state.merit(mu);
    if run.accuracy().primal.is_tolerable()
        && largest(&search.state.sample.rows) <= run.tolerances().allowed(1.0)
    {
        return Ok(retry_cautiously(search));
    }
    search.acceptance.bar(entry);

    let first_mu = mu.max(largest(&search.state.sample.rows));
    let mut elastic = Elastic::new(program, &search.state.sample.x, first_mu.sqrt());
    let boundary = Boundary::new(elastic.bounds());
    let start = elastic_start(&mut elastic, &boundary, &search.state, first_mu)?;
    let barrier = Barrier::new(BarrierUpdate::Monotone, first_mu, search.barrier.floor);
    let mut inner =
        Search::new(&mut elastic, (start, boundary), barrier, search.newton.is_exact(), run)?;
    let mut failures = 0;
    loop {
        let step = inner.advance(&mut elastic)?;
        run.account(inner.newton.take_work());
        let progress = Progress { phase: Phase::Restoration, ..step.unwrap_or_default() };
        let x = &inner.state.sample.x[..n];
        if let Ok(sample) = Sample::new(elastic.inner, x.to_vec()) {
            let candidate = State::new(
                sample,
                &search.boundary,
                search.state.y.clone(),
                search.state.z.clone(),
            );
            let merit = candidate.merit(mu);
            if merit.violation <= REDUCTION * entry.violation
                && search.acceptance.filter.accepts(merit)
                && search.trial_slopes.evaluate(elastic.inner, x).is_ok()
            {
                resume(search, candidate);
                return Ok(Ok(progress));
            }
        }
        if !run.continues(elastic.inner, x, &[], progress) {
            return Ok(Err(Ending::Finished));
        }

        failures += usize::from(step.is_none());
        let violation = inner.state.sample.objective.min(PRICE);
        if failures >= MOST_FAILURES
            || inner.errors().at(0.0) <= (SOLVED * violation).max(10.0 * inner.barrier.floor)
        {
            let (x, weights) = (inner.state.sample.x[..n].to_vec(), inner.state.y);
            if run.accuracy().primal.is_tolerable() {
                // Only the filter stands in the way, and a feasible point is worth more.
                let sample = Sample::new(program, x)?;
                search.trial_slopes.evaluate(program, &sample.x)?;
                let candidate =
                    State::new(sample, &search.boundary, weights, search.state.z.clone());
                search.acceptance.filter.clear();
                resume(search, candidate);
                return Ok(Ok(progress));
            }
            return Ok(Err(Ending::Infeasible { x, weights }));
        }
        if step.is_none() {
            inner.state =
                elastic_start(&mut elastic, &inner.boundary, &inner.state, inner.barrier.mu)?;
            inner.acceptance.filter.clear();
            inner.history = History::default();
        }
        if step.is_none() || elastic.proximity != inner.barrier.mu.sqrt() {
            elastic.proximity = inner.barrier.mu.sqrt();
            inner.state.sample.evaluate(&mut elastic)?;
            inner.slopes.evaluate(&mut elastic, &inner.state.sample.x)?;
        }
    }
}

/// At a feasible point there is nothing to restore, so the next step is one of steeper descent.
fn retry_cautiously(search: &mut Search) -> Result<Progress, Ending> {
    search.retries += 1;
    if search.retries > MOST_FAILURES {
        return Err(Ending::stalled("the line search failed at a feasible point"));
    }
    search.acceptance.filter.clear();
    search.newton.caution = (CAUTION.1 * search.newton.correction.primal).max(CAUTION.0);
    Ok(Progress { mu: search.barrier.mu, ..Progress::default() })
}

/// The point with the x of `from` and the p and q that are best for it (33).
fn elastic_start(
    elastic: &mut Elastic<Program>,
    boundary: &Boundary,
    from: &State,
    mu: f64,
) -> Result<State, NonlinearError> {
    let (n, m) = (elastic.inner.variable_count(), elastic.row_count());
    let (x, mut rows) = (&from.sample.x[..n], vec![0.0; m]);
    elastic.inner.constraints(x, &mut rows)?;
    let smaller = |row: f64| {
        let (half, level) = (row.abs() / 2.0, mu / (2.0 * PRICE));
        level + level * level / (half + half.hypot(level))
    };
    let p = rows.iter().map(|&row| smaller(row) + row.max(0.0));
    let elastics: Vec<_> = p.chain(rows.iter().map(|&row| smaller(row) - row.min(0.0))).collect();
    let on_bounds = from.z[..boundary.bounds.len() - 2 * m].iter().map(|z| z.min(PRICE));
    let z = on_bounds.chain(elastics.iter().map(|elastic| mu / elastic)).collect();
    Ok(State::new(Sample::new(elastic, [x, &elastics].concat())?, boundary, vec![0.0; m], z))
}

/// Takes the whole phase as one step, whose derivatives are in `trial_slopes`, and moves the
/// multipliers of the bounds as that step would have.
fn resume(search: &mut Search, mut restored: State) {
    let (mu, before) = (search.barrier.mu, &search.state);
    let changes: Vec<_> = (0..before.z.len())
        .map(|k| (mu - before.z[k] * restored.slacks[k]) / before.slacks[k])
        .collect();
    let length = longest_step(&before.z, changes.iter().copied(), search.barrier.step_share());
    add_scaled(&mut restored.z, length, &changes);
    if largest(&restored.z) > LARGEST_MULTIPLIER {
        restored.z.fill(1.0);
    }
    restored.y.fill(0.0);
    restored.safeguard_multipliers(mu);
    search.state = restored;
    std::mem::swap(&mut search.slopes, &mut search.trial_slopes);
}
