//! Watching a solve, steering it, and ending it early.

use std::ops::ControlFlow;
use std::sync::mpsc::channel;

use karush::seams::{GeneralProblem, Iterate, LinearError, LinearSystem, ProblemData, StartPoint};
use karush::{Iteration, Point, Settings, Solution, Solver, Status, StopTest, Verdict};

use crate::planted::{Recipe, planted};
use crate::support::{assert_near, settings, transport};

/// Solves a problem that takes several iterations, and checks that a measured point comes back.
fn stopped(solver: &mut Solver) -> Solution {
    let problem = transport(0, 10, true);
    let solution = solver.solve(&problem).unwrap();
    let point = Point { x: solution.x.clone(), y: solution.y.clone(), z: solution.z.clone() };
    let accuracy = karush::accuracy(&problem, &point, solver.settings().tolerances());
    assert!(accuracy.excess().is_finite());
    assert_eq!(solution.accuracy, Some(accuracy));
    assert_eq!(accuracy.is_optimal(), solution.status == Status::Optimal);
    solution
}

#[test]
fn an_iteration_limit_returns_the_best_point_so_far() {
    let gaps = [0, 2, 4].map(|limit| {
        let solution = stopped(&mut Solver::new(settings(|s| s.max_iterations = Some(limit))));
        assert_eq!((solution.status, solution.iterations), (Status::IterationLimit, limit));
        solution.accuracy.unwrap().gap.size
    });
    assert!(gaps[2] < 0.1 * gaps[0] && gaps[2] < gaps[1], "{gaps:?}");
}

#[test]
fn the_iteration_limit_covers_the_search_for_a_proof() {
    for seed in 0..100 {
        let status = [Status::Infeasible, Status::Unbounded][seed as usize % 2];
        let limit = seed as usize / 10;
        let problem = planted(seed, Recipe::new(status)).0;
        let solution =
            karush::solve(&problem, &settings(|s| s.max_iterations = Some(limit))).unwrap();
        assert!(solution.iterations <= limit);
        assert!([status, Status::IterationLimit].contains(&solution.status), "seed {seed}");
    }
}

#[test]
fn with_no_time_nothing_is_analysed_or_factored() {
    let settings = settings(|s| s.time_limit = Some(0.0));
    assert_eq!(stopped(&mut Solver::new(settings.clone())).status, Status::TimeLimit);
    for seed in 0..20 {
        let problem = planted(seed, Recipe::new(Status::Unbounded)).0;
        let solution = karush::solve(&problem, &settings).unwrap();
        assert_eq!(solution.status, Status::TimeLimit);
        let work = solution.statistics.linear;
        assert_eq!((work.analyses, work.factorizations), (0, 0));
    }
}

#[test]
fn the_cancel_flag_stops_every_solve_until_it_is_reset() {
    let solver = Solver::new(Settings::default());
    let (flag, remote) = (solver.cancel_flag(), solver.cancel_flag());
    let mut has_cancelled = false;
    let mut solver = solver.with_monitor(move |iteration: &Iteration| {
        if iteration.number == 2 && !std::mem::replace(&mut has_cancelled, true) {
            std::thread::scope(|scope| _ = scope.spawn(|| remote.cancel()));
        }
        ControlFlow::Continue(())
    });
    for iterations in [2, 0] {
        let solution = stopped(&mut solver);
        assert_eq!((solution.status, solution.iterations), (Status::Interrupted, iterations));
    }
    flag.reset();
    assert_eq!(stopped(&mut solver).status, Status::Optimal);
}

#[test]
fn a_monitor_sees_every_iterate_and_can_end_the_run() {
    let (sender, numbers) = channel();
    let solution = stopped(&mut Solver::new(Settings::default()).with_monitor(
        move |iteration: &Iteration| {
            sender.send(iteration.number).unwrap();
            if iteration.number < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    ));
    assert_eq!(solution.status, Status::Interrupted);
    assert_eq!(numbers.try_iter().collect::<Vec<_>>(), [0, 1, 2, 3]);
}

/// Gives one verdict from the second step on.
struct Insistent(Verdict);

impl StopTest for Insistent {
    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        if iteration.number < 2 { Verdict::Continue } else { self.0 }
    }
}

#[test]
fn a_stop_test_can_end_a_run_but_cannot_award_a_status() {
    let with = |verdict| {
        let solver = Solver::new(settings(|s| s.max_iterations = Some(30)));
        stopped(&mut solver.with_stop_test(Insistent(verdict)))
    };
    let solution = with(Verdict::Stop);
    assert_eq!((solution.status, solution.iterations), (Status::Interrupted, 2));
    assert_eq!(with(Verdict::Stalled).status, Status::NumericalFailure);
    for verdict in [Verdict::Converged, Verdict::Diverging] {
        let solution = with(verdict);
        assert!(solution.status == Status::Optimal && solution.iterations > 2);
    }
}

/// Starts with every slack and multiplier at one value.
struct Level(f64);

impl StartPoint<GeneralProblem> for Level {
    fn start(
        &mut self,
        data: &GeneralProblem,
        _: &mut dyn LinearSystem<GeneralProblem>,
    ) -> Result<Iterate, LinearError> {
        let mut point = data.guess();
        point.s.fill(self.0);
        point.z.fill(self.0);
        Ok(point)
    }
}

#[test]
fn a_start_point_of_the_users_is_used() {
    let (sender, products) = channel();
    let solver = Solver::new(Settings::default()).with_monitor(move |iteration: &Iteration| {
        sender.send(iteration.complementarity).unwrap();
        ControlFlow::Continue(())
    });
    let solution = stopped(&mut solver.with_start_point(Level(8.0)));
    assert_eq!(products.recv(), Ok(64.0));
    assert_near(&[solution.objective], &[stopped(&mut Solver::new(Settings::default())).objective]);
}

#[test]
fn a_start_of_nan_is_a_failure_and_never_an_answer() {
    let mut solver = Solver::new(Settings::default()).with_start_point(Level(f64::NAN));
    assert_eq!(stopped(&mut solver).status, Status::NumericalFailure);
}
