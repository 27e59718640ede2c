use karush_core::backend::{Backend, LinearError, MatrixClass, SystemMatrix};
use karush_core::operator::Operator;
use karush_linalg_backends::{Cg, Gmres, Lsmr, Minres, Preconditioner};

use crate::system::{System, classes, solve};

const PRECONDITIONERS: [&str; 3] = ["none", "diagonal", "incomplete"];

/// Each method with these options, and each class that it accepts.
fn cases(
    options: &[(&str, &str)],
) -> impl Iterator<Item = (Box<dyn Backend>, MatrixClass)> + use<> {
    let mut backends: [Box<dyn Backend>; 4] = [
        Box::new(Cg::default()),
        Box::new(Minres::default()),
        Box::new(Gmres::default()),
        Box::new(Lsmr::default()),
    ];
    for backend in &mut backends {
        options.iter().for_each(|(option, value)| backend.configure(option, value).unwrap());
    }
    backends.into_iter().flat_map(|b| classes(&*b).into_iter().map(move |c| (b.clone(), c)))
}

#[test]
fn each_preconditioner_meets_the_tolerance_and_stops_there() {
    for name in PRECONDITIONERS {
        for (mut backend, class) in cases(&[("preconditioner", name)]) {
            for order in [0, 1, 7] {
                let system = System::seeded(0, class, order, 2);
                system.prepare(&mut *backend).unwrap();
                assert!(system.solve(&mut *backend, 0.0).error < 1e-10, "{name}, {class}");
            }
            let system = System::seeded(1, class, 120, 3);
            system.prepare(&mut *backend).unwrap();
            let [loose, tight] = [1e-3, 1e-11].map(|goal| system.solve(&mut *backend, goal));
            let case = format!("{} with {name} on {class}: {loose:?}, {tight:?}", backend.name());
            assert!(loose.residual <= 1e-3 && tight.residual <= 1e-11, "{case}");
            assert!(loose.residual > 1e-11 && loose.iterations > 0, "{case}");
        }
    }
}

#[test]
fn three_distinct_eigenvalues_take_three_iterations() {
    for (mut backend, class) in cases(&[("preconditioner", "none")]) {
        let triplets = (0..30).map(|i| (i, i, [1.0, 2.0, 5.0][i % 3])).collect();
        let system = System::new(class, vec![1; 30], triplets);
        system.prepare(&mut *backend).unwrap();
        let outcome = system.solve(&mut *backend, 1e-12);
        assert!(
            outcome.iterations == 3 && outcome.error < 1e-12,
            "{}: {outcome:?}",
            backend.name()
        );
    }
}

#[test]
fn fill_buys_iterations_and_the_default_is_far_from_complete() {
    for (mut backend, class) in cases(&[]) {
        let mut system = System::seeded(2, class.min(MatrixClass::QuasiDefinite), 300, 6);
        system.class = if class.is_symmetric() { system.class } else { class };
        let mut iterations = |fill: Option<&str>| {
            fill.inspect(|fill| backend.configure("fill", fill).unwrap());
            system.prepare(&mut *backend).unwrap();
            system.solve(&mut *backend, 1e-10).iterations
        };
        let [usual, none, all] = [None, Some("0"), Some("300")].map(&mut iterations);
        // Complete factors leave the eigenvalues ±1.
        assert!(all <= 2 && 2 < usual && usual <= none, "{class}: {all}, {usual}, {none}");
    }
}

#[test]
fn the_cap_returns_a_useful_iterate() {
    for (mut backend, class) in cases(&[("preconditioner", "none"), ("max-iterations", "4")]) {
        let system = System::seeded(3, class, 80, 3);
        system.prepare(&mut *backend).unwrap();
        let outcome = system.solve(&mut *backend, 1e-12);
        assert!(outcome.iterations == 4 && outcome.residual < 0.6, "{class}: {outcome:?}");
    }
}

