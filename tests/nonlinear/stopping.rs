use std::ops::ControlFlow;
use std::sync::mpsc;

use karush::{Iteration, Solver, Status, StopTest, Verdict};

use crate::support::*;

#[test]
fn a_limit_returns_the_best_point_so_far() {
    let (sender, seen) = mpsc::channel();
    let mut solver = Solver::new(settings(|s| s.max_iterations = Some(3))).with_monitor(
        move |at: &Iteration| {
            sender.send(at.measures.accuracy.primal.size).unwrap();
            ControlFlow::Continue(())
        },
    );
    let solution = solver.solve_nonlinear(&mut hs71()).unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::IterationLimit, 3));
    let violations: Vec<_> = seen.try_iter().collect();
    assert_eq!(violations.len(), 4);
    assert_eq!(
        solution.accuracy.unwrap().primal.size,
        violations.into_iter().fold(f64::INFINITY, f64::min)
    );
}

#[test]
fn the_clock_the_flag_and_a_monitor_each_end_a_run() {
    let timed = Solver::new(settings(|s| s.time_limit = Some(0.0)));
    let cancelled = Solver::new(settings(|_| ()));
    cancelled.cancel_flag().cancel();
    let watched =
        Solver::new(settings(|_| ())).with_monitor(|_: &Iteration| ControlFlow::Break(()));
    for (mut solver, status) in [
        (timed, Status::TimeLimit),
        (cancelled, Status::Interrupted),
        (watched, Status::Interrupted),
    ] {
        let solution = solver.solve_nonlinear(&mut hs71()).unwrap();
        assert_eq!((solution.status, solution.iterations, solution.x.len()), (status, 0, 4));
    }
}

#[test]
fn a_stop_test_cannot_make_a_point_optimal() {
    struct Hasty(Verdict);
    impl StopTest for Hasty {
        fn judge(&mut self, _: &Iteration) -> Verdict {
            self.0
        }
    }
    let solved = |verdict| {
        Solver::new(settings(|_| ()))
            .with_stop_test(Hasty(verdict))
            .solve_nonlinear(&mut hs71())
            .unwrap()
    };
    assert_optimum(&solved(Verdict::Converged), HS71);
    assert_eq!(solved(Verdict::Stop).status, Status::Interrupted);
}

#[test]
fn a_tolerance_below_rounding_is_relaxed_only_a_hundredfold_and_with_a_warning() {
    let solved = |tolerance| {
        let settings = settings(|s| (s.tol_abs, s.tol_rel) = (tolerance, 0.0));
        Solver::new(settings).solve_nonlinear(&mut pendulum(30)).unwrap()
    };
    let relaxed = solved(2e-17);
    assert_eq!(relaxed.status, Status::Optimal, "{:?} {:?}", relaxed.warnings, relaxed.accuracy);
    assert!(relaxed.warnings[0].contains("accepted") && !relaxed.accuracy.unwrap().is_optimal());
    assert_eq!(solved(1e-22).status, Status::NumericalFailure);
}
