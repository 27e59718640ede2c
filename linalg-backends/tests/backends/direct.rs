use karush_core::backend::{Backend, Inertia, LinearError, MatrixClass};
use karush_linalg_backends::{Dense, FaerCholesky, FaerLu, PivotingLdl};

use crate::system::{System, classes};

/// Each direct backend, with each class that it accepts.
fn cases() -> impl Iterator<Item = (Box<dyn Backend>, MatrixClass)> {
    let backends: [Box<dyn Backend>; 4] = [
        Box::new(FaerCholesky::default()),
        Box::new(FaerLu::default()),
        Box::new(Dense::default()),
        Box::new(PivotingLdl::default()),
    ];
    backends.into_iter().flat_map(|b| classes(&*b).into_iter().map(move |c| (b.clone(), c)))
}

#[test]
fn seeded_systems_are_solved_with_the_right_inertia() {
    for (mut backend, class) in cases() {
        for (seed, (order, per_row)) in (0..).zip([(0, 0), (1, 0), (9, 2), (150, 1), (260, 12)]) {
            let system = System::seeded(seed, class, order, per_row);
            let report = system.prepare(&mut *backend).unwrap();
            let error = system.solve(&mut *backend, 0.0).error;
            let case = format!("{} on {class}, order {order}", backend.name());
            assert!(error < 1e-10 && report.replaced_pivots == 0, "{case}: error {error:e}");
            let negative = system.signs.iter().filter(|&&sign| sign < 0).count();
            let is_promised = backend.capabilities().true_inertia && class.is_symmetric();
            let inertia = Inertia { positive: order - negative, negative, zero: 0 };
            assert_eq!(report.inertia, is_promised.then_some(inertia), "{case}");
        }
    }
}

#[test]
fn the_scale_of_the_matrix_does_not_matter() {
    for (mut backend, class) in cases() {
        for factor in [1e-40, 1e40] {
            let mut system = System::seeded(1, class, 40, 3);
            system.entries.scale(factor);
            assert_eq!(system.prepare(&mut *backend).unwrap().replaced_pivots, 0);
            assert!(system.solve(&mut *backend, 0.0).error < 1e-10, "{}", backend.name());
        }
    }
}

#[test]
fn a_clone_keeps_its_factors_when_the_original_moves_on() {
    for (mut backend, class) in cases() {
        let mut system = System::seeded(2, class, 60, 3);
        system.prepare(&mut *backend).unwrap();
        let (first, mut clone) = (system.clone(), backend.clone());
        let outcome = first.solve(&mut *backend, 0.0);
        system.entries.scale(3.0);
        system.with(|matrix| backend.factor(matrix)).unwrap();
        assert!(system.solve(&mut *backend, 0.0).error < 1e-10);
        assert_eq!(first.solve(&mut *clone, 0.0), outcome);
    }
}

#[test]
fn nan_is_a_breakdown_and_leaves_no_trace() {
    for (mut backend, class) in cases() {
        let system = System::seeded(3, class, 30, 3);
        system.prepare(&mut *backend).unwrap();
        let solve = |backend: &mut dyn Backend, value| {
            system.with(|matrix| backend.solve(matrix, &mut [value; 30], 0.0))
        };
        assert_eq!(solve(&mut *backend, f64::NAN), Err(LinearError::Breakdown));
        for place in (0..system.entries.nnz()).step_by(11) {
            let mut broken = system.clone();
            broken.entries.data_mut()[place] = [f64::NAN, f64::INFINITY][place % 2];
            assert_eq!(broken.with(|matrix| backend.factor(matrix)), Err(LinearError::Breakdown));
            assert_eq!(solve(&mut *backend, 1.0), Err(LinearError::Breakdown));
        }
        system.with(|matrix| backend.factor(matrix)).unwrap();
        assert!(system.solve(&mut *backend, 0.0).error < 1e-10);
    }
}

#[test]
fn a_singular_matrix_never_passes_in_silence() {
    for (mut backend, class) in cases() {
        for value in [0.0, 3.0] {
            let mut triplets = vec![(0, 0, value), (0, 1, value), (1, 1, value)];
            triplets.extend((!class.is_symmetric()).then_some((1, 0, value)));
            match System::new(class, vec![1, 1], triplets).prepare(&mut *backend) {
                Ok(report) => {
                    let zeros = report.inertia.map_or(0, |inertia| inertia.zero);
                    assert!(zeros + report.replaced_pivots > 0, "{} on {class}", backend.name());
                }
                Err(error) => assert_eq!(error, LinearError::Breakdown),
            }
        }
    }
}

