//! The probe, on seeded problems with every kind of bound and with dependent rows.

use std::ops::ControlFlow;
use std::sync::mpsc;

use karush::lab::{self, ConditionKind, Extremes, NewtonSystem, Request};
use karush::seams::{Curvature, LinearWork, compatible};
use karush::{Iteration, QuadraticProgram, Settings, Solution, Solver, Status, builtin_registry};

use crate::planted::{Recipe, planted};

fn problem(seed: u64) -> QuadraticProgram {
    planted(seed, Recipe::new(Status::Optimal)).0
}

fn settings(formulation: &str, backend: &str) -> Settings {
    let mut settings = Settings::default();
    settings.presolve = false;
    (settings.formulation, settings.backend) = (Some(formulation.into()), Some(backend.into()));
    settings
}

fn probed(problem: &QuadraticProgram, settings: Settings) -> (Solution, Vec<NewtonSystem>) {
    let (sender, systems) = mpsc::channel();
    let (registry, monitor) = lab::probe(&builtin_registry(), move |_: &Iteration, system| {
        sender.send(system.clone()).unwrap();
        ControlFlow::Continue(())
    });
    let solver = Solver::new(settings).with_registry(registry).with_monitor(monitor);
    (solver.solve_once(problem).unwrap(), systems.iter().collect())
}

fn systems(seed: u64, formulation: &str) -> Vec<NewtonSystem> {
    probed(&problem(seed), settings(formulation, "dense")).1
}

fn request(spectrum: bool, extended: bool, dense_limit: usize) -> Request {
    let mut request = Request::default();
    (request.spectrum, request.extended, request.dense_limit) = (spectrum, extended, dense_limit);
    request
}

fn eigenvalues(system: &NewtonSystem) -> Vec<f64> {
    system.measure(&request(true, true, usize::MAX)).eigenvalues.unwrap()
}

/// Whether each eigenvalue is in the interval of its sign, to within a share of its size.
fn are_within(eigenvalues: &[f64], bounds: Extremes, share: f64) -> bool {
    eigenvalues.iter().all(|&value| {
        let (least, most) = if value < 0.0 { bounds.negative } else { bounds.positive }.unwrap();
        (least - share * least.abs()..=most + share * most.abs()).contains(&value)
    })
}

#[test]
fn watching_changes_nothing_on_any_pair() {
    let registry = builtin_registry();
    let pairs = registry.formulations().flat_map(|f| registry.backends().map(move |b| (f, b)));
    let pairs = pairs.filter(|&(f, b)| compatible(f, b, Curvature::Convex).is_ok());
    let with_algorithm = |algorithm| {
        let mut settings = Settings::default();
        settings.algorithm = Some(algorithm);
        settings
    };
    let all = pairs.map(|(f, b)| settings(f.name(), b.name()));
    let all = all.chain(karush::Family::Convex.algorithms().map(with_algorithm));
    let trace = |solution: Solution| {
        let Solution { x, y, z, formulation, backend, statistics, .. } = solution;
        let LinearWork { factorizations, solves, krylov_iterations, .. } = statistics.linear;
        let bits: Vec<_> = [x, y, z].concat().into_iter().map(f64::to_bits).collect();
        (bits, formulation, backend, factorizations, solves, krylov_iterations)
    };
    for (seed, settings) in (0..).zip(all) {
        let status = [Status::Optimal, Status::Infeasible, Status::Unbounded][seed as usize % 3];
        let (problem, _) = planted(seed, Recipe::new(status));
        let plain = karush::solve(&problem, &settings).unwrap();
        let (watched, systems) = probed(&problem, settings);
        assert_eq!(systems.len(), plain.iterations, "seed {seed}");
        assert_eq!(trace(watched), trace(plain), "seed {seed}");
    }
}

#[test]
fn a_matrix_free_run_shows_the_same_matrix() {
    let (_, by_products) = probed(&problem(1), settings("k2.5", "minres"));
    let [a, b] = [&by_products[0], &systems(1, "k2.5")[0]].map(eigenvalues);
    assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-2 * b.abs()));
}

#[test]
fn the_backward_error_tells_a_direct_solve_from_a_truncated_one() {
    let error = |backend| probed(&problem(1), settings("k2", backend)).1[0].backward_error;
    assert!(error("dense") < 1e-15, "{}", error("dense"));
    assert!(error("lsmr") > 1e-13 && error("lsmr") < 1e-2, "{}", error("lsmr"));
}

#[test]
fn theorem_1_holds_at_every_iterate_and_is_sometimes_tight() {
    let mut tight = 0;
    for seed in 0..60 {
        for system in systems(seed, "k2.5") {
            let (eigenvalues, bounds) = (eigenvalues(&system), system.bounds().unwrap());
            assert!(are_within(&eigenvalues, bounds, 1e-12), "seed {seed}: {bounds:?}");
            tight += usize::from(!are_within(&eigenvalues, bounds, -1e-3));
        }
    }
    assert!(tight > 50, "{tight}");
    assert_eq!(systems(1, "k2")[0].bounds(), None);
}

