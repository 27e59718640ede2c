//! The electricity tariffs of Soares, Alves and Antunes (2021), against their published figures.

#[path = "../../../examples/electricity_tariff/market.rs"]
mod market;
#[path = "../../../examples/electricity_tariff/published.rs"]
mod published;
#[path = "../../../examples/electricity_tariff/scheduler.rs"]
mod scheduler;
mod solutions;

use std::sync::mpsc;

use karush::bilevel::{self};
use karush::integer::{DefaultEngine, Progress, Request};
use karush::{Algorithm, Guarantee, Settings, Solution, Solver, Status};

use self::market::{Market, Tariff};
use crate::pricing::profit;
use crate::support::with;

#[track_caller]
fn assert_within(found: f64, expected: f64, error: f64) {
    assert!((found - expected).abs() <= error, "{found}, not {expected}");
}

/// Rounded to the paper's three decimals, the value is at most 0.001 away.
#[track_caller]
fn assert_as_printed(found: f64, printed: f64) {
    assert_within((found * 1e3).round(), (printed * 1e3).round(), 1.0);
}

fn tolerating(follower_tolerance: f64) -> Settings {
    let mut settings = with(Algorithm::Bounding);
    settings.bilevel.bounding.follower_tolerance = follower_tolerance;
    settings
}

fn at_prices(mut market: Market, prices: &[f64], settings: &Settings) -> (Tariff, Solution) {
    market.periods.iter_mut().zip(prices).for_each(|(period, &price)| period.1 = price..=price);
    let tariff = market.tariff().unwrap();
    let solution = bilevel::solve(&tariff.problem, settings).unwrap();
    (tariff, solution)
}

/// The solution, and the last state that the monitor saw in each iteration.
fn traced(market: &Market, settings: Settings) -> (Solution, Vec<Progress>) {
    let (sender, receiver) = mpsc::channel();
    let mut solver = Solver::new(settings).with_monitor(move |state: &karush::Iteration| {
        sender.send(Progress::new(state.number, Some(state.objective()), state.bound)).unwrap();
        std::ops::ControlFlow::Continue(())
    });
    let solution = solver.solve_bilevel(&market.tariff().unwrap().problem).unwrap();
    let states: Vec<_> = receiver.try_iter().collect();
    let last = states.chunk_by(|a, b| a.nodes == b.nodes).map(|same| same[same.len() - 1]);
    (solution, last.collect())
}

#[test]
fn model_si_has_the_published_profit_at_the_published_prices() {
    let prices = [0.09960, 0.27504, 0.28360, 0.08040, 0.15400, 0.14728];
    let (tariff, solution) = at_prices(published::model_si(), &prices, &tolerating(1e-5));
    assert_eq!(tariff.problem.followers()[0].variables().len(), 136);
    assert_within(solution.objective, 3.1630944, 1e-7);
    assert_within(solution.followers[0].objectives[0], 5.0095694, 1e-7);
    assert_eq!(solution.x[tariff.homes[0].levels[2]], 1.0);
}

#[test]
fn the_tie_break_turns_on_the_followers_tolerance() {
    let prices = [0.09960, 0.27507, 0.28360, 0.08040, 0.15400, 0.14724];
    for (tolerance, expected) in [(1e-5, 3.163231), (1e-8, 3.142223)] {
        let (_, solution) = at_prices(published::model_si(), &prices, &tolerating(tolerance));
        assert_within(solution.objective, expected, 1e-6);
        assert!(solution.followers[0].gap <= tolerance);
    }
}

