//! The limits on memory and time, inside the linear solvers.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use karush::seams::{Cg, Gmres, LinearError, Lsmr, Minres, Preconditioner, SystemMatrix};
use karush::sprs::TriMat;
use karush::structured::{self, Huber};
use karush::{CancelFlag, Error, QuadraticProgram, Registry, Solver, Status, Stored};

use crate::support::{settings, transport};

/// Equations whose entries are scattered, so that no order avoids fill.
fn scattered(rows: usize, columns: usize, per_column: usize) -> QuadraticProgram {
    let mut random = fastrand::Rng::with_seed(0);
    let entries = (0..columns * per_column).map(|k| (random.usize(..rows), k / per_column, 1.0));
    QuadraticProgram::builder(columns)
        .constraints(entries.collect::<Vec<_>>(), vec![1.0; rows], vec![1.0; rows])
        .build()
        .unwrap()
}

/// A solver that does little more than analyse, within two megabytes.
fn frugal(formulation: &str, backend: &str) -> Solver {
    let settings = settings(|s| {
        (s.formulation, s.backend) = (Some(formulation.into()), Some(backend.into()));
        (s.max_factor_gb, s.max_iterations, s.presolve) = (0.002, Some(0), false);
    });
    Solver::new(settings).with_registry(karush::builtin_registry())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T, impl std::error::Error>) {
    let message = outcome.map_err(|error| error.to_string()).unwrap_err();
    let (_, rest) = message.split_once("need about ").expect(&message);
    let (size, rest) = rest.split_once(" GB, and the limit is 0.002 GB").expect(&message);
    assert!(size.parse::<f64>().unwrap() > 0.002 && rest.contains("--max-factor-gb"), "{message}");
}

#[test]
fn every_backend_refuses_factors_over_the_limit() {
    let problem = scattered(1500, 3000, 4);
    for backend in karush::builtin_registry().backends().map(|backend| backend.name()) {
        let outcome = frugal("k1", backend).solve(&problem);
        // These keep no complete factors, and unlike `gmres` no basis.
        match ["cg", "minres", "lsmr"].contains(&backend) {
            true => assert_eq!(outcome.unwrap().status, Status::IterationLimit),
            false => assert_refused(outcome),
        }
    }
}

#[test]
fn normal_equations_are_refused_before_they_are_formed() {
    // Their five million terms are more than are stored before the count is known.
    let problem = scattered(2000, 100, 350);
    let outcome = frugal("k1", "cg").solve(&problem);
    let Err(Error::Linear(LinearError::OverLimit { bytes, .. })) = outcome else { panic!() };
    assert!(bytes > 40 * 5_000_000);
}

#[test]
fn the_test_for_convexity_and_a_sparse_fit_keep_to_the_limit_too() {
    let settings = settings(|s| s.max_factor_gb = 0.002);
    let root = scattered(1500, 3000, 4).constraints().clone();
    let square = &root * &root.transpose_view();
    let problem = QuadraticProgram::builder(1500).quadratic(Stored::Full, square).build().unwrap();
    assert_refused(karush::solve(&problem, &settings));

    // One sample has every feature.
    let mut features = TriMat::new((1001, 500));
    (0..1000).for_each(|i| features.add_triplet(i, i / 2, 1.0));
    (0..500).for_each(|j| features.add_triplet(1000, j, 2.0));
    let fit = Huber::new(features.to_csc(), &[1.0; 1001], 1.0).unwrap();
    assert_refused(structured::solve(&fit, &settings));
}

#[test]
fn a_lowered_limit_applies_to_a_kept_analysis() {
    let (problem, mut solver) = (transport(0, 10, true), Solver::new(settings(|_| ())));
    assert_eq!(solver.solve(&problem).unwrap().status, Status::Optimal);
    solver.settings_mut().max_factor_gb = 1e-6;
    assert!(matches!(solver.solve(&problem), Err(Error::Linear(LinearError::OverLimit { .. }))));
}

/// The identity, which sets a flag at its third use and counts its uses.
#[derive(Clone)]
struct Impatient(CancelFlag, Arc<AtomicUsize>);

impl Preconditioner for Impatient {
    fn name(&self) -> &str {
        "impatient"
    }

    fn factor(&mut self, _: &SystemMatrix) -> Result<(), LinearError> {
        Ok(())
    }

    fn apply(&mut self, _: &mut [f64]) {
        if self.1.fetch_add(1, Ordering::Relaxed) == 2 {
            self.0.cancel();
        }
    }
}

#[test]
fn a_krylov_solve_stops_within_one_of_its_own_iterations() {
    let adders: [fn(&mut Registry, Impatient); 4] = [
        |registry, own| registry.add_backend(Cg::new(own)).unwrap(),
        |registry, own| registry.add_backend(Minres::new(own)).unwrap(),
        |registry, own| registry.add_backend(Gmres::new(own)).unwrap(),
        |registry, own| registry.add_backend(Lsmr::new(own)).unwrap(),
    ];
    for (name, add) in ["cg", "minres", "gmres", "lsmr"].into_iter().zip(adders) {
        let (mut solver, uses) = (frugal("k1", &format!("{name}-impatient")), Arc::default());
        solver.settings_mut().max_iterations = Some(10);
        let mut registry = karush::builtin_registry();
        add(&mut registry, Impatient(solver.cancel_flag(), Arc::clone(&uses)));
        let solution = solver.with_registry(registry).solve(&scattered(100, 200, 4)).unwrap();
        assert_eq!((solution.status, solution.warnings), (Status::Interrupted, vec![]), "{name}");
        assert!((3..=5).contains(&uses.load(Ordering::Relaxed)), "{name}: {uses:?}");
    }
}
