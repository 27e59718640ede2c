//! A stopped search keeps its best point and a valid bound.

use std::time::Duration;

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Guarantee, Model, Objective, Solver};
use karush::{Sense, Settings, Status, integer};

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
    let (optimum, mut with_point) = (sign * full.objective.unwrap(), 0);
    for limit in (0..full.nodes).step_by(1 + full.nodes / 25) {
        let mut settings = Settings::default();
        settings.bilevel.max_nodes = Some(limit);
        let stopped = bilevel::solve(&problem, &settings).unwrap();
        assert_eq!((stopped.status, stopped.nodes), (Status::IterationLimit, limit));
        assert!(stopped.bound.map_or(limit == 0, |bound| sign * bound <= optimum + 1e-7));
        if let Some(objective) = stopped.objective {
            assert!(sign * objective >= optimum - 1e-7 && stopped.followers[0].gap < 1e-7);
            assert_eq!(stopped.guarantee, Some(Guarantee::Heuristic));
            with_point += 1;
        }
    }
    assert!(with_point > 0);
}

#[test]
fn a_gap_ends_the_search_early_without_a_claim() {
    let mut settings = Settings::default();
    settings.bilevel.gap = 0.9;
    let (early, full) = (bilevel::solve(&sizeable(), &settings).unwrap(), solved(&sizeable()));
    assert_eq!(early.status, Status::Feasible);
    assert!(early.nodes < full.nodes);
}

#[test]
fn results_repeat_exactly() {
    let [first, second] = [(); 2].map(|()| solved(&sizeable()));
    assert_eq!((first.x, first.nodes), (second.x, second.nodes));
}

fn cancelled_at_first_point() -> Solver {
    let solver = Solver::new(Settings::default());
    let flag = solver.cancel_flag();
    solver.with_monitor(move |progress| {
        if progress.objective.is_some() {
            flag.cancel();
        }
    })
}

#[test]
fn cancelling_returns_the_incumbent() {
    let solution = cancelled_at_first_point().solve_bilevel(&sizeable()).unwrap();
    assert_eq!(solution.status, Status::Interrupted);
    assert!(solution.x.is_some() && solution.followers.len() == 1);

    let outcome = cancelled_at_first_point().solve_integer(&endless().0.build().unwrap()).unwrap();
    assert_eq!(outcome.status, Status::Interrupted);
    assert!(outcome.x.is_some());
}

#[test]
fn a_slow_monitor_changes_no_search() {
    // The engine follows the clock in choosing how many nodes to solve between its reports.
    let [quick, slow] = [0, 130].map(|milliseconds| {
        let (mut settings, mut pauses) = (Settings::default(), 0..4);
        settings.bilevel.max_nodes = Some(500);
        let mut solver = Solver::new(settings).with_monitor(move |_| {
            pauses.next().inspect(|_| std::thread::sleep(Duration::from_millis(milliseconds)));
        });
        solver.solve_integer(&endless().0.build().unwrap()).unwrap()
    });
    assert_eq!((quick.nodes, &quick), (500, &slow));
}

#[test]
fn limits_hold_inside_the_engine() {
    let ((model, errors), mut settings) = (endless(), Settings::default());
    settings.bilevel.max_nodes = Some(100);
    let outcome = integer::solve(&model.build().unwrap(), &settings).unwrap();
    assert_eq!((outcome.status, outcome.nodes), (Status::IterationLimit, 100));

    settings.time_limit = Some(0.1);
    let problem = split(&model, Follower::new(0..74, 0..7, [Objective::minimize(errors)]));
    let solution = bilevel::solve(&problem, &settings).unwrap();
    assert_eq!((solution.status, solution.x), (Status::TimeLimit, None));
}