#[test]
fn gmres_converges_across_restarts() {
    let system = System::seeded(4, MatrixClass::QuasiDefinite, 100, 3);
    let [short, long] = ["4", "100"].map(|restart| {
        let mut backend = Gmres::default();
        backend.configure("preconditioner", "none").unwrap();
        backend.configure("restart", restart).unwrap();
        system.prepare(&mut backend).unwrap();
        system.solve(&mut backend, 1e-10)
    });
    assert!(short.residual <= 1e-10 && long.iterations < short.iterations, "{short:?}, {long:?}");
}

#[test]
fn nan_is_a_breakdown_and_a_singular_matrix_gives_none() {
    for name in PRECONDITIONERS {
        for (mut backend, class) in cases(&[("preconditioner", name)]) {
            let mut system = System::seeded(5, class, 10, 2);
            system.entries.data_mut()[4] = f64::NAN;
            assert_eq!(system.prepare(&mut *backend), Err(LinearError::Breakdown));

            let singular = System::new(class, vec![1, 1], vec![(0, 0, 1.0), (1, 1, 0.0)]);
            singular.prepare(&mut *backend).unwrap();
            for mut vector in [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [f64::NAN, 1.0]] {
                let is_nan = vector[0].is_nan();
                let outcome = singular.with(|matrix| backend.solve(matrix, &mut vector, 1e-9));
                assert_eq!(outcome.is_err(), is_nan, "{} with {name}", backend.name());
                assert!(is_nan || vector.iter().all(|entry| entry.is_finite()));
            }
        }
    }
}

/// Hides the entries of a matrix.
struct Products<'a>(&'a dyn Operator);

impl Operator for Products<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.multiply_add(factor, x, sum);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.0.transpose_multiply_add(factor, x, sum);
    }
}

#[test]
fn only_the_preconditioner_needs_entries() {
    for name in PRECONDITIONERS {
        for (mut backend, class) in cases(&[("preconditioner", name)]) {
            assert_eq!(backend.capabilities().needs_entries, name != "none");
            System::seeded(6, class, 40, 2).with(|matrix| {
                let products = Products(matrix.operator);
                let matrix = SystemMatrix::new(class, &products, matrix.signs);
                match backend.analyse(&matrix, 1).and_then(|_| backend.factor(&matrix)) {
                    Ok(_) => assert!(solve(&matrix, &mut *backend, 1e-12).error < 1e-9),
                    Err(error) => assert!(error == LinearError::NoEntries && name != "none"),
                }
            });
        }
    }
}

#[derive(Clone, Default)]
struct Jacobi(Vec<f64>);

impl Preconditioner for Jacobi {
    fn name(&self) -> &str {
        "jacobi"
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError> {
        self.0 = matrix.entries()?.diag_iter().map(|entry| *entry.unwrap()).collect();
        Ok(())
    }

    fn apply(&mut self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.0).for_each(|(entry, diagonal)| *entry /= diagonal);
    }
}

#[test]
fn a_preconditioner_from_outside_is_used_and_names_the_backend() {
    let triplets = (0..20).map(|i| (i, i, 1.0 + i as f64)).collect();
    let system = System::new(MatrixClass::PositiveDefinite, vec![1; 20], triplets);
    let backends: [(Box<dyn Backend>, &str); 4] = [
        (Box::new(Cg::new(Jacobi::default())), "cg-jacobi"),
        (Box::new(Minres::new(Jacobi::default())), "minres-jacobi"),
        (Box::new(Gmres::new(Jacobi::default())), "gmres-jacobi"),
        (Box::new(Lsmr::new(Jacobi::default())), "lsmr-jacobi"),
    ];
    for (mut backend, name) in backends {
        system.prepare(&mut *backend).unwrap();
        assert_eq!(
            (backend.name().to_owned(), system.solve(&mut *backend, 1e-12).iterations),
            (name.into(), 1)
        );
    }
}

#[test]
fn a_refused_option_says_what_is_accepted() {
    let refusal = |option, value| Minres::default().configure(option, value).unwrap_err();
    assert_eq!(refusal("preconditioner", "ilu"), "the choices are none, diagonal, incomplete");
    assert_eq!(refusal("restart", "5"), "its options are max-iterations, preconditioner and fill");
    assert!(refusal("max-iterations", "0").contains("at least 1"));
    assert!(refusal("fill", "-1").contains("at least 0"));
}
