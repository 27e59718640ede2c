//! An exact engine made for households that pick one start for each appliance.
//!
//! It is a depth-first search that tries cheap starts first, and of equally cheap ones the earliest.

use karush::integer::{DefaultEngine, Engine, Outcome, Request, Watch};
use karush::{QuadraticProgram, Sense, Status, VariableKind};

/// A schedule must be cheaper than the best by this share of its cost, which rounding cannot give.
const LEAST_GAIN: f64 = 1e-12;

/// Hands any other kind of problem to the default engine.
pub struct Scheduler;

impl Engine for Scheduler {
    fn name(&self) -> &str {
        "scheduler"
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        let Some(appliances) = appliances(problem) else {
            return DefaultEngine::default().solve(problem, request, watch);
        };
        let mut best = None;
        search(&appliances, problem.row_bounds().upper, 0.0, &mut Vec::new(), &mut best);
        let Some((cost, taken)) = best else { return Outcome::new(Status::Infeasible) };
        let mut outcome = Outcome::new(Status::Optimal);
        outcome.x =
            Some((0..problem.variable_count()).map(|j| taken.contains(&j).into()).collect());
        outcome.bound = Some(cost + problem.constant());
        outcome
    }
}

struct Start {
    variable: usize,
    cost: f64,
    /// What it takes from each row.
    uses: Vec<(usize, f64)>,
}

/// The starts of each appliance, cheapest first, if each variable is binary and in one row that
/// picks one, and all other rows are capacities.
fn appliances(problem: &QuadraticProgram) -> Option<Vec<Vec<Start>>> {
    let (limits, columns) = (problem.row_bounds(), problem.constraints().to_csc());
    let mut by_row = Vec::from_iter((0..problem.row_count()).map(|_| Vec::new()));
    let picks_one = |row: usize| (limits.lower[row], limits.upper[row]) == (1.0, 1.0);
    for (variable, (column, bounds)) in
        columns.outer_iterator().zip(problem.bounds().iter()).enumerate()
    {
        let entries = column.iter().map(|(row, &value)| (row, value));
        let (picks, uses): (Vec<_>, Vec<_>) = entries.partition(|entry| picks_one(entry.0));
        let [(row, 1.0)] = picks[..] else { return None };
        let is_binary = problem.kind(variable) == VariableKind::Integer && bounds == (0.0, 1.0);
        if !is_binary || uses.iter().any(|entry| entry.1 < 0.0) {
            return None;
        }
        by_row[row].push(Start { variable, cost: problem.linear()[variable], uses });
    }
    let is_known = |row: usize| {
        !by_row[row].is_empty() || limits.lower[row] <= 0.0 && limits.upper[row] >= 0.0
    };
    if problem.sense() != Sense::Minimize || !(0..by_row.len()).all(is_known) {
        return None;
    }
    by_row.retain(|starts| !starts.is_empty());
    by_row.iter_mut().for_each(|starts| starts.sort_by(|a, b| a.cost.total_cmp(&b.cost)));
    // The appliance that takes the most rows goes first, since it leaves the others least choice.
    by_row.sort_by_key(|starts| std::cmp::Reverse(starts[0].uses.len()));
    Some(by_row)
}

type Best = Option<(f64, Vec<usize>)>;

fn search(left: &[Vec<Start>], room: &[f64], cost: f64, taken: &mut Vec<usize>, best: &mut Best) {
    let fits = |start: &&Start| start.uses.iter().all(|&(row, amount)| amount <= room[row]);
    let Some((next, others)) = left.split_first() else {
        return *best = Some((cost, taken.clone()));
    };
    let cheapest = |starts: &Vec<Start>| starts.iter().find(fits).map(|start| start.cost);
    let Some(least) = others.iter().map(cheapest).sum::<Option<f64>>() else { return };
    for start in next.iter().filter(fits) {
        let bound = cost + start.cost + least;
        if best.as_ref().is_some_and(|best| bound >= best.0 - LEAST_GAIN * best.0.abs()) {
            return;
        }
        let mut room = room.to_vec();
        start.uses.iter().for_each(|&(row, amount)| room[row] -= amount);
        taken.push(start.variable);
        search(others, &room, cost + start.cost, taken, best);
        taken.pop();
    }
}