/// The solution is x = (1, 0) with z = (0, 2). All of A has the singular value 1.005, which would
/// put the positive eigenvalue above 0.6; the inactive column's 0.1 allows its true value.
#[test]
fn theorem_2_uses_the_inactive_columns() {
    let problem = QuadraticProgram::builder(2)
        .quadratic(karush::Stored::Upper, [(0, 0, 1.0), (1, 1, 1.0)])
        .linear([-1.0, 2.0])
        .constraints([(0, 0, 0.1), (0, 1, 1.0)], [0.1], [0.1])
        .bounds([0.0; 2], [f64::INFINITY; 2])
        .build()
        .unwrap();
    let mut settings = settings("k2.5", "dense");
    (settings.scaling, settings.tol_abs, settings.tol_rel) = (false, 1e-14, 0.0);
    let last = probed(&problem, settings).1.pop().unwrap();
    let Extremes { negative: Some(negative), positive: Some(positive), .. } =
        last.limit_bounds().unwrap()
    else {
        panic!("an interval is missing");
    };
    let root = (1.04_f64.sqrt() - 1.0) / 2.0;
    let pairs = [(negative.0, -2.0), (negative.1, -1.0), (positive.0, root), (positive.1, root)];
    assert!(pairs.iter().all(|(found, value)| (found / value - 1.0).abs() < 1e-4), "{pairs:?}");
    assert!(are_within(&eigenvalues(&last), last.limit_bounds().unwrap(), 1e-4));
}

#[test]
fn the_three_ways_to_a_condition_number_agree() {
    let mut kinds = Vec::new();
    for formulation in ["k1", "k2", "k2.5", "k3", "k3s", "k3.5"] {
        for system in (0..8).flat_map(|seed| systems(seed, formulation)).filter(|s| s.order() > 0) {
            let [truth, exact, estimate] = [(true, usize::MAX), (false, usize::MAX), (false, 0)]
                .map(|(extended, limit)| system.measure(&request(false, extended, limit)))
                .map(|found| found.condition.unwrap());
            let case = format!("{formulation}: {truth:?}, {exact:?}, {estimate:?}");
            if truth.value < 1e12 {
                assert_eq!(truth.kind, ConditionKind::Extended, "{case}");
                assert_eq!(
                    (exact.kind, estimate.kind),
                    (ConditionKind::Exact, ConditionKind::Estimate)
                );
                assert!((exact.value / truth.value - 1.0).abs() < 1e-2, "{case}");
                assert!((0.3..1.01).contains(&(estimate.value / truth.value)), "{case}");
            } else if truth.value > 1e15 {
                assert_eq!([exact.kind, estimate.kind], [ConditionKind::Beyond; 2], "{case}");
            }
            kinds.push(exact.kind);
        }
    }
    assert!(kinds.contains(&ConditionKind::Exact) && kinds.contains(&ConditionKind::Beyond));
}

#[test]
fn k3_has_the_spectrum_and_inertia_of_k3_5_but_its_own_singular_values() {
    let [k3, k3_5] = ["k3", "k3.5"].map(|name| systems(1, name).swap_remove(1));
    let found = [&k3, &k3_5].map(|system| system.measure(&request(true, false, usize::MAX)));
    assert!(found[0].inertia.is_some() && found[0].inertia == found[1].inertia);
    let dense = karush::nalgebra::DMatrix::from_fn(k3.order(), k3.order(), |i, j| {
        k3.matrix.get(i, j).copied().unwrap_or(0.0)
    });
    let values = dense.singular_values();
    let condition = found[0].condition.unwrap().value;
    assert!((condition * values.min() / values.max() - 1.0).abs() < 1e-4);
    let [a, b] = found.map(|found| found.eigenvalues.unwrap());
    assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-6));
}

#[test]
fn odd_matrices_are_measured_or_left_alone() {
    let mut system = systems(1, "k3").swap_remove(0);
    system.right_hand_side = vec![0.0; 2];
    let mut measure = |values: [f64; 4]| {
        let (starts, rows) = (vec![0, 2, 4], vec![0, 1, 0, 1]);
        system.matrix = karush::sprs::CsMat::new_csc((2, 2), starts, rows, values.into());
        system.measure(&request(true, false, usize::MAX))
    };
    let rotation = measure([3.0, 4.0, -4.0, 3.0]);
    assert!(rotation.eigenvalues.unwrap().iter().all(|real| (real - 3.0).abs() < 1e-14));
    assert!((rotation.condition.unwrap().value - 1.0).abs() < 1e-14);
    let singular = measure([1.0, 2.0, 2.0, 4.0]).condition.unwrap();
    assert_eq!((singular.value, singular.kind), (f64::INFINITY, ConditionKind::Beyond));
    assert_eq!(measure([1.0, f64::NAN, 0.0, 1.0]), Default::default());
}
