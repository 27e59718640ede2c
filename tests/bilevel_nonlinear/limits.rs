//! Limits, cancelling and the monitor.

use std::ops::ControlFlow;
use std::sync::mpsc;

use karush::bilevel::nonlinear::{self, BilevelProblem};
use karush::{Guarantee, Iteration, Settings, Solver, Status};

use crate::{colson, pareto_problems, traced};

fn problems() -> [BilevelProblem; 2] {
    [colson::bard_2(), pareto_problems::problem(6, 2, &[10.0, 20.0])]
}

#[test]
fn an_iteration_limit_returns_the_best_verified_point() {
    let mut settings = Settings::default();
    settings.max_iterations = Some(2);
    for problem in problems() {
        let (solution, steps) = traced(&problem, &settings);
        assert_eq!((solution.status, solution.iterations), (Status::IterationLimit, 2));
        assert_eq!(solution.guarantee, Some(Guarantee::Heuristic));
        assert_eq!(
            Some(solution.objective),
            steps.iter().map(|step| step.objective).reduce(f64::min)
        );
        assert!(solution.followers[0].gap <= 1e-7);
    }
}

#[test]
fn cancelling_keeps_the_point_that_the_monitor_saw_last() {
    for problem in problems() {
        let (solver, (sender, seen)) = (Solver::new(Settings::default()), mpsc::channel());
        let flag = solver.cancel_flag();
        let mut solver = solver.with_monitor(move |state: &Iteration| {
            sender.send(state.objective()).unwrap();
            if state.number == 2 {
                flag.cancel();
            }
            ControlFlow::Continue(())
        });
        let solution = solver.solve_nonlinear_bilevel(&problem).unwrap();
        assert_eq!((solution.status, solution.iterations), (Status::Interrupted, 2));
        assert_eq!(solution.objective, seen.try_iter().last().unwrap());
    }
}

#[test]
fn a_limit_on_nodes_does_not_cut_the_models_short() {
    let mut settings = Settings::default();
    settings.max_nodes = Some(1);
    let [free, limited] = [Settings::default(), settings].map(|s| traced(&colson::bard_2(), &s));
    assert_eq!((limited.0.status, limited.1), (Status::Optimal, free.1));
}

#[test]
fn no_time_gives_no_claim() {
    let mut settings = Settings::default();
    settings.time_limit = Some(0.0);
    for problem in problems() {
        let solution = nonlinear::solve(&problem, &settings).unwrap();
        assert_eq!((solution.status, solution.x), (Status::TimeLimit, vec![]));
    }
}

#[test]
fn results_repeat_exactly() {
    for problem in problems() {
        let [first, second] = [0; 2].map(|_| traced(&problem, &Settings::default()));
        assert_eq!((first.0.x, first.1), (second.0.x, second.1));
    }
}
