//! Backends, measurements, limits and monitors.

use std::ops::ControlFlow;
use std::sync::mpsc;

use fastrand::Rng;
use karush::structured::{self, Structure, Svm};
use karush::{Algorithm, Iteration, Settings, Solver, Status, lab};

use crate::generate::{Parts, samples};
use crate::{assert_close, assert_says, optimum};

fn svm() -> Svm {
    let (features, labels, _) = samples(&mut Rng::with_seed(1), (200, 5), 1.0);
    Svm::new(features, &labels, 1.0).unwrap()
}

fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

#[test]
fn every_backend_solves_a_reduced_system() {
    let (svm, registry) = (svm(), karush::builtin_registry());
    let expected = optimum(&svm).objective;
    for name in registry.backends().map(|backend| backend.name()) {
        let solution = structured::solve(&svm, &with(|s| s.backend = Some(name.into()))).unwrap();
        assert_eq!((solution.status, &*solution.backend), (Status::Optimal, name));
        assert_close(solution.objective, expected, 1e-7);
    }
}

#[test]
fn a_plugins_backend_does_too() {
    let name =
        format!("{}karush_skyline{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    let library = std::env::current_exe().unwrap().with_file_name(name);
    let settings = with(|s| (s.plugins, s.backend) = (vec![library], Some("skyline".into())));
    let solution = structured::solve(&svm(), &settings).unwrap();
    assert_eq!((solution.status, &*solution.backend), (Status::Optimal, "skyline"));
}

#[test]
fn settings_that_cannot_be_followed_are_refused() {
    let refusal = |settings| structured::solve(&svm(), &settings).unwrap_err();
    assert_says(refusal(with(|s| s.algorithm = Some(Algorithm::Pdco))), "mehrotra or gondzio");
    assert_says(refusal(with(|s| s.formulation = Some("k2".into()))), "which has its own");
    assert_says(refusal(with(|s| s.backend = Some("faer-ld".into()))), "Did you mean faer-ldl?");
    let [.., operator] = Parts::new(&mut Rng::with_seed(1), 5, 0).bound();
    let direct = structured::solve(&operator, &with(|s| s.backend = Some("dense".into())));
    assert_says(direct.unwrap_err(), "which dense cannot solve. Backends that can: cg, minres");
}

#[track_caller]
fn assert_measured(structure: &impl Structure, order: usize) {
    let (sender, received) = mpsc::channel();
    let (registry, monitor) = lab::probe(&karush::builtin_registry(), move |_, system| {
        _ = sender.send(system.clone());
        ControlFlow::Continue(())
    });
    let mut solver = Solver::new(Settings::default()).with_registry(registry).with_monitor(monitor);
    let watched = solver.solve_structured(structure).unwrap();
    assert_eq!(
        watched.objective,
        structured::solve(structure, &Settings::default()).unwrap().objective
    );

    let systems: Vec<_> = received.try_iter().collect();
    assert!(systems.len() == watched.iterations && watched.iterations > 2);
    for system in systems {
        let measured = system.measure(&lab::Request::default());
        assert_eq!((system.order(), measured.inertia.unwrap().positive), (order, order));
        assert!(measured.condition.unwrap().value > 1.0 && system.backward_error < 1e-2);
    }
}

#[test]
fn the_lab_measures_each_reduced_system_and_changes_nothing() {
    assert_measured(&svm(), 6);
    let mut parts = Parts::new(&mut Rng::with_seed(2), 12, 0);
    parts.bounds = (vec![-1.0; 12], vec![1.0; 12]);
    assert_measured(&parts.dense(), 12);
    assert_measured(&parts.low_rank(), 3);
    parts.bound().iter().for_each(|problem| assert_measured(problem, 12));
}

#[test]
fn a_stopped_run_returns_its_best_model() {
    let (svm, best) = (svm(), optimum(&svm()).objective);
    let at_three = |iteration: &Iteration| match iteration.number {
        3 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let cancelled = Solver::new(Settings::default());
    cancelled.cancel_flag().cancel();
    for (mut solver, status, iterations) in [
        (Solver::new(with(|s| s.max_iterations = Some(4))), Status::IterationLimit, 4),
        (Solver::new(with(|s| s.time_limit = Some(0.0))), Status::TimeLimit, 0),
        (Solver::new(Settings::default()).with_monitor(at_three), Status::Interrupted, 3),
        (cancelled, Status::Interrupted, 0),
    ] {
        let solution = solver.solve_structured(&svm).unwrap();
        assert_eq!((solution.status, solution.iterations), (status, iterations));
        assert!(solution.objective > best && solution.objective <= 200.0, "{}", solution.objective);
    }
}

#[test]
fn a_tolerance_out_of_reach_is_not_called_met() {
    let solution =
        structured::solve(&svm(), &with(|s| (s.tol_abs, s.tol_rel) = (1e-300, 0.0))).unwrap();
    assert_eq!(solution.status, Status::NumericalFailure);
    assert_says(solution.warnings.concat(), "with cautious steps");
}
