//! One solver, and a sequence of problems or settings.

use karush::{Algorithm, QuadraticProgram, Settings, Solver, Start, Status, Stored};
use karush::{Iteration, StopTest, Verdict, seams::DefaultStopTest};

use crate::support::{INFINITY, assert_near, assert_proved, fingerprint, times, transport};

fn solver() -> Solver {
    Solver::new(Settings::default())
}

#[test]
fn every_kind_of_update_keeps_the_analysis_and_takes_effect() {
    let updates: [fn(&mut QuadraticProgram); 6] = [
        |p| p.set_linear(&times(-1.0, p.linear())).unwrap(),
        |p| p.set_constant(3.0).unwrap(),
        |p| p.set_bounds(&[0.1; 25], &[5.0; 25]).unwrap(),
        |p| {
            let limits = p.row_bounds();
            p.set_row_bounds(&times(0.9, limits.lower), &times(0.9, limits.upper)).unwrap();
        },
        |p| p.set_constraints(p.constraints().map(|a| 2.0 * a)).unwrap(),
        |p| p.set_quadratic(Stored::Upper, [(3, 3, 1.0)]).unwrap(),
    ];
    let (mut problem, mut kept) = (transport(0, 5, true), solver());
    let mut before = kept.solve(&problem).unwrap();
    assert_eq!(before.statistics.linear.analyses, 1);
    for update in updates {
        update(&mut problem);
        let after = kept.solve(&problem).unwrap();
        assert_eq!((after.status, after.statistics.linear.analyses), (Status::Optimal, 0));
        assert!((after.objective - before.objective).abs() > 1e-3);
        assert_eq!(fingerprint(&after), fingerprint(&solver().solve(&problem).unwrap()));
        before = after;
    }
}

#[test]
fn a_new_pattern_or_a_nonconvex_update_is_noticed() {
    let (mut problem, mut solver) = (transport(0, 5, true), solver());
    solver.solve(&problem).unwrap();
    problem.set_bounds(&[0.0; 25], &[INFINITY; 25]).unwrap();
    let solution = solver.solve(&problem).unwrap();
    assert_eq!(solution.statistics.linear.analyses, 1);
    assert_proved(&problem, &solution);

    problem.set_quadratic(Stored::Upper, [(3, 3, -1.0)]).unwrap();
    assert!(matches!(solver.solve(&problem), Err(karush::Error::Nonconvex { .. })));
}

#[test]
fn every_changed_setting_takes_effect() {
    let changes: [fn(&mut Settings); 9] = [
        |s| s.algorithm = Some(Algorithm::Mehrotra),
        |s| s.formulation = Some("k2.5".into()),
        |s| s.tol_abs = 1e-1,
        |s| s.tol_rel = 1e-2,
        |s| s.max_iterations = Some(2),
        |s| s.presolve = false,
        |s| s.scaling = false,
        |s| s.separate_steps = false,
        |s| s.max_correctors = Some(0),
    ];
    let mut problem = transport(0, 10, false);
    let upper: Vec<_> = (0..100).map(|arc| if arc % 11 == 0 { 0.0 } else { 6.0 }).collect();
    problem.set_bounds(&[0.0; 100], &upper).unwrap();
    for (index, change) in changes.into_iter().enumerate() {
        let mut solver = solver();
        let before = fingerprint(&solver.solve(&problem).unwrap());
        change(solver.settings_mut());
        let after = fingerprint(&solver.solve(&problem).unwrap());
        let fresh = Solver::new(solver.settings().clone()).solve(&problem).unwrap();
        assert_ne!(after, before, "change {index}");
        assert_eq!(after, fingerprint(&fresh), "change {index}");
    }
}

#[test]
fn a_warm_start_saves_iterations_after_a_small_change() {
    let (mut warm_total, mut cold_total) = (0, 0);
    for seed in 0..12 {
        let (mut problem, mut solver) = (transport(seed, 10, seed % 2 == 0), solver());
        let old = solver.solve(&problem).unwrap();
        let limits = problem.row_bounds();
        problem.set_row_bounds(&times(1.01, limits.lower), &times(1.01, limits.upper)).unwrap();
        let warm = solver.solve_from(&problem, &old.x, &old.y).unwrap();
        let cold = solver.solve(&problem).unwrap();
        assert_eq!((warm.start, cold.start), (Start::Warm, Start::Cold));
        assert_near(&[warm.objective], &[cold.objective]);
        assert!(warm.iterations <= cold.iterations, "seed {seed}");
        (warm_total, cold_total) = (warm_total + warm.iterations, cold_total + cold.iterations);
    }
    assert!(3 * warm_total <= 2 * cold_total, "{warm_total} against {cold_total}");
}

#[test]
fn an_absurd_warm_start_still_ends_at_the_optimum() {
    let (problem, mut solver) = (transport(0, 5, true), solver());
    let cold = solver.solve(&problem).unwrap();
    for size in [0.0, -1e6, 1e30, 1e300] {
        let warm = solver.solve_from(&problem, &[size; 25], &[-size; 10]).unwrap();
        assert_eq!(warm.status, Status::Optimal, "from {size:e}");
        assert_near(&[warm.objective], &[cold.objective]);
    }
}

/// Declares the first run stalled.
#[derive(Default)]
struct Impatient {
    runs: usize,
    usual: DefaultStopTest,
}

impl StopTest for Impatient {
    fn reset(&mut self) {
        self.runs += 1;
        self.usual.reset();
    }

    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        if self.runs == 1 { Verdict::Stalled } else { self.usual.judge(iteration) }
    }
}

#[test]
fn a_warm_run_that_stalls_is_abandoned_for_a_cold_one() {
    let problem = transport(0, 5, true);
    let mut impatient = solver().with_stop_test(Impatient::default());
    let solution = impatient.solve_from(&problem, &[1.0; 25], &[0.0; 10]).unwrap();
    assert_eq!(solution.start, Start::WarmAbandoned);
    assert_eq!(fingerprint(&solution), fingerprint(&solver().solve(&problem).unwrap()));
}

#[test]
fn a_failed_solve_does_not_affect_the_next() {
    let (problem, mut solver) = (transport(0, 5, false), solver());
    let first = fingerprint(&solver.solve(&problem).unwrap());
    let mut starved = problem.clone();
    starved.set_bounds(&[0.0; 25], &[0.5; 25]).unwrap();
    assert_eq!(solver.solve(&starved).unwrap().status, Status::Infeasible);
    assert_eq!(fingerprint(&solver.solve(&problem).unwrap()), first);

    (solver.settings_mut().tol_abs, solver.settings_mut().tol_rel) = (1e-30, 0.0);
    assert_eq!(solver.solve(&problem).unwrap().status, Status::NumericalFailure);
    *solver.settings_mut() = Settings::default();
    assert_eq!(fingerprint(&solver.solve(&problem).unwrap()), first);
}