#[test]
fn the_hybrid_methods_prices_come_close_once_ties_go_to_the_leader() {
    let prices = [0.09960, 0.27504, 0.28360, 0.08048, 0.15400, 0.14716];
    let market = Market { average: 0.16..=0.1614, ..published::model_si() };
    let (_, solution) = at_prices(market, &prices, &tolerating(1e-5));
    assert_within(solution.objective, 3.16289, 1e-5);
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "slow without the cuts of HiGHS")]
fn model_si_is_solved_in_three_iterations() {
    let (solution, trace) = traced(&published::model_si(), tolerating(1e-5));
    assert_eq!((solution.status, solution.iterations), (Status::Optimal, 3));
    assert!((3.16309..=3.16325).contains(&solution.objective));
    for (state, (lower, upper)) in trace.iter().zip([(3.117127, 5.570409), (3.117127, 3.198270)]) {
        assert_within(state.objective.unwrap(), lower, 1e-6);
        assert_within(state.bound.unwrap(), upper, 1e-6);
    }
    assert_within(solution.bound.unwrap(), 3.163240, 1e-6);
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "slow without the cuts of HiGHS")]
fn under_node_limits_the_bound_on_model_si_never_rises_nor_passes_the_optimum() {
    let mut settings = tolerating(1e-5);
    settings.bilevel.bounding.subproblem_nodes = Some(1);
    settings.bilevel.bounding.stall_iterations = 2;
    let (solution, trace) = traced(&published::model_si(), settings);
    let bounds: Vec<_> = trace.iter().map(|state| state.bound.unwrap()).collect();
    assert!(bounds.len() > 2 && bounds.is_sorted_by(|a, b| a >= b), "{solution:?}");
    assert!(solution.bound.unwrap() >= 3.16318);
    assert!(solution.warnings.iter().any(|note| note.starts_with("2 iterations gave no cut")));
    let is_estimate = solution.guarantee == Some(Guarantee::Estimate);
    assert_eq!(solution.followers[0].gap > 1.1e-5, is_estimate);
}

#[test]
fn the_twenty_published_solutions_are_feasible_and_have_the_published_values() {
    for (number, prices, starts, expected, bills) in solutions::SOLUTIONS {
        let market = published::problem(number, 4e-4);
        let Tariff { problem, homes } = market.tariff().unwrap();
        let mut x = prices.to_vec();
        x.resize(problem.joint().variable_count(), 0.0);
        let appliances = market.households.iter().flat_map(|household| &household.appliances);
        let variables = homes.iter().flat_map(|home| &home.starts);
        for ((appliance, variables), start) in appliances.zip(variables).zip(starts) {
            x[variables[start - appliance.window.start()]] = 1.0;
        }
        let reactions =
            bilevel::verify(&problem, &x, &DefaultEngine::default(), &Request::default());
        assert_as_printed(profit(problem.joint(), &x), expected);
        // The example's engine must find the same least bills.
        for (index, follower) in problem.followers().iter().enumerate() {
            let answer =
                bilevel::respond(&problem, index, &x, &scheduler::Scheduler, &Request::default());
            assert_as_printed(follower.objectives()[0].value(&answer.unwrap().x), bills[index]);
        }
        for (reaction, bill) in reactions.unwrap().iter().zip(bills) {
            assert_as_printed(reaction.objectives[0], bill);
        }
    }
}

#[test]
fn a_flat_tariff_gives_the_published_bills() {
    let market = Market { grid_limit: None, ..published::problem(1, 1e-4) };
    let (_, solution) = at_prices(market, &[0.116; 7], &Settings::default());
    for (index, bill) in [2806.562, 1236.299, 2464.304].into_iter().enumerate() {
        assert_within(solution.followers[index].objectives[0], bill, 1e-3);
    }
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "slow without the cuts of HiGHS")]
fn the_high_point_bounds_problem_1() {
    let mut settings = with(Algorithm::Swarm);
    let population = &mut settings.bilevel.population;
    (population.high_point, population.size, population.generations) = (true, 2, 0);
    for (grid_limit, expected) in [(Some(2500.0), 2028.476), (None, 2077.546)] {
        let tariff = Market { grid_limit, ..published::problem(1, 0.0) }.tariff().unwrap();
        assert_within(
            bilevel::solve(&tariff.problem, &settings).unwrap().bound.unwrap(),
            expected,
            1e-3,
        );
    }
}

#[test]
#[cfg_attr(not(feature = "highs"), ignore = "slow without the cuts of HiGHS")]
fn problem_4_has_its_known_optimum() {
    let (solution, _) = traced(&published::problem(4, 0.0), Settings::default());
    assert_eq!(solution.status, Status::Optimal);
    assert_within(solution.objective, 669.535, 1e-3);
    for (x, price) in solution.x.iter().zip([0.077286, 0.2, 0.088, 0.088, 0.041, 0.27, 0.041]) {
        assert_within(*x, price, 1e-6);
    }
}
