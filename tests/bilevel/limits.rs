//! A stopped search keeps its best point and a valid bound.

use std::ops::ControlFlow;
use std::time::Duration;

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::{Guarantee, Iteration, Sense, Settings, Solver, Status};

use crate::support::{Shape, solved, split};

fn sizeable() -> BilevelProblem {
    Shape::continuous(15, 15, 12).draw(&mut Rng::with_seed(3))
}

/// A market split problem, which no search by bounds can finish. Its last variables are the errors.
fn endless() -> (Model, Vec<(usize, f64)>) {
    let (mut model, random) = (Model::new(Sense::Minimize), &mut Rng::with_seed(0));
    (0..60).for_each(|_| _ = model.integer("", 0.0..=1.0));
    let mut errors = Vec::new();
    for _ in 0..7 {
        let [over, under] = [(); 2].map(|()| model.continuous("", 0.0..));
        let shares = (0..60).map(|j| (j, f64::from(random.u8(0..100))));
        model.row("", shares.chain([(over, -1.0), (under, 1.0)]), 1500.0..=1500.0);
        errors.extend([(over, 1.0), (under, 1.0)]);
    }
    model.add_costs(errors.clone());
    (model, errors)
}

#[test]
fn at_every_node_limit_the_optimum_lies_between_the_bound_and_the_point() {
    let problem = sizeable();
    let (full, sign) = (solved(&problem), problem.joint().sense().sign());
    let (optimum, mut with_point) = (sign * full.objective, 0);
    for limit in (0..full.iterations).step_by(1 + full.iterations / 25) {
        let mut settings = Settings::default();
        settings.max_nodes = Some(limit);
        let stopped = bilevel::solve(&problem, &settings).unwrap();
        assert_eq!((stopped.status, stopped.iterations), (Status::IterationLimit, limit));
        assert!(stopped.bound.map_or(limit == 0, |bound| sign * bound <= optimum + 1e-7));
        if !stopped.x.is_empty() {
            assert!(sign * stopped.objective >= optimum - 1e-7 && stopped.followers[0].gap < 1e-7);
            assert_eq!(stopped.guarantee, Some(Guarantee::Heuristic));
            with_point += 1;
        }
    }
    assert!(with_point > 0);
}

#[test]
fn a_gap_ends_the_search_early_without_a_claim() {
    let mut settings = Settings::default();
    settings.gap = 0.9;
    let (early, full) = (bilevel::solve(&sizeable(), &settings).unwrap(), solved(&sizeable()));
    assert_eq!(early.status, Status::Feasible);
    assert!(early.iterations < full.iterations);
}

#[test]
fn results_repeat_exactly() {
    let [first, second] = [(); 2].map(|()| solved(&sizeable()));
    assert_eq!((first.x, first.iterations), (second.x, second.iterations));
}

fn cancelled_at_first_point() -> Solver {
    Solver::new(Settings::default()).with_monitor(|state: &Iteration| {
        match state.objective().is_nan() {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    })
}

#[test]
fn cancelling_returns_the_incumbent() {
    let mut solver = cancelled_at_first_point();
    let solution = solver.solve_bilevel(&sizeable()).unwrap();
    assert!(!solver.cancel_flag().is_cancelled());
    assert_eq!(solution.status, Status::Interrupted);
    assert!(!solution.x.is_empty() && solution.followers.len() == 1);

    let outcome = cancelled_at_first_point().solve(&endless().0.build().unwrap()).unwrap();
    assert_eq!(outcome.status, Status::Interrupted);
    assert!(!outcome.x.is_empty());
}

#[test]
fn a_slow_monitor_changes_no_search() {
    // The engine follows the clock in choosing how many nodes to solve between its reports.
    let [quick, slow] = [0, 130].map(|milliseconds| {
        let (mut settings, mut pauses) = (Settings::default(), 0..4);
        settings.max_nodes = Some(500);
        let mut solver = Solver::new(settings).with_monitor(move |_: &Iteration| {
            pauses.next().inspect(|_| std::thread::sleep(Duration::from_millis(milliseconds)));
            ControlFlow::Continue(())
        });
        let found = solver.solve(&endless().0.build().unwrap()).unwrap();
        (found.iterations, found.x, found.bound)
    });
    assert_eq!((quick.0, &quick), (500, &slow));
}

#[test]
fn limits_hold_inside_the_engine() {
    let ((model, errors), mut settings) = (endless(), Settings::default());
    settings.max_nodes = Some(100);
    let outcome = karush::solve(&model.build().unwrap(), &settings).unwrap();
    assert_eq!((outcome.status, outcome.iterations), (Status::IterationLimit, 100));

    settings.time_limit = Some(0.1);
    let problem = split(&model, Follower::new(0..74, 0..7, [Objective::minimize(errors)]));
    let solution = bilevel::solve(&problem, &settings).unwrap();
    assert_eq!((solution.status, solution.x), (Status::TimeLimit, vec![]));
}