#[test]
fn repeated_rows_show_as_zero_eigenvalues() {
    let backends: [Box<dyn Backend>; 2] =
        [Box::new(Dense::default()), Box::new(PivotingLdl::default())];
    for mut backend in backends {
        for (seed, (n, m, repeats)) in (0..20).zip([(4, 2, 1), (120, 50, 3)].into_iter().cycle()) {
            // [H Aᵀ; A 0], where H is positive definite and A has rank m.
            let mut random = fastrand::Rng::with_seed(seed);
            let mut triplets: Vec<_> = (0..n).map(|j| (j, j, 1.0 + random.f64())).collect();
            let rows: Vec<_> =
                (0..m).map(|i| [(i, 1.0), (random.usize(m..n), random.f64())]).collect();
            for i in 0..m + repeats {
                triplets.extend(rows[i % m].map(|(j, value)| (j, n + i, value)));
                triplets.push((n + i, n + i, 0.0));
            }
            let system = System::new(MatrixClass::Symmetric, vec![1; n + m + repeats], triplets);
            let inertia = Inertia { positive: n, negative: m, zero: repeats };
            let report = system.prepare(&mut *backend).unwrap();
            assert_eq!(report.inertia, Some(inertia), "{}, seed {seed}", backend.name());
        }
    }
}

#[test]
fn two_threads_solve_as_well_as_one() {
    let system = System::seeded(4, MatrixClass::PositiveDefinite, 1000, 40);
    let is_threaded = |name: &str| name != "dense";
    for (mut backend, _) in cases().filter(|(b, c)| is_threaded(b.name()) && *c == system.class) {
        system
            .with(|matrix| backend.analyse(matrix, 2).and_then(|_| backend.factor(matrix)))
            .unwrap();
        assert!(system.solve(&mut *backend, 0.0).error < 1e-10, "{}", backend.name());
    }
}

#[test]
fn the_prediction_follows_the_fill() {
    for (mut backend, class) in cases().filter(|(backend, _)| backend.name() != "dense") {
        let [thin, full] = [0, 20].map(|per_row| {
            System::seeded(5, class, 100, per_row)
                .with(|matrix| backend.analyse(matrix, 1))
                .unwrap()
        });
        assert!((100..=200).contains(&thin.factor_entries), "{}: {thin:?}", backend.name());
        assert!((3000..=10_000).contains(&full.factor_entries), "{}: {full:?}", backend.name());
        assert!(0.0 < thin.factor_work && 10.0 * thin.factor_work < full.factor_work);
    }
}

#[test]
fn a_dense_row_does_not_fill_the_lu_factors() {
    let n = 2000;
    let border = (1..n).flat_map(|j| [(0, j, 1.0), (j, 0, 2.0)]);
    // One diagonal entry is zero, so there the dense row has to be the pivot.
    let diagonal = (0..n).map(|j| (j, j, if j == n / 2 { 0.0 } else { -0.5 }));
    let system = System::new(MatrixClass::General, vec![1; n], border.chain(diagonal).collect());
    let mut backend = FaerLu::default();
    assert!(system.with(|matrix| backend.analyse(matrix, 1)).unwrap().factor_entries < 4 * n);
    system.with(|matrix| backend.factor(matrix)).unwrap();
    assert!(system.solve(&mut backend, 0.0).error < 1e-9);
}

#[test]
#[cfg(target_os = "linux")]
fn dense_refuses_what_cannot_fit() {
    // Two squares of this order are more than the address space of a process.
    let entries = sprs::CsMat::eye_csc(3_100_000);
    let system = System { class: MatrixClass::Symmetric, signs: vec![1; entries.cols()], entries };
    assert!(matches!(system.prepare(&mut Dense::default()), Err(LinearError::TooLarge { .. })));
}

#[test]
fn the_pivot_threshold_is_checked() {
    let mut backend = PivotingLdl::default();
    assert_eq!(backend.configure("threshold", "0.1"), Ok(()));
    for value in ["0", "0.6", "NaN", "high"] {
        assert!(backend.configure("threshold", value).unwrap_err().contains("at most 0.5"));
    }
    assert!(backend.configure("fill", "1").unwrap_err().contains("threshold"));
}
